#include "dispatch.h"

static const routines *active = &routines_portable;

int simd_select(int level) {
#ifdef __x86_64__
    __builtin_cpu_init();
    if (level >= 2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
        active = &routines_avx512;
        return 2;
    }
    if (level >= 1 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        active = &routines_avx2;
        return 1;
    }
#endif
    (void)level;
    active = &routines_portable;
    return 0;
}

void simd_covariance(int family, int flags, long features, const double *a, long a_stride, long a_count,
                     const double *b, long b_stride, long b_count, double scale, double *out, long stride) {
    active->covariance(family, flags, features, a, a_stride, a_count, b, b_stride, b_count, scale, out, stride);
}

void simd_pullback(int family, long features, const double *a, long a_stride, long count, const double *w,
                   long stride, double *out) {
    active->pullback(family, features, a, a_stride, count, w, stride, out);
}

int simd_cholesky(long n, double *a, long stride) { return active->cholesky(n, a, stride); }

void simd_invert(long n, double *a, double *scratch, long stride) { active->invert(n, a, scratch, stride); }

void simd_solve_rows(long n, const double *l, long l_stride, long rows, double *b, long stride) {
    active->solve_rows(n, l, l_stride, rows, b, stride);
}

void simd_add_outer(long n, double *a, long stride, double alpha, const double *u, double beta, const double *v) {
    active->add_outer(n, a, stride, alpha, u, beta, v);
}

void simd_weighted_squares(long rows, long cols, const double *a, long stride, const double *w, double *out) {
    active->weighted_squares(rows, cols, a, stride, w, out);
}

void simd_prefixes(long n, const double *kernels, const long *order, const double *y, double least_q,
                   double *scratch, double *out) {
    active->prefixes(n, kernels, order, y, least_q, scratch, out);
}

void simd_activate(int shape, long count, double *t, double *slope) { active->activate(shape, count, t, slope); }

void simd_exponentiate(long count, double *t) { active->exponentiate(count, t); }

int simd_ask(const int32_t *code, const double *data, const double *factors, int question, const double *x,
             const double *labels, size_t n, double *first, double *second) {
    return active->ask(code, data, factors, question, x, labels, n, first, second);
}

void simd_inspect(const int32_t *code, const double *data, const double *factors, int output, int component,
                  const double *x, double label, double *values, double *cross, double *moments) {
    active->inspect(code, data, factors, output, component, x, label, values, cross, moments);
}
