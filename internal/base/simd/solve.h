/* Forward substitution for many right-hand sides: one in each lane of a pair of vectors. */

enum { PAIR = 2 * LANES };
#define BOTH(h) _Pragma("GCC unroll 2") for (int h = 0; h < 2; h++)

INLINE void substitute(int64_t n, const double *l, int64_t stride, vec x[][2]) {
    for (int64_t i = 0; i < n; i += 4) {
        const double *row[4];
        vec sum[4][2];
        FOUR(r) {
            int64_t at = i + r < n ? i + r : n - 1;
            row[r] = l + at * stride;
            BOTH(h) sum[r][h] = x[at][h];
        }
        for (int64_t k = 0; k < i; k++) FOUR(r) BOTH(h) sum[r][h] -= row[r][k] * x[k][h];
        FOUR(r) if (i + r < n) BOTH(h) {
            for (int k = 0; k < r; k++) sum[r][h] -= row[r][i + k] * sum[k][h];
            x[i + r][h] = sum[r][h] *= 1 / row[r][i + r];
        }
    }
}

static void solve_rows(int64_t n, const double *l, int64_t l_stride, int64_t rows, double *b, int64_t stride) {
    _Alignas(64) double columns[LARGEST_SOLVE][PAIR];
    for (int64_t top = 0; top < rows; top += PAIR) {
        int64_t lanes = rows - top < PAIR ? rows - top : PAIR;
        for (int64_t lane = 0; lane < PAIR; lane++)
            for (int64_t k = 0; k < n; k++) columns[k][lane] = lane < lanes ? b[(top + lane) * stride + k] : 0;
        substitute(n, l, l_stride, (vec(*)[2])columns);
        for (int64_t lane = 0; lane < lanes; lane++)
            for (int64_t k = 0; k < n; k++) b[(top + lane) * stride + k] = columns[k][lane];
    }
}
