/* The matrix product, for builds without OpenBLAS. Nothing needs padding. */

/* c += alpha·a·b. A panel of b, two vectors wide, is copied once and then meets every row of a. */
static void product(int64_t rows, int64_t cols, int64_t depth, double alpha, strided a, strided b, double *c, int64_t stride) {
    enum { DEPTH = 192 };
    _Alignas(64) double panel[DEPTH][PAIR];
    for (int64_t top = 0; top < depth; top += DEPTH)
        for (int64_t left = 0; left < cols; left += PAIR) {
            const int64_t height = depth - top < DEPTH ? depth - top : DEPTH, width = cols - left < PAIR ? cols - left : PAIR;
            for (int64_t j = 0; j < PAIR; j++)
                for (int64_t k = 0; k < height; k++) panel[k][j] = j < width ? alpha * b.data[(top + k) * b.down + (left + j) * b.across] : 0;
            for (int64_t i = 0; i < rows; i += 4) {
                const double *row[4];
                vec sum[4][2];
                FOUR(r) {
                    row[r] = a.data + (i + r < rows ? i + r : i) * a.down + top * a.across;
                    BOTH(h) sum[r][h] = ZERO;
                }
                for (int64_t k = 0; k < height; k++) FOUR(r) BOTH(h) sum[r][h] += row[r][k * a.across] * AT(panel[k] + h * LANES);
                FOUR(r) if (i + r < rows) {
                    double *out = c + (i + r) * stride + left;
                    if (width == PAIR) {
                        BOTH(h) AT(out + h * LANES) += sum[r][h];
                        continue;
                    }
                    double last[PAIR];
                    BOTH(h) AT(last + h * LANES) = sum[r][h];
                    for (int64_t j = 0; j < width; j++) out[j] += last[j];
                }
            }
        }
}
