/* Two lanes, which every 64-bit processor has: NEON on arm64, and SSE2 on x86-64. */
#ifdef __aarch64__
#include <arm_neon.h>
#define VECTOR_SQRT(x) ((vec)vsqrtq_f64((float64x2_t)(x)))
#else
#define VECTOR_SQRT(x) ((vec){__builtin_sqrt((x)[0]), __builtin_sqrt((x)[1])})
#endif

#define LANES 2
#define ROUTINES routines_portable
#include "routines.h"
