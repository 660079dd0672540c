/* Dense algebra on small row-major matrices, where a BLAS call costs more than its arithmetic.
 * n is a multiple of 4, and rows are padded to a multiple of 8. */

INLINE int64_t vector_start(int64_t j) { return j / LANES * LANES; }

/* sum[r] -= c[k][r] * b[k][0:LANES] for k in [from, to). */
INLINE void subtract_products(vec sum[4], const double *c, const double *b, int64_t stride, int64_t from, int64_t to) {
    for (int64_t k = from; k < to; k++) {
        vec row = AT(b + k * stride);
        FOUR(r) sum[r] -= c[k * stride + r] * row;
    }
}

/* Forward substitution in the 4 x 4 block u of the upper factor, then the store of four rows. */
INLINE void finish_rows(vec sum[4], const double *u, const double inverse[4], double *out, int64_t stride) {
    FOUR(r) {
        for (int k = 0; k < r; k++) sum[r] -= u[k * stride + r] * sum[k];
        sum[r] *= inverse[r];
    }
    FOUR(r) AT(out + r * stride) = sum[r];
}

static int cholesky(int64_t n, double *a, int64_t stride) {
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < i; j++) a[j * stride + i] = a[i * stride + j];
    for (int64_t i = 0; i < n; i += 4) {
        double *rows = a + i * stride, *u = rows + i, inverse[4];
        int64_t j = vector_start(i);
        for (; j < i + 4; j += LANES) {
            vec sum[4];
            FOUR(r) sum[r] = AT(rows + r * stride + j);
            subtract_products(sum, a + i, a + j, stride, 0, i);
            FOUR(r) AT(rows + r * stride + j) = sum[r];
        }
        FOUR(r) {
            if (!(u[r * stride + r] > 0)) return 0;
            inverse[r] = 1 / VECTOR_SQRT(ZERO + u[r * stride + r])[0];
            for (int64_t c = r; c < j - i; c++) u[r * stride + c] *= inverse[r];
            for (int below = r + 1; below < 4; below++)
                for (int64_t c = below; c < j - i; c++) u[below * stride + c] -= u[r * stride + below] * u[r * stride + c];
        }
        for (; j < n; j += LANES) {
            vec sum[4];
            FOUR(r) sum[r] = AT(rows + r * stride + j);
            subtract_products(sum, a + i, a + j, stride, 0, i);
            finish_rows(sum, u, inverse, rows + j, stride);
        }
    }
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < i; j++) a[i * stride + j] = a[j * stride + i];
    return 1;
}

static void invert(int64_t n, double *a, double *m, int64_t stride) {
    vec lane;
    for (int l = 0; l < LANES; l++) lane[l] = l;
    for (int64_t i = 0; i < n; i += 4) { /* M = inverse(L) */
        const double *u = a + i * stride + i;
        double inverse[4];
        FOUR(r) inverse[r] = 1 / u[r * stride + r];
        for (int64_t j = 0; j < i + 4; j += LANES) {
            vec sum[4];
            FOUR(r) sum[r] = choose(lane == (double)(i + r - j), ZERO + 1, ZERO);
            subtract_products(sum, a + i, m + j, stride, j, i);
            finish_rows(sum, u, inverse, m + i * stride + j, stride);
        }
    }
    for (int64_t i = 0; i < n; i += 4) /* A = M'M */
        for (int64_t j = 0; j < n; j += LANES) {
            vec sum[4] = {ZERO, ZERO, ZERO, ZERO};
            subtract_products(sum, m + i, m + j, stride, i > j ? i : j, n);
            FOUR(r) AT(a + (i + r) * stride + j) = -sum[r];
        }
}

static void add_outer(int64_t n, double *a, int64_t stride, double alpha, const double *u, double beta, const double *v) {
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < n; j += LANES) AT(a + i * stride + j) += alpha * u[i] * AT(u + j) + beta * v[i] * AT(v + j);
}

static void weighted_squares(int64_t rows, int64_t cols, const double *a, int64_t stride, const double *w, double *out) {
    for (int64_t i = 0; i < rows; i++, a += stride) {
        vec sum[4] = {ZERO, ZERO, ZERO, ZERO};
        int64_t j = 0;
        for (; j + 4 * LANES <= cols; j += 4 * LANES)
            FOUR(r) sum[r] += AT(a + j + r * LANES) * AT(a + j + r * LANES) * AT(w + j + r * LANES);
        for (; j + LANES <= cols; j += LANES) sum[0] += AT(a + j) * AT(a + j) * AT(w + j);
        out[i] = total(sum[0] + sum[1] + sum[2] + sum[3]);
        for (; j < cols; j++) out[i] += a[j] * a[j] * w[j];
    }
}
