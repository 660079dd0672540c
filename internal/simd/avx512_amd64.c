#pragma GCC target("avx512f,avx512dq,fma")
#include <immintrin.h>

#define LANES 8
#define ROUTINES routines_avx512
#define VECTOR_SQRT _mm512_sqrt_pd
#include "routines.h"
