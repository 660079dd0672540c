/* Entry points for cgo, which cannot call through a function pointer. */
#include "simd.h"

int simd_select(int level);

#define ENTRY(name) __typeof__(*routines_portable.name) simd_##name
ENTRY(covariance);
ENTRY(pullback);
ENTRY(cholesky);
ENTRY(invert);
ENTRY(solve_rows);
ENTRY(add_outer);
ENTRY(weighted_squares);
ENTRY(prefixes);
ENTRY(activate);
ENTRY(exponentiate);
ENTRY(ask);
ENTRY(embed);
ENTRY(product);
