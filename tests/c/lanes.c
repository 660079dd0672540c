/* Runs the vector routines with LANES doubles, in plain instructions, and prints their results.
 * So any processor can check AVX-512's width, and the sanitizers can check every access. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#pragma GCC diagnostic ignored "-Wpsabi"
#pragma GCC diagnostic ignored "-Wpedantic"
#pragma GCC diagnostic ignored "-Wunused-parameter"

#ifndef LANES
#define LANES 8
#endif
#define ROUTINES table
#define VECTOR_SQRT(x) ({ vec root = (x); for (int l = 0; l < LANES; l++) root[l] = sqrt(root[l]); root; })
#include "../../internal/base/simd/routines.h"

static double *zeros(int64_t count) { return calloc((size_t)count, sizeof(double)); }

static void print(const double *a, int64_t rows, int64_t cols, int64_t stride) {
    for (int64_t i = 0; i < rows * cols; i++) printf("%.17g\n", a[i / cols * stride + i % cols]);
}

static void exercise(int family, int64_t n) {
    const int64_t stride = (n + 7) / 8 * 8, order = (n + 3) / 4 * 4;
    double *points = zeros(4 * stride), *by_points = zeros(4 * stride), *k = zeros(stride * stride), *scratch = zeros(stride * stride);
    double *kernels = zeros(8 * n * n), *workspace = zeros(8 * ((n + 8) * (n + 8) / 2 + 2 * n + 1)), *out = zeros(8 * n);
    int64_t *reversed = calloc((size_t)n, sizeof(int64_t));
    for (int64_t i = 0; i < 4 * n; i++) points[i / n * stride + i % n] = 1.5 + sin((double)(i * i));

    table.covariance(family, LOWER, 3, points, stride, n, points, stride, n, 1, k, stride);
    table.covariance(family, ACCUMULATE, 3, points, stride, n, points, stride, n, 0, k, stride);
    table.covariance(family, 0, 3, points, stride, n, points, stride, n, 2, k, stride);
    for (int64_t i = 0; i < stride; i++) k[i * stride + i] += 1;
    for (int64_t i = 0; i < 8 * n * n; i++) kernels[i] = k[i / 8 / n * stride + i / 8 % n] * (double)(1 + i % 8);
    for (int64_t i = 0; i < n; i++) reversed[i] = n - 1 - i;
    table.prefixes(n, kernels, reversed, points, 1e-8, workspace, out);
    print(out, n, 8, 8);
    if (!table.cholesky(order, k, stride)) exit(EXIT_FAILURE);
    double *sides = zeros(n * n);
    for (int64_t i = 0; i < n * n; i++) sides[i] = cos((double)i);
    table.solve_rows(n, k, stride, n, sides, n);
    print(sides, n, n, n);
    free(sides);
    table.invert(order, k, scratch, stride);
    table.add_outer(n, k, stride, 0.5, points, -1, points + stride);
    print(k, n, n, stride);
    table.pullback(family, 3, points, stride, n, k, stride, by_points);
    print(by_points, 4, n, stride);
    table.weighted_squares(n, n, k, stride, points, out);
    print(out, 1, n, n);
    free(points), free(by_points), free(k), free(scratch), free(kernels), free(workspace), free(out), free(reversed);
}

int main(void) {
    for (int64_t n = 1; n < 45; n++) exercise((int)(n % 3), n);
    return EXIT_SUCCESS;
}
