#include "dispatch.h"
#include "processor.h"

static const routines *active = &routines_portable;

int simd_select(int level) {
#ifdef __x86_64__
    const routines *const by_level[] = {&routines_portable, &routines_avx2, &routines_avx512};
    if (level > widest_vectors()) level = widest_vectors();
    active = by_level[level];
    return level;
#else
    (void)level;
    return 0;
#endif
}

void simd_covariance(int family, int flags, int64_t features, const double *a, int64_t a_stride, int64_t a_count,
                     const double *b, int64_t b_stride, int64_t b_count, double scale, double *out, int64_t stride) {
    active->covariance(family, flags, features, a, a_stride, a_count, b, b_stride, b_count, scale, out, stride);
}

void simd_pullback(int family, int64_t features, const double *a, int64_t a_stride, int64_t count, const double *w,
                   int64_t stride, double *out) {
    active->pullback(family, features, a, a_stride, count, w, stride, out);
}

int simd_cholesky(int64_t n, double *a, int64_t stride) { return active->cholesky(n, a, stride); }

void simd_invert(int64_t n, double *a, double *scratch, int64_t stride) { active->invert(n, a, scratch, stride); }

void simd_solve_rows(int64_t n, const double *l, int64_t l_stride, int64_t rows, double *b, int64_t stride) {
    active->solve_rows(n, l, l_stride, rows, b, stride);
}

void simd_add_outer(int64_t n, double *a, int64_t stride, double alpha, const double *u, double beta, const double *v) {
    active->add_outer(n, a, stride, alpha, u, beta, v);
}

void simd_weighted_squares(int64_t rows, int64_t cols, const double *a, int64_t stride, const double *w, double *out) {
    active->weighted_squares(rows, cols, a, stride, w, out);
}

void simd_prefixes(int64_t n, const double *kernels, const int64_t *order, const double *y, double least_q,
                   double *scratch, double *out) {
    active->prefixes(n, kernels, order, y, least_q, scratch, out);
}

void simd_activate(int shape, int64_t count, double *t, double *slope) { active->activate(shape, count, t, slope); }

void simd_exponentiate(int64_t count, double *t) { active->exponentiate(count, t); }

int simd_ask(const int32_t *code, const double *data, const double *factors, int question, const double *x,
             const double *labels, size_t n, double *first, double *second) {
    return active->ask(code, data, factors, question, x, labels, n, first, second);
}

void simd_embed(const int32_t *code, const double *data, int output, int component, double *values) {
    active->embed(code, data, output, component, values);
}

void simd_product(int64_t rows, int64_t cols, int64_t depth, double alpha, strided a, strided b, double *c, int64_t stride) {
    active->product(rows, cols, depth, alpha, a, b, c, stride);
}
