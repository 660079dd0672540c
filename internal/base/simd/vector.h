/* A vector of LANES doubles, and its elementary functions. */
typedef double vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t ivec __attribute__((vector_size(8 * LANES)));
typedef uint64_t uvec __attribute__((vector_size(8 * LANES)));

#define INLINE static inline __attribute__((always_inline))
#define AT(pointer) (*(vec *)(pointer))
#define ZERO ((vec){0})
/* Four independent chains hide the latency of a multiply-add. */
#define FOUR(r) _Pragma("GCC unroll 4") for (int r = 0; r < 4; r++)

INLINE vec choose(ivec mask, vec yes, vec no) { return (vec)((mask & (ivec)yes) | (~mask & (ivec)no)); }

INLINE double total(vec v) {
    double sum = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++) sum += v[lane];
    return sum;
}

/* exp(x) = 2^k exp(r), |r| <= ln(2)/2, for x < 700. Zero below -100, which keeps subnormals out of later products. */
INLINE vec decay(vec x) {
    const double shifter = 0x1.8p52;
    vec shifted = x * 0x1.71547652b82fep0 + shifter, k = shifted - shifter;
    vec r = x - k * 0x1.62e42fee00000p-1 - k * 0x1.a39ef35793c76p-33;
    static const double taylor[] = {1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320, 1. / 5040, 1. / 720,
                                    1. / 120,      1. / 24,      1. / 6,      1. / 2,     1,         1};
    vec sum = ZERO + 1. / 479001600;
#pragma GCC unroll 12
    for (int i = 0; i < 12; i++) sum = sum * r + taylor[i];
    return (vec)(((uvec)sum + ((uvec)shifted << 52)) & (uvec)(x > -100));
}

/* log(x) = k ln(2) + 2 atanh((f - 1)/(f + 1)), f in [1/sqrt(2), sqrt(2)), for normal x > 0. */
INLINE vec logarithm(vec x) {
    uvec biased = ((uvec)x + (0x3ff0000000000000 - 0x3fe6a09e667f3bcd)) >> 52;
    vec f = (vec)((uvec)x - ((biased - 1023) << 52));
    vec k = (vec)(biased | 0x4330000000000000) - (0x1p52 + 1023);
    vec s = (f - 1) / (f + 1), sum = ZERO;
#pragma GCC unroll 9
    for (int odd = 17; odd > 0; odd -= 2) sum = sum * (s * s) + 2. / odd;
    return k * 0x1.62e42fefa39efp-1 + s * sum;
}
