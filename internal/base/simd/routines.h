/* One instruction set's table. The including file defines LANES, VECTOR_SQRT and ROUTINES. */
#include "simd.h"
#include "vector.h"

#include "covariance.h"
#include "dense.h"
#include "prefixes.h"
#include "solve.h"
#include "units.h"

#include "product.h"

#include "program_lanes.h"
#include "questions.h"

const routines ROUTINES = {covariance, pullback, cholesky, invert, solve_rows, add_outer, weighted_squares, prefixes,
                           activate, exponentiate, ask, embed, product};
