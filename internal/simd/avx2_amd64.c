#pragma GCC target("avx2,fma")
#include <immintrin.h>

#define LANES 4
#define ROUTINES routines_avx2
#define VECTOR_SQRT _mm256_sqrt_pd
#include "routines.h"
