/* The exported functions. Each steps into Go under the guard of host.c. */
#include "_cgo_export.h"
#include "host.h"

#define IN_GO(call)                                 \
    visit v;                                        \
    palc_status status = host_enter(&v);            \
    if (status == PALC_OK) {                        \
        status = (palc_status)(call);               \
        host_leave(&v);                             \
    }                                               \
    return status

/* A handle is a number, and Go must never see it as a pointer. */
#define ID(handle) ((uintptr_t)(handle))
#define OUT(handle) ((uintptr_t *)(handle))

#define QUOTE(x) #x
#define VERSION(major, minor, patch) QUOTE(major) "." QUOTE(minor) "." QUOTE(patch)

const char *palc_version(void) { return VERSION(PALC_VERSION_MAJOR, PALC_VERSION_MINOR, PALC_VERSION_PATCH); }

palc_status palc_options_create(palc_options **options) { IN_GO(goOptionsCreate(OUT(options))); }

palc_status palc_options_destroy(palc_options *options) {
    if (host_forked()) return PALC_OK;
    IN_GO(goOptionsDestroy(ID(options)));
}

palc_status palc_options_set_number(palc_options *options, const char *name, double value) {
    IN_GO(goSetNumber(ID(options), name, value));
}

palc_status palc_options_set_text(palc_options *options, const char *name, const char *value) {
    IN_GO(goSetText(ID(options), name, value));
}

palc_status palc_options_set_array(palc_options *options, const char *name, const double *values, size_t rows, size_t cols) {
    IN_GO(goSetArray(ID(options), name, values, rows, cols));
}

palc_status palc_options_set_partition(palc_options *options, palc_partition_fn partition, void *user) {
    IN_GO(goSetPartition(ID(options), ID(partition), ID(user)));
}

palc_status palc_create(const double *lower, const double *upper, size_t d, const palc_options *options, palc_study **study) {
    IN_GO(goCreate(lower, upper, d, ID(options), OUT(study)));
}

palc_status palc_destroy(palc_study *study) {
    if (host_forked()) return PALC_OK;
    IN_GO(goDestroy(ID(study)));
}

palc_status palc_configure(palc_study *study, const palc_options *options) { IN_GO(goConfigure(ID(study), ID(options))); }

palc_status palc_save(palc_study *study, const char *path) { IN_GO(goSave(ID(study), path)); }

palc_status palc_load(const char *path, const palc_options *options, palc_study **study) {
    IN_GO(goLoad(path, ID(options), OUT(study)));
}

palc_status palc_from_json(const char *json, const palc_options *options, palc_study **study) {
    IN_GO(goFromJSON(json, ID(options), OUT(study)));
}

/* Never enters Go, so that a signal handler may call it. */
palc_status palc_cancel(palc_study *study) {
    slot *s = &host_slots[ID(study) % SLOTS];
    if (!study || __atomic_load_n(&s->handle, __ATOMIC_SEQ_CST) != ID(study)) return PALC_ERROR_HANDLE;
    __atomic_add_fetch(&s->cancels, 1, __ATOMIC_SEQ_CST);
    return PALC_OK;
}

palc_status palc_suggest(palc_study *study, double *x, size_t n, size_t d) { IN_GO(goSuggest(ID(study), x, n, d)); }

palc_status palc_observe(palc_study *study, const double *x, size_t n, size_t d, const double *y) {
    IN_GO(goObserve(ID(study), x, n, d, y));
}

palc_status palc_fail(palc_study *study, const double *x, size_t n, size_t d) { IN_GO(goFail(ID(study), x, n, d)); }

palc_status palc_retry(palc_study *study, const double *x, size_t n, size_t d) { IN_GO(goRetry(ID(study), x, n, d)); }

palc_status palc_withdraw(palc_study *study, const double *x, size_t n, size_t d) { IN_GO(goWithdraw(ID(study), x, n, d)); }

palc_status palc_correct(palc_study *study, size_t index, double y) { IN_GO(goCorrect(ID(study), index, y)); }

palc_status palc_remove(palc_study *study, size_t index) { IN_GO(goRemove(ID(study), index)); }

palc_status palc_begin_run(palc_study *study, size_t budget) { IN_GO(goBeginRun(ID(study), budget)); }

palc_status palc_predict(palc_study *study, const double *x, size_t n, size_t d, double *mean, double *sd) {
    IN_GO(goPredict(ID(study), x, n, d, mean, sd));
}

palc_status palc_interval(palc_study *study, const double *x, size_t n, size_t d, double level, double *lower, double *upper) {
    IN_GO(goInterval(ID(study), x, n, d, level, lower, upper));
}

palc_status palc_result_interval(palc_study *study, const double *x, size_t n, size_t d, double level, double *lower, double *upper) {
    IN_GO(goResultInterval(ID(study), x, n, d, level, lower, upper));
}

palc_status palc_gradient(palc_study *study, const double *x, size_t n, size_t d, double *gradient) {
    IN_GO(goGradient(ID(study), x, n, d, gradient));
}

palc_status palc_score(palc_study *study, const double *x, size_t n, size_t d, double *score) {
    IN_GO(goScore(ID(study), x, n, d, score));
}

palc_status palc_region(palc_study *study, const double *x, size_t n, size_t d, double *label, double *certainty) {
    IN_GO(goRegion(ID(study), x, n, d, label, certainty));
}

palc_status palc_get(palc_study *study, const char *name, double *values, size_t capacity, size_t *rows, size_t *cols) {
    IN_GO(goGet(ID(study), name, values, capacity, rows, cols));
}

palc_status palc_get_text(palc_study *study, const char *name, char *text, size_t capacity, size_t *length) {
    IN_GO(goGetText(ID(study), name, text, capacity, length));
}
