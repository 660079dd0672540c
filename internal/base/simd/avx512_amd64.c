#include <immintrin.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,fma"))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,fma")
#endif

#define LANES 8
#define ROUTINES routines_avx512
#define VECTOR_SQRT _mm512_sqrt_pd
#include "routines.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
