/* The run loop. It is in C so that the host's solver never runs beneath a Go frame. */
#include <math.h>

#include "host.h"

static uint64_t cancels(const palc_study *study) {
    return __atomic_load_n(&host_slots[(uintptr_t)study % SLOTS].cancels, __ATOMIC_SEQ_CST);
}

static palc_status run_one(palc_study *study, size_t d, size_t m, palc_simulate_fn simulate, void *user) {
    double x[d], y[m];
    for (size_t k = 0; k < m; k++) y[k] = NAN;
    palc_status status = palc_suggest(study, x, 1, d);
    if (status != PALC_OK) return status;
    if (simulate(x, d, y, user) != 0) return host_fail(PALC_ERROR_CALLBACK, "simulate returned non-zero; its point is still pending");
    for (size_t k = 0; k < m; k++)
        if (!isfinite(y[k])) y[k] = NAN;
    return palc_observe_table(study, x, 1, d, y, NULL);
}

palc_status palc_run(palc_study *study, size_t budget, palc_simulate_fn simulate, void *user) {
    if (!simulate) return host_fail(PALC_ERROR_ARGUMENT, "simulate is null");
    const uint64_t cancels_before = cancels(study);
    size_t d = 0, m = 0;
    palc_status status = palc_get(study, "lower", NULL, 0, &d, NULL);
    if (status == PALC_OK) status = palc_get(study, "limits", NULL, 0, &m, NULL);
    if (status == PALC_OK) status = palc_begin_run(study, budget);
    while (status == PALC_OK) {
        if (cancels(study) != cancels_before) return host_fail(PALC_ERROR_CANCELLED, "cancelled");
        double remaining = 0;
        status = palc_get(study, "remaining", &remaining, 1, NULL, NULL);
        if (remaining == 0) break;
        status = run_one(study, d, m, simulate, user);
    }
    return status;
}
