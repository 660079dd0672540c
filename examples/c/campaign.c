/* Learns a response with a step, by suggest and observe. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <palc.h>

static double simulate(const double x[2]) { return sin(3 * x[0]) + (x[0] + x[1] > 1 ? 2 : x[1]); }

static void check(palc_status status) {
    if (status == PALC_OK) return;
    fprintf(stderr, "libpalc: %s\n", palc_last_error());
    exit(EXIT_FAILURE);
}

int main(void) {
    const double lower[] = {0, 0}, upper[] = {1, 1};
    palc_options *options;
    palc_study *study;
    check(palc_options_create(&options));
    check(palc_options_set_number(options, "seed", 1));
    check(palc_create(lower, upper, 2, options, &study));
    check(palc_options_destroy(options));

    for (int run = 0; run < 35; run++) {
        double x[2];
        check(palc_suggest(study, x, 1, 2));
        const double y = simulate(x);
        check(palc_observe(study, x, 1, 2, &y));
    }

    const double x[] = {0.45, 0.5, 0.55, 0.5};
    double mean[2], sd[2];
    check(palc_predict(study, x, 2, 2, mean, sd));
    for (int i = 0; i < 2; i++)
        printf("at (%.2f, %.2f): predicted %.4f +- %.4f, true %.4f\n", x[2 * i], x[2 * i + 1], mean[i], sd[i], simulate(x + 2 * i));
    check(palc_destroy(study));
    return EXIT_SUCCESS;
}
