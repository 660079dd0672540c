/* The exported functions. Each steps into Go under the guard of host.c. */
#include "../internal/base/simd/simd.h"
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
    if (system_forked()) return PALC_OK;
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
    IN_GO(goSetFunction(ID(options), "partition", ID(partition), ID(user)));
}

palc_status palc_options_set_feasible(palc_options *options, palc_feasible_fn feasible, void *user) {
    IN_GO(goSetFunction(ID(options), "feasible", ID(feasible), ID(user)));
}

palc_status palc_create(const double *lower, const double *upper, size_t d, const palc_options *options, palc_study **study) {
    IN_GO(goCreate(lower, upper, d, ID(options), OUT(study)));
}

palc_status palc_destroy(palc_study *study) {
    if (system_forked()) return PALC_OK;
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

palc_status palc_suggest(palc_study *study, double *x, size_t n, size_t d) { IN_GO(goSuggest(ID(study), x, n, d, NULL)); }

palc_status palc_suggest_fixed(palc_study *study, double *x, size_t n, size_t d, const double *fixed) {
    IN_GO(goSuggest(ID(study), x, n, d, fixed));
}

palc_status palc_observe_table(palc_study *study, const double *x, size_t n, size_t d, const double *y, const double *noise_sd) {
    IN_GO(goObserveTable(ID(study), x, n, d, y, noise_sd));
}

palc_status palc_correct_outputs(palc_study *study, size_t index, const double *y) { IN_GO(goCorrectOutputs(ID(study), index, y)); }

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

palc_status palc_probability(palc_study *study, const double *x, size_t n, size_t d, double *probability) {
    IN_GO(goProbability(ID(study), x, n, d, probability));
}

palc_status palc_failure_probability(palc_study *study, const double *x, size_t n, size_t d, double *probability) {
    IN_GO(goFailureProbability(ID(study), x, n, d, probability));
}

palc_status palc_allowed(palc_study *study, const double *x, size_t n, size_t d, double *allowed) {
    IN_GO(goAllowed(ID(study), x, n, d, allowed));
}

palc_status palc_report(palc_study *study, const char *path) { IN_GO(goReport(ID(study), path)); }

palc_status palc_surrogate_create(palc_study *study, palc_surrogate **surrogate) { IN_GO(goSurrogateCreate(ID(study), OUT(surrogate))); }

palc_status palc_surrogate_load(const char *path, palc_surrogate **surrogate) { IN_GO(goSurrogateLoad(path, OUT(surrogate))); }

palc_status palc_surrogate_from_json(const char *json, palc_surrogate **surrogate) { IN_GO(goSurrogateFromJSON(json, OUT(surrogate))); }

palc_status palc_surrogate_destroy(palc_surrogate *surrogate) {
    if (system_forked()) return PALC_OK;
    IN_GO(goSurrogateDestroy(ID(surrogate)));
}

palc_status palc_surrogate_save(const palc_surrogate *surrogate, const char *path) { IN_GO(goSurrogateSave(ID(surrogate), path)); }

palc_status palc_surrogate_export(const palc_surrogate *surrogate, const char *path) { IN_GO(goSurrogateExport(ID(surrogate), path)); }

/* Answers from the surrogate's tables, without Go, and returns whether it could. If not, Go answers or says why not. */
static int answered(const palc_surrogate *surrogate, int question, const double *x, size_t n, size_t d, double *first, double *second) {
    slot *s = &host_slots[ID(surrogate) % SLOTS];
    int outcome = REFUSED;
    if (!surrogate || !x || !first || n > MOST_VALUES) return 0;
    uint64_t *seat = host_take_seat(ID(surrogate));
    if (!seat) return 0;
    if (__atomic_load_n(&s->handle, __ATOMIC_SEQ_CST) == ID(surrogate) && s->ask && s->inputs == d) {
        fenv_t host;
        fegetenv(&host);
        fesetenv(FE_DFL_ENV);
        outcome = ((__typeof__(routines_portable.ask))s->ask)((const int32_t *)s->code, (const double *)s->data, (const double *)s->factors,
                                                              question, x, NULL, n, first, second);
        fesetenv(&host);
    }
    host_leave_seat(seat);
    return outcome == ANSWERED;
}

palc_status palc_surrogate_predict(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, double *mean, double *sd) {
    if (answered(surrogate, MEANS, x, n, d, mean, sd)) return PALC_OK;
    IN_GO(goSurrogatePredict(ID(surrogate), x, n, d, mean, sd));
}

palc_status palc_surrogate_gradient(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, double *gradient) {
    if (answered(surrogate, GRADIENTS, x, n, d, gradient, NULL)) return PALC_OK;
    IN_GO(goSurrogateGradient(ID(surrogate), x, n, d, gradient));
}

palc_status palc_surrogate_region(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, double *label, double *certainty) {
    if (answered(surrogate, REGIONS, x, n, d, label, certainty)) return PALC_OK;
    IN_GO(goSurrogateRegion(ID(surrogate), x, n, d, label, certainty));
}

palc_status palc_surrogate_interval(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, double level, int noise,
                                    double *lower, double *upper) {
    IN_GO(goSurrogateInterval(ID(surrogate), x, n, d, level, noise, lower, upper));
}

palc_status palc_surrogate_covariance(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, size_t output, double *covariance) {
    IN_GO(goSurrogateCovariance(ID(surrogate), x, n, d, output, covariance));
}

palc_status palc_surrogate_sample(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, size_t output, size_t draws,
                                  uint64_t seed, double *y) {
    IN_GO(goSurrogateSample(ID(surrogate), x, n, d, output, draws, seed, y));
}

palc_status palc_surrogate_get(const palc_surrogate *surrogate, const char *name, double *values, size_t capacity, size_t *rows, size_t *cols) {
    IN_GO(goSurrogateGet(ID(surrogate), name, values, capacity, rows, cols));
}

palc_status palc_surrogate_get_text(const palc_surrogate *surrogate, const char *name, char *text, size_t capacity, size_t *length) {
    IN_GO(goSurrogateGetText(ID(surrogate), name, text, capacity, length));
}

palc_status palc_ask(palc_study *study, const char *question, const palc_options *arguments, palc_answer **answer) {
    IN_GO(goAsk(ID(study), question, ID(arguments), OUT(answer)));
}

palc_status palc_surrogate_ask(const palc_surrogate *surrogate, const char *question, const palc_options *arguments, palc_answer **answer) {
    IN_GO(goSurrogateAsk(ID(surrogate), question, ID(arguments), OUT(answer)));
}

palc_status palc_answer_get(const palc_answer *answer, const char *name, double *values, size_t capacity, size_t *rows, size_t *cols) {
    IN_GO(goAnswerGet(ID(answer), name, values, capacity, rows, cols));
}

palc_status palc_answer_get_text(const palc_answer *answer, const char *name, char *text, size_t capacity, size_t *length) {
    IN_GO(goAnswerGetText(ID(answer), name, text, capacity, length));
}

palc_status palc_answer_destroy(palc_answer *answer) {
    if (system_forked()) return PALC_OK;
    IN_GO(goAnswerDestroy(ID(answer)));
}
