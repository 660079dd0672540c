/* The mean of a frozen surrogate, in C99. libpalc compiles this text, and writes it into each exported surrogate.
 *
 * A surrogate is two tables. `code` holds the records below and lists of indices, and `data` holds numbers.
 * Records point into both by offsets. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>

enum { PALC_RBF, PALC_MATERN32, PALC_MATERN52 };
enum { PALC_LINEAR, PALC_SQUARE, PALC_STEP, PALC_CLAMP, PALC_SQUASH, PALC_SIN, PALC_LOG, PALC_EXP, PALC_EXPM1, PALC_TANH, PALC_SOFTPLUS };

/* Layers of nodes, which write the values from `first` on. A layer is its function, its number of nodes, and for each
 * node the number of terms and their indices. The weights are in the same order. */
typedef struct {
    int32_t layers, first, code, data;
} palc_circuit;

/* One summand of a kernel. Its features are values from `first` on, and then comes its amplitude.
 * `points` has a row of `stride` numbers for each of those, with a column for each run. */
typedef struct {
    int32_t features, first, points;
} palc_term;

/* One Gaussian process. Its share of the mixture is the value `share`. */
enum { PALC_MEAN, PALC_WARP_LOW, PALC_WARP_SPAN, PALC_WARP_BEND, PALC_WARP_RISE, PALC_VARIANCE, PALC_MEAN_DEVIATION };
typedef struct {
    palc_circuit embedding;
    int32_t share, family, runs, stride, terms, term_list, weights, numbers, factor;
} palc_component;

enum { PALC_CENTRE, PALC_SPREAD, PALC_WIDENING, PALC_REACH, PALC_DOUBT };
typedef struct {
    palc_circuit routing, voting;
    int32_t components, component_list, is_log, knots, knot_list, numbers, runs, run_list, regions, labels, votes;
} palc_output;

/* The values begin with 1, the inputs and the label from a partition function. */
typedef struct {
    palc_circuit scaling;
    int32_t inputs, ranges, columns, column_list, outputs, output_list, values, most_runs;
} palc_header;

typedef struct {
    const int32_t *code;
    const double *data;
} palc_tables;

#define PALC_RECORDS(type, tables, offset) ((const type *)(const void *)((tables).code + (offset)))

static double palc_function(int op, double t) {
    switch (op) {
    case PALC_SQUARE: return t * t;
    case PALC_STEP: return t >= 0;
    case PALC_CLAMP: return t < 0 ? 0 : t > 1 ? 1 : t;
    case PALC_SQUASH: return t / sqrt(1 + t * t);
    case PALC_SIN: return sin(t);
    case PALC_LOG: return log(t);
    case PALC_EXP: return exp(t < 700 ? t : 700);
    case PALC_EXPM1: return expm1(t);
    case PALC_TANH: return tanh(t);
    case PALC_SOFTPLUS: return (t > 0 ? t : 0) + log1p(exp(-fabs(t)));
    default: return t;
    }
}

#ifndef PALC_VECTORISED
static void palc_apply(int op, int count, double *t) {
    for (int i = 0; i < count; i++) t[i] = palc_function(op, t[i]);
}

/* Adds the term's covariance between the point z and each run. */
static void palc_add_covariances(int family, int features, const double *z, const double *points, int stride, double *sums) {
    for (int i = 0; i < stride; i++) {
        double r2 = 0, r, correlation;
        for (int k = 0; k < features; k++) r2 += (z[k] - points[k * stride + i]) * (z[k] - points[k * stride + i]);
        r = sqrt((family == PALC_MATERN32 ? 3 : 5) * r2);
        correlation = family == PALC_RBF ? exp(-r2 / 2) : (1 + r + (family == PALC_MATERN52 ? r * r / 3 : 0)) * exp(-r);
        sums[i] += correlation * (z[features] * points[features * stride + i]);
    }
}

static double palc_dot(int count, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}
#endif

/* Evaluates a circuit. sums is null, or receives each node's value before its function. */
static void palc_run_circuit(palc_tables t, palc_circuit circuit, double *values, double *sums) {
    const int32_t *code = t.code + circuit.code;
    const double *weight = t.data + circuit.data;
    for (int layer = 0, first = circuit.first; layer < circuit.layers; layer++) {
        const int op = *code++, nodes = *code++;
        for (int node = first; node < first + nodes; node++) {
            double sum = 0;
            for (int terms = *code++; terms > 0; terms--) sum += *weight++ * values[*code++];
            values[node] = sum;
            if (sums) sums[node] = sum;
        }
        if (op != PALC_LINEAR) palc_apply(op, nodes, values + first);
        first += nodes;
    }
}

static void palc_begin(palc_tables t, const double *x, double label, double *values, double *sums) {
    const palc_header *header = PALC_RECORDS(palc_header, t, 0);
    values[0] = 1;
    for (int j = 0; j < header->inputs; j++) values[1 + j] = x[j];
    values[1 + header->inputs] = label;
    palc_run_circuit(t, header->scaling, values, sums);
}

/* Returns a component's mean on its own scale, and leaves its covariance with each run in cross. */
static double palc_latent_mean(palc_tables t, const palc_component *c, double *values, double *sums, double *cross) {
    const palc_term *terms = PALC_RECORDS(palc_term, t, c->term_list);
    palc_run_circuit(t, c->embedding, values, sums);
    for (int i = 0; i < c->stride; i++) cross[i] = 0;
    for (int k = 0; k < c->terms; k++)
        palc_add_covariances(c->family, terms[k].features, values + terms[k].first, t.data + terms[k].points, c->stride, cross);
    return t.data[c->numbers + PALC_MEAN] + palc_dot(c->runs, cross, t.data + c->weights);
}

/* Maps a component's scale to the mixture's, and gives the derivative: an exponential between two tangents. */
static double palc_unwarp(const double *numbers, double latent, double *slope) {
    const double low = numbers[PALC_WARP_LOW], span = numbers[PALC_WARP_SPAN], bend = numbers[PALC_WARP_BEND];
    double v, inside, grown;
    *slope = 1;
    if (bend == 0) return latent;
    v = (latent - low) / span;
    inside = palc_function(PALC_CLAMP, v);
    grown = expm1(bend * inside);
    *slope = bend * (1 + grown) / numbers[PALC_WARP_RISE];
    return low + span * (grown / numbers[PALC_WARP_RISE] + (v - inside) * *slope);
}

/* Maps the mixture's scale to the user's units, and gives the derivative. */
static double palc_unscale(palc_tables t, const palc_output *o, double standard, double *slope) {
    const double *from = t.data + o->knot_list, *to = from + o->knots;
    double y = t.data[o->numbers + PALC_CENTRE] + t.data[o->numbers + PALC_SPREAD] * standard;
    *slope = t.data[o->numbers + PALC_SPREAD];
    if (o->knots > 0) {
        int i = 0;
        double rate;
        while (i + 2 < o->knots && from[i + 1] < y) i++;
        rate = (to[i + 1] - to[i]) / (from[i + 1] - from[i]);
        if (y - from[i] > from[i + 1] - y) i++; /* from the nearer knot, so that nothing cancels */
        y = to[i] + rate * (y - from[i]);
        *slope *= rate;
    }
    if (o->is_log) {
        y = palc_function(PALC_EXP, y > -700 ? y : -700);
        *slope *= y;
    }
    return y;
}

/* Sets y to the mean of each output. values and cross are workspace, of the sizes in the header. */
static void palc_means(palc_tables t, const double *x, double label, double *values, double *cross, double *y) {
    const palc_header *header = PALC_RECORDS(palc_header, t, 0);
    palc_begin(t, x, label, values, NULL);
    for (int k = 0; k < header->outputs; k++) {
        const palc_output *o = PALC_RECORDS(palc_output, t, header->output_list) + k;
        const palc_component *c = PALC_RECORDS(palc_component, t, o->component_list);
        double mean = 0, slope;
        palc_run_circuit(t, o->routing, values, NULL);
        for (int left = o->components; left > 0; left--, c++)
            if (values[c->share] > 1e-9)
                mean += values[c->share] * palc_unwarp(t.data + c->numbers, palc_latent_mean(t, c, values, NULL, cross), &slope);
        y[k] = palc_unscale(t, o, mean, &slope);
    }
}
