/* The activations of a network's units, and the exponential that warps its inputs. */

/* Replaces each t by tanh(t) or by softplus(t), and writes the derivative to slope. */
static void activate(int shape, int64_t count, double *t, double *slope) {
    for (int64_t i = 0; i < count; i += LANES) {
        vec x = AT(t + i), sign = choose(x < 0, ZERO - 1, ZERO + 1), size = sign * x;
        if (shape == TANH) {
            vec e = decay(-2 * size), value = (1 - e) / (1 + e);
            AT(t + i) = sign * value;
            AT(slope + i) = 1 - value * value;
        } else {
            vec e = decay(-size);
            AT(t + i) = 0.5 * (x + size) + logarithm(1 + e);
            AT(slope + i) = choose(x < 0, e, ZERO + 1) / (1 + e);
        }
    }
}

static void exponentiate(int64_t count, double *t) {
    for (int64_t i = 0; i < count; i += LANES) AT(t + i) = decay(AT(t + i));
}
