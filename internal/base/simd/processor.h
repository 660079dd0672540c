/* The widest vectors that an x86-64 processor has: 0 for SSE2, 1 for AVX2 and 2 for AVX-512. */
#ifdef __x86_64__
#include <cpuid.h>
#include <stdlib.h>
#include <string.h>

/* Asks the processor and the system themselves. Some compilers' __builtin_cpu_supports is wrong on AMD. */
static int processor_vectors(void) {
    enum { SAVES_AVX = 0x06, SAVES_AVX512 = 0xe6 };
    const unsigned basics = bit_OSXSAVE | bit_AVX | bit_FMA, avx512 = bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL;
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & basics) != basics || !__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 0;
    __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if ((saved & SAVES_AVX512) == SAVES_AVX512 && (b & avx512) == avx512) return 2;
    return (saved & SAVES_AVX) == SAVES_AVX && (b & bit_AVX2);
}

/* The same, capped by the variable PALC_VECTORS. */
static int widest_vectors(void) {
    const char *cap = getenv("PALC_VECTORS");
    const int widest = processor_vectors();
    if (cap && strcmp(cap, "portable") == 0) return 0;
    if (cap && strcmp(cap, "avx2") == 0 && widest > 1) return 1;
    return widest;
}
#endif
