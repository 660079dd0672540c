/* The evidence of every prefix of an ordering, for 8 kernels at once: one kernel in each lane. */

/* Row i of a packed lower triangle whose rows are rounded up to blocks of 4. */
INLINE vec *packed_row(vec *factor, int64_t i) { return factor + 8 * (i / 4) * (i / 4 + 1) + (i % 4) * (i / 4 + 1) * 4; }

/* Rows i..i+3 of the Cholesky factor, with reciprocals on the diagonal. */
INLINE void factor_rows(int64_t n, const double *kernels, const int64_t *order, vec *factor, int64_t i) {
    vec *row[4];
    FOUR(r) row[r] = packed_row(factor, i + r);
    for (int64_t j = 0; j <= i; j += 4) {
        vec *other[4], sum[4][4];
        FOUR(c) other[c] = packed_row(factor, j + c);
        FOUR(r) FOUR(c) {
            if (i + r < n && j + c < n) sum[r][c] = AT(kernels + 8 * (order[i + r] * n + order[j + c]));
            else sum[r][c] = ZERO + (double)(i + r == j + c);
        }
        for (int64_t k = 0; k < j; k++) FOUR(r) FOUR(c) sum[r][c] -= row[r][k] * other[c][k];
        FOUR(c) FOUR(r) {
            if (i + r < j + c) continue;
            for (int k = 0; k < c; k++) sum[r][c] -= row[r][j + k] * other[c][j + k];
            if (i + r > j + c) row[r][j + c] = sum[r][c] * other[c][j + c];
            else row[r][j + c] = 1 / VECTOR_SQRT(choose(sum[r][c] > 1e-14, sum[r][c], ZERO + 1));
        }
    }
}

static void prefixes(int64_t n, const double *kernels, const int64_t *order, const double *y, double least_q,
                     double *scratch, double *out) {
    vec *z = (vec *)(((uintptr_t)scratch + 63) & ~(uintptr_t)63), *o = z + n, *factor = o + n;
    for (int lane = 0; lane < 8; lane += LANES) {
        vec log_det = ZERO, oo = ZERO, zo = ZERO, q = ZERO;
        for (int64_t i = 0; i < n; i++) {
            if (i % 4 == 0) factor_rows(n, kernels + lane, order, factor, i);
            vec *row = packed_row(factor, i), zi = ZERO + y[order[i]], oi = ZERO + 1;
            for (int64_t k = 0; k < i; k++) {
                zi -= row[k] * z[k];
                oi -= row[k] * o[k];
            }
            z[i] = zi *= row[i];
            o[i] = oi *= row[i];
            if (i > 0) { /* Welford's form of Q = zz - zo^2/oo, which cannot cancel. */
                vec miss = zi - oi * zo / oo;
                q += miss * miss * oo / (oo + oi * oi);
            }
            oo += oi * oi;
            zo += zi * oi;
            log_det -= logarithm(row[i]);
            double m = 0.5 * (double)i;
            AT(out + 8 * i + lane) = -log_det - 0.5 * logarithm(oo) - m * logarithm(q + (least_q * m + 1e-300));
        }
    }
}
