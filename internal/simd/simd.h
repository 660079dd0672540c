/* The vector routines, compiled once for each instruction set. simd.go gives their contracts. */
#ifndef SIMD_H
#define SIMD_H

#include <stddef.h>
#include <stdint.h>

enum { RBF, MATERN32, MATERN52 };
enum { ACCUMULATE = 1, LOWER = 2 };
enum { TANH, SOFTPLUS };
enum { LARGEST_SOLVE = 64 };
enum { MEANS, GRADIENTS, REGIONS };
enum { ANSWERED, REFUSED, NO_MEMORY };

typedef struct {
    void (*covariance)(int family, int flags, long features, const double *a, long a_stride, long a_count,
                       const double *b, long b_stride, long b_count, double scale, double *out, long stride);
    void (*pullback)(int family, long features, const double *a, long a_stride, long count, const double *w,
                     long stride, double *out);
    int (*cholesky)(long n, double *a, long stride);
    void (*invert)(long n, double *a, double *scratch, long stride);
    void (*solve_rows)(long n, const double *l, long l_stride, long rows, double *b, long stride);
    void (*add_outer)(long n, double *a, long stride, double alpha, const double *u, double beta, const double *v);
    void (*weighted_squares)(long rows, long cols, const double *a, long stride, const double *w, double *out);
    void (*prefixes)(long n, const double *kernels, const long *order, const double *y, double least_q,
                     double *scratch, double *out);
    void (*activate)(int shape, long count, double *t, double *slope);
    void (*exponentiate)(long count, double *t);
    int (*ask)(const int32_t *code, const double *data, const double *factors, int question, const double *x,
               const double *labels, size_t n, double *first, double *second);
    void (*inspect)(const int32_t *code, const double *data, const double *factors, int output, int component,
                    const double *x, double label, double *values, double *cross, double *moments);
} routines;

extern const routines routines_portable, routines_avx2, routines_avx512;

#endif
