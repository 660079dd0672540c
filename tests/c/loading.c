/* Usage: loading LIBRARY [BLAS before|after]. Prints the points of a campaign, with the library loaded by dlopen. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fenv.h>
#include <string.h>

#include <palc.h>

#include "check.h"

#define FIND(library, name) (__extension__(__typeof__(&name)) dlsym(library, #name))

int openblas_get_num_threads(void);
void openblas_set_num_threads(int);
void cblas_dgemm(int, int, int, int, int, int, double, const double *, int, const double *, int, double, double *, int);

static void *load_blas(const char *path) {
    void *blas = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
    CHECK(blas);
    FIND(blas, openblas_set_num_threads)(2);
    return blas;
}

static void check_blas(void *blas) {
    enum { N = 200 };
    static double ones[N * N], product[N * N];
    for (int i = 0; i < N * N; i++) ones[i] = 1;
    FIND(blas, cblas_dgemm)(101, 111, 111, N, N, N, 1, ones, N, ones, N, 0, product, N);
    for (int i = 0; i < N * N; i++) CHECK(product[i] == N);
    CHECK(FIND(blas, openblas_get_num_threads)() == 2);
}

int main(int argc, char **argv) {
    void *blas = argc > 3 && strcmp(argv[3], "before") == 0 ? load_blas(argv[2]) : NULL;
    CHECK(!dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD));
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW); /* Go's threads start during dlopen */
    void *palc = dlopen(argv[1], RTLD_NOW | RTLD_GLOBAL);
    CHECK(palc);
    fedisableexcept(FE_ALL_EXCEPT);
    if (argc > 3 && !blas) blas = load_blas(argv[2]);

    palc_options *options;
    palc_study *study;
    OK(FIND(palc, palc_options_create)(&options));
    OK(FIND(palc, palc_options_set_number)(options, "seed", 7));
    OK(FIND(palc, palc_options_set_number)(options, "n_initial", 12));
    OK(FIND(palc, palc_create)(lower, upper, 2, options, &study));
    for (size_t budget = 4; budget <= 16; budget += 4) {
        OK(FIND(palc, palc_run)(study, budget, simulate, NULL));
        CHECK(dlclose(palc) == 0 && (palc = dlopen(argv[1], RTLD_NOW)));
        if (blas) check_blas(blas);
    }
    double x[32];
    OK(FIND(palc, palc_get)(study, "x", x, 32, NULL, NULL));
    for (int i = 0; i < 16; i++) printf("%.17g %.17g\n", x[2 * i], x[2 * i + 1]);
    return 0;
}
