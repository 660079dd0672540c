/* Kernel matrices and their derivatives. A set of points is one row per feature, then a row of amplitudes. */

/* The correlation at squared distance r2; slope receives twice its derivative by r2. */
INLINE vec correlation(int family, vec r2, vec *slope) {
    if (family == RBF) {
        vec e = decay(-0.5 * r2);
        *slope = -e;
        return e;
    }
    vec r = VECTOR_SQRT((family == MATERN32 ? 3. : 5.) * r2), e = decay(-r);
    if (family == MATERN32) {
        *slope = -3 * e;
        return (1 + r) * e;
    }
    *slope = (-5. / 3) * (1 + r) * e;
    return (1 + r + (5. / 3) * r2) * e;
}

/* Squared distances from four points of a to a vector of points of b. Differences, so nothing cancels. */
INLINE void distances(int64_t features, const double *a, int64_t a_stride, const double *b, int64_t b_stride, vec r2[4]) {
    FOUR(r) r2[r] = ZERO;
    for (int64_t k = 0; k < features; k++) {
        vec other = AT(b + k * b_stride);
        FOUR(r) {
            vec step = a[k * a_stride + r] - other;
            r2[r] += step * step;
        }
    }
}

INLINE void family_covariance(int family, int flags, int64_t features, const double *a, int64_t a_stride, int64_t a_count,
                              const double *b, int64_t b_stride, int64_t b_count, double scale, double *out, int64_t stride) {
    const double *a_amplitude = a + features * a_stride, *b_amplitude = b + features * b_stride;
    for (int64_t i = 0; i < a_count; i += 4) {
        int64_t end = flags & LOWER ? i + 4 : b_count;
        for (int64_t j = 0; j < end; j += LANES) {
            vec r2[4], slope, amplitude = scale * AT(b_amplitude + j);
            distances(features, a + i, a_stride, b + j, b_stride, r2);
            FOUR(r) r2[r] = correlation(family, r2[r], &slope) * (amplitude * a_amplitude[i + r]);
            if (flags & ACCUMULATE) FOUR(r) r2[r] += AT(out + (i + r) * stride + j);
            FOUR(r) AT(out + (i + r) * stride + j) = r2[r];
        }
    }
}

static void covariance(int family, int flags, int64_t features, const double *a, int64_t a_stride, int64_t a_count,
                       const double *b, int64_t b_stride, int64_t b_count, double scale, double *out, int64_t stride) {
#define SPECIALISED(f) \
    if (family == f) family_covariance(f, flags, features, a, a_stride, a_count, b, b_stride, b_count, scale, out, stride)
    SPECIALISED(RBF);
    SPECIALISED(MATERN32);
    SPECIALISED(MATERN52);
#undef SPECIALISED
}

INLINE void family_pullback(int family, int64_t features, const double *a, int64_t a_stride, int64_t count, const double *w,
                            int64_t stride, double *out) {
    const double *amplitude = a + features * a_stride;
    for (int64_t j = 0; j < count; j += LANES) {
        for (int64_t k = 0; k <= features; k++) AT(out + k * a_stride + j) = ZERO;
        for (int64_t i = 0; i < count; i += 4) {
            vec r2[4], slope[4], by_amplitude = ZERO;
            distances(features, a + i, a_stride, a + j, a_stride, r2);
            FOUR(r) {
                vec weight = AT(w + (i + r) * stride + j) * amplitude[i + r];
                by_amplitude += weight * correlation(family, r2[r], &slope[r]);
                slope[r] *= weight * AT(amplitude + j);
            }
            AT(out + features * a_stride + j) += by_amplitude;
            for (int64_t k = 0; k < features; k++) {
                vec own = AT(a + k * a_stride + j), sum = AT(out + k * a_stride + j);
                FOUR(r) sum += slope[r] * (own - a[k * a_stride + i + r]);
                AT(out + k * a_stride + j) = sum;
            }
        }
    }
}

static void pullback(int family, int64_t features, const double *a, int64_t a_stride, int64_t count, const double *w,
                     int64_t stride, double *out) {
    if (family == RBF) family_pullback(RBF, features, a, a_stride, count, w, stride, out);
    if (family == MATERN32) family_pullback(MATERN32, features, a, a_stride, count, w, stride, out);
    if (family == MATERN52) family_pullback(MATERN52, features, a, a_stride, count, w, stride, out);
}
