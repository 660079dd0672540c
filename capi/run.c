/* The run loop. It is in C so that the host's solver never runs beneath a Go frame. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "host.h"

enum { FEW_RESULTS = 128 };

static uint64_t cancels(const palc_study *study) {
    return __atomic_load_n(&host_slots[(uintptr_t)study % SLOTS].cancels, __ATOMIC_SEQ_CST);
}

/* Sets *found to whether the loop has another point, and x to that point. */
static palc_status next(palc_study *study, double *x, size_t d, size_t *found) {
    palc_answer *answer = NULL;
    palc_status status = palc_ask(study, "next", NULL, &answer);
    if (status != PALC_OK) return status;
    status = palc_answer_get(answer, "x", x, d, found, NULL);
    palc_answer_destroy(answer);
    return status;
}

static palc_status record(palc_study *study, const double *x, size_t d, const double *y, size_t size) {
    palc_options *arguments = NULL;
    palc_status status = palc_options_create(&arguments);
    if (status != PALC_OK) return status;
    status = palc_options_set_array(arguments, "x", x, 1, d);
    if (status == PALC_OK) status = palc_options_set_array(arguments, "y", y, 1, size);
    if (status == PALC_OK) status = palc_options_set_number(arguments, "chosen", 1);
    if (status == PALC_OK) status = palc_ask(study, "record", arguments, NULL);
    palc_options_destroy(arguments);
    return status;
}

static palc_status run_one(palc_study *study, const double *x, size_t d, double *y, size_t size, palc_simulate_fn simulate, void *user) {
    for (size_t k = 0; k < size; k++) y[k] = NAN;
    if (simulate(x, d, y, user) != 0) return host_fail(PALC_ERROR_CALLBACK, "simulate returned non-zero; its point is still pending");
    const palc_status status = record(study, x, d, y, size);
    if (status == PALC_ERROR_ARGUMENT) palc_fail(study, x, 1, d); /* or it would stop every later loop too */
    return status == PALC_ERROR_NOT_SAVED ? PALC_OK : status;     /* each change tries again */
}

static palc_status begin(palc_study *study, const char *measure, double budget) {
    palc_options *arguments = NULL;
    palc_status status = palc_options_create(&arguments);
    if (status != PALC_OK) return status;
    status = palc_options_set_number(arguments, measure, budget);
    if (status == PALC_OK) status = palc_ask(study, "begin", arguments, NULL);
    palc_options_destroy(arguments);
    return status;
}

/* Closes the loop. An earlier error keeps its status and its message. */
static palc_status end(palc_study *study, palc_status status) {
    char message[1024];
    snprintf(message, sizeof message, "%s", palc_last_error());
    const palc_status closed = palc_ask(study, "end", NULL, NULL);
    return status == PALC_OK ? closed : host_fail(status, message);
}

static palc_status run(palc_study *study, const char *measure, double budget, palc_simulate_fn simulate, void *user) {
    if (!simulate) return host_fail(PALC_ERROR_ARGUMENT, "simulate is null");
    const uint64_t cancels_before = cancels(study);
    size_t d = 0, found = 0;
    double size = 0;
    palc_status status = palc_get(study, "lower", NULL, 0, &d, NULL);
    if (status == PALC_OK) status = palc_get(study, "result_size", &size, 1, NULL, NULL);
    if (status == PALC_OK) status = begin(study, measure, budget);
    if (status != PALC_OK) return status;

    /* Only a field's results go on the heap, so a solver that leaves by longjmp or an exception leaks nothing else. */
    double x[d], few[FEW_RESULTS], *y = size > FEW_RESULTS ? malloc((size_t)size * sizeof *y) : few;
    if (!y) status = host_fail(PALC_ERROR_MEMORY, "there is no memory for a run's results");
    while (status == PALC_OK) {
        status = cancels(study) != cancels_before ? host_fail(PALC_ERROR_CANCELLED, "cancelled") : next(study, x, d, &found);
        if (status != PALC_OK || found == 0) break;
        status = run_one(study, x, d, y, (size_t)size, simulate, user);
    }
    if (y != few) free(y);
    return end(study, status);
}

palc_status palc_run(palc_study *study, size_t budget, palc_simulate_fn simulate, void *user) {
    return run(study, "budget", (double)budget, simulate, user);
}

palc_status palc_run_to_cost(palc_study *study, double cost, palc_simulate_fn simulate, void *user) {
    return run(study, "cost", cost, simulate, user);
}
