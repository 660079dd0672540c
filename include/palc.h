/* libpalc: partitioned active learning with Gaussian processes. SPDX-License-Identifier: BSD-3-Clause
 *
 * Points are row-major doubles: n rows of d inputs, in the user's units. Inputs are read during the
 * call and outputs go to the caller's buffers; no pointer is kept but a callback's `user`.
 * A study has m outputs: one, unless the option "outputs" names more. Results are n rows of m.
 * In a study with fields, a row that is observed or simulated goes on with each field's values; the property
 * "result_size" is its length.
 * A choice is the position of its label, from 0. Text and paths are UTF-8.
 *
 * Every call returns a status, and palc_last_error() gives the cause. A call that fails or is
 * cancelled leaves the study and the output buffers as they were, except with PALC_ERROR_NOT_SAVED.
 *
 * Any thread may call. Calls that compute take turns on a study; the others never wait for them.
 */
#ifndef PALC_H
#define PALC_H

#include <stddef.h>
#include <stdint.h>

#define PALC_VERSION_MAJOR 1
#define PALC_VERSION_MINOR 2
#define PALC_VERSION_PATCH 0

#ifdef __cplusplus
extern "C" {
#endif

typedef struct palc_study palc_study;
typedef struct palc_options palc_options;
typedef struct palc_surrogate palc_surrogate;
typedef struct palc_answer palc_answer;

/* Later releases may add values. */
typedef enum palc_status {
    PALC_OK = 0,
    PALC_ERROR_ARGUMENT = 1,  /* the message names the argument, the row and the value */
    PALC_ERROR_HANDLE = 2,    /* null, destroyed or of the wrong type */
    PALC_ERROR_STOPPED = 3,   /* the budget or the pool is used up, or the tolerance is met */
    PALC_ERROR_CALLBACK = 4,  /* a callback returned non-zero */
    PALC_ERROR_BUSY = 5,      /* a call that computes was made while the study waits for its partition function */
    PALC_ERROR_MEMORY = 6,
    PALC_ERROR_FILE = 7,
    PALC_ERROR_NOT_SAVED = 8, /* the study has taken the result, but could not autosave it */
    PALC_ERROR_CANCELLED = 9,
    PALC_ERROR_FORKED = 10,   /* called in a child made by fork() */
    PALC_ERROR_INTERNAL = 11  /* a bug in libpalc */
} palc_status;

/* Sets labels[i] to a whole number, the region of row i, and returns 0. It runs on the calling thread,
 * and must return: no longjmp and no C++ exception may leave it. */
typedef int (*palc_partition_fn)(const double *x, size_t n, size_t d, double *labels, void *user);

/* The same for a constraint: sets feasible[i] to 1 if row i may be run, and otherwise to 0. */
typedef int (*palc_feasible_fn)(const double *x, size_t n, size_t d, double *feasible, void *user);

/* Sets y to the m results at x, with NaN for any that the run did not give, and returns 0. Non-zero ends the loop.
 * An infinite result counts as not given. */
typedef int (*palc_simulate_fn)(const double *x, size_t d, double *y, void *user);

/* The version of the loaded library, as "major.minor.patch". */
const char *palc_version(void);

/* The message of this thread's latest failed call, in UTF-8. It is valid until the next one fails. */
const char *palc_last_error(void);

/* ---- Options: docs/options.md lists them. Values are checked by the call that uses them. ---- */

palc_status palc_options_create(palc_options **options);
palc_status palc_options_destroy(palc_options *options);
palc_status palc_options_set_number(palc_options *options, const char *name, double value);
/* A null value restores the default. */
palc_status palc_options_set_text(palc_options *options, const char *name, const char *value);
palc_status palc_options_set_array(palc_options *options, const char *name, const double *values, size_t rows, size_t cols);
/* `user` must outlive every study and surrogate that is given these options. */
palc_status palc_options_set_partition(palc_options *options, palc_partition_fn partition, void *user);
palc_status palc_options_set_feasible(palc_options *options, palc_feasible_fn feasible, void *user);

/* ---- Life cycle. `options` may be null. ---- */

palc_status palc_create(const double *lower, const double *upper, size_t d, const palc_options *options, palc_study **study);
/* Cancels any call in progress on the study. In a forked child it does nothing. */
palc_status palc_destroy(palc_study *study);
/* Changes options, other than names, kinds, outputs, fields, derived, log_inputs, log_output, candidates and seed.
 * "lower" and "upper" move the bounds, and "add_candidates" adds to the pool. */
palc_status palc_configure(palc_study *study, const palc_options *options);
/* Writes the study, atomically: on failure an earlier file stays whole. Results of this study that are in that file,
 * and that it has never seen, are kept. */
palc_status palc_save(palc_study *study, const char *path);
/* Applies `options` as palc_configure does. A partition or feasible function must be given again among them. */
palc_status palc_load(const char *path, const palc_options *options, palc_study **study);
/* The same from memory, such as the property "json". */
palc_status palc_from_json(const char *json, const palc_options *options, palc_study **study);
/* Makes the calls now computing on the study return PALC_ERROR_CANCELLED. Safe in a signal handler,
 * and so it sets no message. */
palc_status palc_cancel(palc_study *study);

/* ---- Runs ---- */

/* Writes the next n points to x. They are pending until observed, failed or withdrawn. */
palc_status palc_suggest(palc_study *study, double *x, size_t n, size_t d);
/* The same with some inputs held. `fixed` has d values, and NaN leaves an input free. */
palc_status palc_suggest_fixed(palc_study *study, double *x, size_t n, size_t d, const double *fixed);
/* Records results, suggested or not, in any order. A rounded point still matches its pending one. NaN marks
 * a missing output, but a row needs one result. The property "warnings" then says what looks like a mistake. */
palc_status palc_observe(palc_study *study, const double *x, size_t n, size_t d, const double *y);
/* The same, but a row with no result is a failed run. `noise_sd` is null, or has the standard deviation
 * of each result's noise: 0 if it is exact, and NaN if that is not known. */
palc_status palc_observe_table(palc_study *study, const double *x, size_t n, size_t d, const double *y, const double *noise_sd);
/* Records runs that gave no result. They use up budget, and suggestions keep away from them. */
palc_status palc_fail(palc_study *study, const double *x, size_t n, size_t d);
/* Has pending or failed points suggested again, first. Use it when a worker is lost. */
palc_status palc_retry(palc_study *study, const double *x, size_t n, size_t d);
/* Forgets pending or failed points. */
palc_status palc_withdraw(palc_study *study, const double *x, size_t n, size_t d);
/* Replaces the response of an observation, or removes it. Observations are counted from 0, in the order in which this
 * study last gave them, though another writer has since removed some. */
palc_status palc_correct(palc_study *study, size_t index, double y);
palc_status palc_correct_outputs(palc_study *study, size_t index, const double *y);
palc_status palc_remove(palc_study *study, size_t index);

/* Suggests, simulates and observes until the study has `budget` runs in all or a stop rule is met.
 * With a budget of 0, the study's own rules decide. Pending points are run first. It goes on if an autosave
 * fails, and returns PALC_ERROR_NOT_SAVED if the file is still behind at the end. Unless "n_initial" is set, the
 * opening design takes at most half of the budget. If the solver seems broken, the loop ends with PALC_OK:
 * "stop_reason" is then "failures", and "warnings" says why. */
palc_status palc_run(palc_study *study, size_t budget, palc_simulate_fn simulate, void *user);
/* The same until the runs have a cost in all, in the units of the study's fidelity. */
palc_status palc_run_to_cost(palc_study *study, double cost, palc_simulate_fn simulate, void *user);
/* The first step of palc_run, for a loop of your own: then suggest while "remaining" is positive. */
palc_status palc_begin_run(palc_study *study, size_t budget);

/* ---- Predictions. Each buffer has n × m values, the gradient n × m × d, and the score n.
 *
 * A point may leave out a fidelity. d is then one less, and the gradient has no slope along the level. ---- */

/* `sd` is that of the response without its noise. It may be null, which is faster. */
palc_status palc_predict(palc_study *study, const double *x, size_t n, size_t d, double *mean, double *sd);
/* The central interval that holds the response with probability `level`. */
palc_status palc_interval(palc_study *study, const double *x, size_t n, size_t d, double level, double *lower, double *upper);
/* The same for the result of a run, which has its noise. */
palc_status palc_result_interval(palc_study *study, const double *x, size_t n, size_t d, double level, double *lower, double *upper);
palc_status palc_gradient(palc_study *study, const double *x, size_t n, size_t d, double *gradient);
/* The drop in weighted mean variance that a run at each point would bring. */
palc_status palc_score(palc_study *study, const double *x, size_t n, size_t d, double *score);
/* Each point's region, and the probability that it lies there. `certainty` may be null. */
palc_status palc_region(palc_study *study, const double *x, size_t n, size_t d, double *label, double *certainty);

/* ---- Questions. Each buffer has n values. "best", "sensitivity" and "exceedance" are properties. ---- */

/* The chance that a run would give a result that meets every limit. */
palc_status palc_probability(palc_study *study, const double *x, size_t n, size_t d, double *probability);
/* The chance that a run fails, or lacks an output that the limits or the goal need. */
palc_status palc_failure_probability(palc_study *study, const double *x, size_t n, size_t d, double *probability);
/* 1 for a point that is within the bounds and meets the constraints, and otherwise 0. */
palc_status palc_allowed(palc_study *study, const double *x, size_t n, size_t d, double *allowed);
/* Writes one self-contained HTML page about the study. */
palc_status palc_report(palc_study *study, const char *path);

/* ---- Properties and options by name: docs/options.md lists them. ----
 *
 * Both calls report the size, and write the value only if it fits in `capacity`; so check the size.
 * Ask with a capacity of 0 to learn it. Text needs *length + 1 bytes. Size outputs may be null. */

palc_status palc_get(palc_study *study, const char *name, double *values, size_t capacity, size_t *rows, size_t *cols);
palc_status palc_get_text(palc_study *study, const char *name, char *text, size_t capacity, size_t *length);

/* ---- A frozen surrogate. Later runs do not change it, and it outlives its study.
 *
 * Any number of threads may use it at once. Predict, gradient and region take no lock and make no system call, and work
 * after fork(), unless the partition is your own function, or an output is derived or has no result.
 * Buffers are as for a study. ---- */

palc_status palc_surrogate_create(palc_study *study, palc_surrogate **surrogate);
/* Fits nothing. Every later release gives the same numbers from the file, up to rounding. */
palc_status palc_surrogate_load(const char *path, palc_surrogate **surrogate);
palc_status palc_surrogate_from_json(const char *json, palc_surrogate **surrogate);
palc_status palc_surrogate_destroy(palc_surrogate *surrogate);
palc_status palc_surrogate_save(const palc_surrogate *surrogate, const char *path);
/* Writes the mean as C99 that needs only libm. wing.c defines void wing(const double *x, double *y). */
palc_status palc_surrogate_export(const palc_surrogate *surrogate, const char *path);

palc_status palc_surrogate_predict(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, double *mean, double *sd);
palc_status palc_surrogate_gradient(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, double *gradient);
palc_status palc_surrogate_region(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, double *label, double *certainty);
/* If `noise` is not 0, the interval is for the result of a run. */
palc_status palc_surrogate_interval(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, double level, int noise,
                                    double *lower, double *upper);
/* The n × n covariance of one output, counted from 0. */
palc_status palc_surrogate_covariance(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, size_t output, double *covariance);
/* Joint draws of one output: `draws` rows of n values. */
palc_status palc_surrogate_sample(const palc_surrogate *surrogate, const double *x, size_t n, size_t d, size_t output, size_t draws,
                                  uint64_t seed, double *y);

/* As palc_get: "lower", "upper", and "components", which has a row for each output. As text: "names", "kinds", "outputs", "fields" and "json". */
palc_status palc_surrogate_get(const palc_surrogate *surrogate, const char *name, double *values, size_t capacity, size_t *rows, size_t *cols);
palc_status palc_surrogate_get_text(const palc_surrogate *surrogate, const char *name, char *text, size_t capacity, size_t *length);

/* ---- Questions with arguments, such as "match", "front" and the predictions of a field: docs/options.md lists them.
 *
 * `arguments` may be null, and so may `answer` if it is not wanted. An answer has named parts, which are read as
 * properties are. Its text "warnings" has one on each line, and "arrays" and "texts" list its parts. ---- */

palc_status palc_ask(palc_study *study, const char *question, const palc_options *arguments, palc_answer **answer);
palc_status palc_surrogate_ask(const palc_surrogate *surrogate, const char *question, const palc_options *arguments, palc_answer **answer);
palc_status palc_answer_get(const palc_answer *answer, const char *name, double *values, size_t capacity, size_t *rows, size_t *cols);
palc_status palc_answer_get_text(const palc_answer *answer, const char *name, char *text, size_t capacity, size_t *length);
palc_status palc_answer_destroy(palc_answer *answer);

#ifdef __cplusplus
}
#endif

#endif
