/* The three inner loops of program.h, in vectors. The values have a vector of room after each layer. */
#include <math.h>

#define PALC_VECTORISED
static void palc_apply(int op, int count, double *t);

INLINE void add_family(int family, int features, const double *z, const double *points, int stride, double *sums) {
    for (int i = 0; i < stride; i += LANES) {
        vec r2 = ZERO, slope;
        for (int k = 0; k < features; k++) {
            vec step = z[k] - AT(points + k * stride + i);
            r2 += step * step;
        }
        AT(sums + i) += correlation(family, r2, &slope) * (z[features] * AT(points + features * stride + i));
    }
}

static void palc_add_covariances(int family, int features, const double *z, const double *points, int stride, double *sums) {
    if (family == RBF) add_family(RBF, features, z, points, stride, sums);
    if (family == MATERN32) add_family(MATERN32, features, z, points, stride, sums);
    if (family == MATERN52) add_family(MATERN52, features, z, points, stride, sums);
}

static double palc_dot(int count, const double *a, const double *b) {
    vec sums = ZERO;
    int i = 0;
    for (; i + LANES <= count; i += LANES) sums += AT(a + i) * AT(b + i);
    double sum = total(sums);
    for (; i < count; i++) sum += a[i] * b[i];
    return sum;
}

#include "program.h"

static void palc_apply(int op, int count, double *t) {
    if (op != PALC_TANH && op != PALC_SOFTPLUS) {
        for (int i = 0; i < count; i++) t[i] = palc_function(op, t[i]);
        return;
    }
    double unused[LANES];
    for (int i = count; i % LANES; i++) t[i] = 0;
    for (int i = 0; i < count; i += LANES) activate(op == PALC_TANH ? TANH : SOFTPLUS, LANES, t + i, unused);
}
