/* What a frozen surrogate answers at a point besides its mean: the deviation, the gradient and the region. */
#include <stdlib.h>
#include <string.h>

typedef struct {
    palc_tables tables;
    const double *factors;
    double *values, *cross, *sums, *adjoints;
} workspace;

static const palc_output *output_of(palc_tables t, int k) {
    return PALC_RECORDS(palc_output, t, PALC_RECORDS(palc_header, t, 0)->output_list) + k;
}

/* Replaces cross by v = L⁻¹·cross and then r = (1 − v·o)/‖o‖, and returns σ²·(k(x, x) − v·v + r²). o follows L. */
static double latent_variance(workspace w, const palc_component *c) {
    const palc_term *terms = PALC_RECORDS(palc_term, w.tables, c->term_list);
    const double *row = w.factors + c->factor, *numbers = w.tables.data + c->numbers;
    double prior = 0;
    for (int k = 0; k < c->terms; k++) prior += palc_function(PALC_SQUARE, w.values[terms[k].first + terms[k].features]);
    for (int i = 0; i < c->runs; row += ++i) w.cross[i] = (w.cross[i] - palc_dot(i, row, w.cross)) / row[i];
    const double r = w.cross[c->runs] = (1 - palc_dot(c->runs, w.cross, row)) * numbers[PALC_MEAN_DEVIATION];
    return numbers[PALC_VARIANCE] * (fmax(prior - palc_dot(c->runs, w.cross, w.cross), 0) + r * r);
}

/* The variance that is added far from every run. */
static double doubt(workspace w, const palc_output *o) {
    const palc_header *header = PALC_RECORDS(palc_header, w.tables, 0);
    const double reach = w.tables.data[o->numbers + PALC_REACH], slope = w.tables.data[o->numbers + PALC_DOUBT];
    const double *run = w.tables.data + o->run_list;
    double nearest = INFINITY;
    if (slope == 0) return 0;
    for (int i = 0; i < o->runs && nearest > reach * reach; i++) {
        double r2 = 0;
        for (int j = 0; j < header->columns; j++) r2 += palc_function(PALC_SQUARE, *run++ - w.values[w.tables.code[header->column_list + j]]);
        nearest = fmin(nearest, r2);
    }
    const double beyond = fmax(sqrt(nearest) - reach, 0);
    return slope * slope * beyond * beyond / (1 + beyond / (4 * reach));
}

static double deviation(workspace w, const palc_output *o) {
    const palc_component *c = PALC_RECORDS(palc_component, w.tables, o->component_list);
    const double *numbers = w.tables.data + o->numbers;
    double mean = 0, variance = doubt(w, o), seen = 0, slope, unused;
    palc_run_circuit(w.tables, o->routing, w.values, NULL);
    for (int left = o->components; left > 0; left--, c++) {
        const double share = w.values[c->share];
        if (!(share > 1e-9)) continue;
        const double gap = palc_unwarp(w.tables.data + c->numbers, palc_latent_mean(w.tables, c, w.values, NULL, w.cross), &slope) - mean;
        variance += share * (numbers[PALC_WIDENING] * slope * slope * latent_variance(w, c) + gap * gap * seen / (seen + share));
        seen += share;
        mean += gap * share / seen;
    }
    const double sd = sqrt(variance), y = palc_unscale(w.tables, o, mean, &slope), logs = numbers[PALC_SPREAD] * sd;
    if (o->knots > 0)
        return fmax(palc_unscale(w.tables, o, mean + sd, &unused) / 2 - palc_unscale(w.tables, o, mean - sd, &unused) / 2,
                    fmin(slope, numbers[PALC_SPREAD]) * sd);
    return o->is_log ? fmin(y * exp(logs * logs / 2) * sqrt(expm1(logs * logs)), 0x1.fffffffffffffp1023) : logs;
}

static double function_slope(int op, double t, double value) {
    switch (op) {
    case PALC_SQUARE: return 2 * t;
    case PALC_STEP: return 0;
    case PALC_CLAMP: return t > 0 && t < 1;
    case PALC_SQUASH: return pow(1 + t * t, -1.5);
    case PALC_SIN: return cos(t);
    case PALC_LOG: return 1 / t;
    case PALC_EXP: return value;
    case PALC_EXPM1: return value + 1;
    case PALC_TANH: return 1 - value * value;
    case PALC_SOFTPLUS: return exp(t - value);
    default: return 1;
    }
}

/* Passes the adjoints of a circuit's nodes back to the values before it, last layer first, and clears them. */
static void pull_back(workspace w, palc_circuit circuit) {
    if (circuit.layers == 0) return;
    const int32_t *code = w.tables.code + circuit.code;
    const double *weight = w.tables.data + circuit.data;
    const int op = *code++, nodes = *code++;
    palc_circuit later = {circuit.layers - 1, circuit.first + nodes, circuit.code + 2, circuit.data};
    for (int node = 0; node < nodes; node++) {
        later.data += w.tables.code[later.code];
        later.code += 1 + w.tables.code[later.code];
    }
    pull_back(w, later);
    for (int node = circuit.first; node < later.first; node++) {
        const double by_sum = w.adjoints[node] * function_slope(op, w.sums[node], w.values[node]);
        w.adjoints[node] = 0;
        for (int terms = *code++; terms > 0; terms--) w.adjoints[*code++] += *weight++ * by_sum;
    }
}

/* Adds scale times the gradient of a term's part of the mean, by its features and its amplitude. */
static void add_term_gradient(workspace w, const palc_component *c, palc_term term, double scale) {
    const double *z = w.values + term.first, *points = w.tables.data + term.points;
    for (int i = 0; i < c->stride; i += LANES) {
        vec r2 = ZERO, slope, weight = scale * AT(w.tables.data + c->weights + i) * AT(points + term.features * c->stride + i);
        for (int k = 0; k < term.features; k++) r2 += (z[k] - AT(points + k * c->stride + i)) * (z[k] - AT(points + k * c->stride + i));
        w.adjoints[term.first + term.features] += total(weight * correlation(c->family, r2, &slope));
        for (int k = 0; k < term.features; k++)
            w.adjoints[term.first + k] += z[term.features] * total(weight * slope * (z[k] - AT(points + k * c->stride + i)));
    }
}

static void gradient(workspace w, const palc_output *o, double *out) {
    const palc_header *header = PALC_RECORDS(palc_header, w.tables, 0);
    const palc_component *c = PALC_RECORDS(palc_component, w.tables, o->component_list);
    double mean = 0, slope;
    memset(w.adjoints, 0, (size_t)header->values * sizeof(double));
    palc_run_circuit(w.tables, o->routing, w.values, NULL);
    for (int left = o->components; left > 0; left--, c++) {
        const double share = w.values[c->share];
        if (!(share > 1e-9)) continue;
        mean += share * palc_unwarp(w.tables.data + c->numbers, palc_latent_mean(w.tables, c, w.values, w.sums, w.cross), &slope);
        for (int k = 0; k < c->terms; k++) add_term_gradient(w, c, PALC_RECORDS(palc_term, w.tables, c->term_list)[k], share * slope);
        pull_back(w, c->embedding);
    }
    pull_back(w, header->scaling);
    palc_unscale(w.tables, o, mean, &slope);
    for (int j = 0; j < header->inputs; j++) out[j] = slope * w.adjoints[1 + j];
}

static void region(workspace w, const palc_output *o, double *label, double *certainty) {
    int best = 0;
    palc_run_circuit(w.tables, o->voting, w.values, NULL);
    for (int r = 1; r < o->regions; r++)
        if (w.values[o->votes + r] > w.values[o->votes + best]) best = r;
    *label = w.tables.data[o->labels + best];
    if (certainty) *certainty = w.values[o->votes + best];
}

/* Each input has a least and a greatest value, and may have to be whole. */
static int acceptable(palc_tables t, const double *x, size_t n) {
    const palc_header *header = PALC_RECORDS(palc_header, t, 0);
    for (size_t i = 0; i < n; i++)
        for (const double *range = t.data + header->ranges; range < t.data + header->ranges + 3 * header->inputs; range += 3, x++)
            if (!(*x >= range[0] && *x <= range[1]) || (range[2] != 0 && *x != floor(*x))) return 0;
    return 1;
}

static int ask(const int32_t *code, const double *data, const double *factors, int question, const double *x,
               const double *labels, size_t n, double *first, double *second) {
    enum { ON_STACK = 3072 };
    const palc_tables t = {code, data};
    const palc_header *header = PALC_RECORDS(palc_header, t, 0);
    const size_t d = (size_t)header->inputs, m = (size_t)header->outputs, values = (size_t)header->values, runs = (size_t)header->most_runs;
    const size_t needed = runs + (question == GRADIENTS ? 3 : 1) * values;
    double small[ON_STACK];
    if (!acceptable(t, x, n)) return REFUSED;
    double *memory = needed <= ON_STACK ? small : malloc(needed * sizeof(double));
    if (!memory) return NO_MEMORY;
    workspace w = {t, factors, memory + runs, memory, NULL, NULL};
    if (question == GRADIENTS) w.sums = w.values + values, w.adjoints = w.sums + values;
    for (size_t i = 0; i < n; i++, x += d) {
        const double label = labels ? labels[i] : 0;
        if (question == MEANS) palc_means(t, x, label, w.values, w.cross, first + i * m);
        else palc_begin(t, x, label, w.values, w.sums);
        for (size_t k = 0; k < m; k++) {
            const palc_output *o = output_of(t, (int)k);
            if (question == MEANS && second) second[i * m + k] = deviation(w, o);
            if (question == GRADIENTS) gradient(w, o, first + (i * m + k) * d);
            if (question == REGIONS) region(w, o, first + i * m + k, second ? second + i * m + k : NULL);
        }
    }
    if (memory != small) free(memory);
    return ANSWERED;
}

static void embed(const int32_t *code, const double *data, int output, int component, double *values) {
    const palc_tables t = {code, data};
    const palc_component *c = PALC_RECORDS(palc_component, t, output_of(t, output)->component_list) + component;
    palc_run_circuit(t, c->embedding, values, NULL);
}
