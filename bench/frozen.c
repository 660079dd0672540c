/* Times a saved surrogate's mean. Usage: frozen FILE INPUTS
 * Prints microseconds a point: in a batch, one a call, and one a call on each of two threads. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "palc.h"

enum { POINTS = 10000, MOST_INPUTS = 20, ROUNDS = 15 };

static palc_surrogate *surrogate;
static size_t d;
static double x[POINTS * MOST_INPUTS], means[2][POINTS];

static void check(palc_status status) {
    if (status == PALC_OK) return;
    fprintf(stderr, "%s\n", palc_last_error());
    exit(1);
}

static void *one_by_one(void *mean) {
    for (size_t i = 0; i < POINTS; i++) check(palc_surrogate_predict(surrogate, x + i * d, 1, d, (double *)mean + i, NULL));
    return NULL;
}

static void batch(void) { check(palc_surrogate_predict(surrogate, x, POINTS, d, means[0], NULL)); }

static void one_thread(void) { one_by_one(means[0]); }

static void two_threads(void) {
    pthread_t other;
    if (pthread_create(&other, NULL, one_by_one, means[1])) exit(1);
    one_thread();
    pthread_join(other, NULL);
}

static double microseconds(void (*work)(void)) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    work();
    clock_gettime(CLOCK_MONOTONIC, &end);
    return 1e6 * (double)(end.tv_sec - start.tv_sec) + 1e-3 * (double)(end.tv_nsec - start.tv_nsec);
}

int main(int argc, char **argv) {
    if (argc != 3 || (d = strtoul(argv[2], NULL, 10)) > MOST_INPUTS) return 2;
    check(palc_surrogate_load(argv[1], &surrogate));
    for (size_t i = 0; i < POINTS * d; i++) x[i] = rand() / (double)RAND_MAX;
    double together = INFINITY, alone = INFINITY, paired = INFINITY;
    for (int turn = 0; turn < ROUNDS; turn++) {
        together = fmin(together, microseconds(batch));
        alone = fmin(alone, microseconds(one_thread));
        paired = fmin(paired, microseconds(two_threads));
    }
    printf("%g %g %g\n", together / POINTS, alone / POINTS, paired / (2 * POINTS));
    return palc_surrogate_destroy(surrogate);
}
