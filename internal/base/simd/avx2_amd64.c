#include <immintrin.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define LANES 4
#define ROUTINES routines_avx2
#define VECTOR_SQRT _mm256_sqrt_pd
#include "routines.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
