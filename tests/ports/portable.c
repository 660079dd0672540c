/* Usage: portable FROM TO. Continues the study in FROM, saves it in TO, and checks what each system does in its own way.
 * Prints the back end and the vector path. */
#include <fenv.h>
#include <math.h>
#include <string.h>

#include <palc.h>

#include "../c/check.h"

static palc_study *study;

static int cancel_at_once(const double *x, size_t n, size_t d, double *labels, void *user) {
    (void)x, (void)d, (void)user;
    CHECK(fegetround() == FE_UPWARD);
    memset(labels, 0, n * sizeof *labels);
    return palc_cancel(study);
}

static void print(const char *name) {
    char text[32];
    OK(palc_get_text(study, name, text, sizeof text, NULL));
    printf("%s ", text);
}

int main(int argc, char **argv) {
    const char *accented = "d\xc3\xa9j\xc3\xa0 vu \xce\x94.json";
    double x[2] = {0.3, 0.4}, truth, mean, frozen, sd;
    palc_surrogate *surrogate;
    palc_options *options;
    CHECK(argc == 3);
    fesetround(FE_UPWARD);
    OK(palc_load(argv[1], NULL, &study));
    OK(palc_run(study, 22, simulate, NULL));
    OK(palc_save(study, argv[2]));
    OK(palc_save(study, argv[2]));
    OK(palc_predict(study, x, 1, 2, &mean, NULL));
    simulate(x, 2, &truth, NULL);
    CHECK(fabs(mean - truth) < 0.1);
    print("blas");
    print("vectors");

    OK(palc_surrogate_create(study, &surrogate));
    OK(palc_surrogate_save(surrogate, accented));
    OK(palc_surrogate_destroy(surrogate));
    OK(palc_surrogate_load(accented, &surrogate));
    OK(palc_surrogate_predict(surrogate, x, 1, 2, &frozen, &sd));
    CHECK(fabs(frozen - mean) < 3 * sd + 1e-3);
    printf("%.17g\n", frozen);

    OK(palc_options_create(&options));
    OK(palc_options_set_partition(options, cancel_at_once, NULL));
    OK(palc_configure(study, options));
    CHECK(palc_suggest(study, x, 1, 2) == PALC_ERROR_CANCELLED && fegetround() == FE_UPWARD);
    CHECK(palc_load("missing", NULL, &study) == PALC_ERROR_FILE && strstr(palc_last_error(), "missing"));
    return EXIT_SUCCESS;
}
