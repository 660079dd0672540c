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
    const double *data;
    int64_t down, across; /* the steps to the next row and column */
} strided;

typedef struct {
    void (*covariance)(int family, int flags, int64_t features, const double *a, int64_t a_stride, int64_t a_count,
                       const double *b, int64_t b_stride, int64_t b_count, double scale, double *out, int64_t stride);
    void (*pullback)(int family, int64_t features, const double *a, int64_t a_stride, int64_t count, const double *w,
                     int64_t stride, double *out);
    int (*cholesky)(int64_t n, double *a, int64_t stride);
    void (*invert)(int64_t n, double *a, double *scratch, int64_t stride);
    void (*solve_rows)(int64_t n, const double *l, int64_t l_stride, int64_t rows, double *b, int64_t stride);
    void (*add_outer)(int64_t n, double *a, int64_t stride, double alpha, const double *u, double beta, const double *v);
    void (*weighted_squares)(int64_t rows, int64_t cols, const double *a, int64_t stride, const double *w, double *out);
    void (*prefixes)(int64_t n, const double *kernels, const int64_t *order, const double *y, double least_q,
                     double *scratch, double *out);
    void (*activate)(int shape, int64_t count, double *t, double *slope);
    void (*exponentiate)(int64_t count, double *t);
    int (*ask)(const int32_t *code, const double *data, const double *factors, int question, const double *x,
               const double *labels, size_t n, double *first, double *second);
    void (*embed)(const int32_t *code, const double *data, int output, int component, double *values);
    void (*product)(int64_t rows, int64_t cols, int64_t depth, double alpha, strided a, strided b, double *c, int64_t stride);
} routines;

extern const routines routines_portable, routines_avx2, routines_avx512;

#endif
