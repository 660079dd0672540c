/* Usage: safety CASE. Each case is a way in which a library could harm its host. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <palc.h>

#include "check.h"

static palc_study *study;

static palc_study *create(palc_partition_fn partition) {
    palc_options *options;
    palc_study *created;
    OK(palc_options_create(&options));
    OK(palc_options_set_number(options, "seed", 7));
    OK(palc_options_set_number(options, "n_initial", 12));
    if (partition) OK(palc_options_set_partition(options, partition, (void *)1));
    OK(palc_create(lower, upper, 2, options, &created));
    OK(palc_options_destroy(options));
    return created;
}

static size_t rows(const char *name) {
    size_t count;
    OK(palc_get(study, name, NULL, 0, &count, NULL));
    return count;
}

static void *campaign(void *x) {
    palc_study *own = create(NULL);
    OK(palc_run(own, 16, simulate, NULL));
    OK(palc_get(own, "x", x, 32, NULL, NULL));
    OK(palc_destroy(own));
    return NULL;
}

static void points(void) {
    double x[32];
    campaign(x);
    for (int i = 0; i < 16; i++) printf("%.17g %.17g\n", x[2 * i], x[2 * i + 1]);
}

static void handles(void) {
    double x[2] = {0.5, 0.5}, y = 1;
    palc_options *options;
    palc_study *stale = create(NULL);
    OK(palc_destroy(stale));
    study = create(NULL); /* it takes the freed slot */
    OK(palc_options_create(&options));
    palc_study *const bad[] = {NULL, stale, (palc_study *)options, (palc_study *)x};
    for (int i = 0; i < 4; i++) {
        CHECK(palc_suggest(bad[i], x, 1, 2) == PALC_ERROR_HANDLE && strstr(palc_last_error(), "study"));
        CHECK(palc_run(bad[i], 1, simulate, NULL) == PALC_ERROR_HANDLE);
        CHECK(palc_destroy(bad[i]) == PALC_ERROR_HANDLE);
    }
    CHECK(palc_cancel(NULL) == PALC_ERROR_HANDLE && palc_cancel(stale) == PALC_ERROR_HANDLE);
    const size_t absurd[] = {SIZE_MAX, SIZE_MAX / 2 + 1, (size_t)1 << 40};
    for (int i = 0; i < 3; i++) {
        CHECK(palc_observe(study, x, absurd[i], 2, &y) == PALC_ERROR_ARGUMENT);
        CHECK(palc_predict(study, x, 1, absurd[i], &y, NULL) == PALC_ERROR_ARGUMENT);
        CHECK(palc_suggest(study, x, absurd[i], 2) == PALC_ERROR_ARGUMENT);
        CHECK(palc_remove(study, absurd[i]) == PALC_ERROR_ARGUMENT);
        CHECK(palc_create(lower, upper, absurd[i], NULL, &stale) == PALC_ERROR_ARGUMENT);
        CHECK(palc_options_set_array(options, "reference", x, absurd[i], absurd[i]) == PALC_ERROR_ARGUMENT);
    }
    CHECK(palc_suggest(study, x, 1, 1) == PALC_ERROR_ARGUMENT && palc_suggest(study, NULL, 1, 2) == PALC_ERROR_ARGUMENT);
    CHECK(palc_observe(study, x, 1, 2, NULL) == PALC_ERROR_ARGUMENT && strstr(palc_last_error(), "y is null"));
    CHECK(palc_create(lower, upper, 2, NULL, NULL) == PALC_ERROR_ARGUMENT && palc_save(study, NULL) == PALC_ERROR_ARGUMENT);
    CHECK(rows("x") == 0 && rows("pending") == 0);
    char text[5] = "....";
    size_t length;
    OK(palc_get_text(study, "strategy", text, 4, &length));
    CHECK(length == 4 && strcmp(text, "....") == 0);
    OK(palc_get_text(study, "strategy", text, 5, NULL));
    CHECK(strcmp(text, "palc") == 0);
}

static void *share(void *unused) {
    double x[2], y;
    OK(palc_suggest(study, x, 1, 2));
    simulate(x, 2, &y, unused);
    OK(palc_observe(study, x, 1, 2, &y));
    return NULL;
}

static void threads(void) {
    enum { THREADS = 24 };
    static double want[32], got[THREADS][32];
    pthread_t own[THREADS], shared[THREADS];
    campaign(want);
    study = create(NULL);
    for (int i = 0; i < THREADS; i++)
        CHECK(!pthread_create(&own[i], NULL, campaign, got[i]) && !pthread_create(&shared[i], NULL, share, NULL));
    for (int i = 0; i < THREADS; i++)
        CHECK(!pthread_join(own[i], NULL) && !pthread_join(shared[i], NULL) && memcmp(got[i], want, sizeof want) == 0);
    CHECK(rows("x") == THREADS && rows("pending") == 0);
}

enum { LONG_BATCH = 20000 };
static palc_surrogate *doomed;
static double middles[2 * LONG_BATCH], middle_mean;

static void *predict_until_destroyed(void *means) {
    palc_status status;
    while ((status = palc_surrogate_predict(doomed, middles, LONG_BATCH, 2, means, NULL)) == PALC_OK)
        CHECK(((double *)means)[LONG_BATCH - 1] == middle_mean);
    CHECK(status == PALC_ERROR_HANDLE);
    return NULL;
}

/* Destroying a surrogate waits for its readers: none writes a mean afterwards. */
static void readers(void) {
    enum { THREADS = 4, ROUNDS = 10, PAUSE_MICROSECONDS = 5000 };
    static double means[THREADS][LONG_BATCH];
    pthread_t reading[THREADS];
    study = create(NULL);
    OK(palc_run(study, 16, simulate, NULL));
    for (int i = 0; i < 2 * LONG_BATCH; i++) middles[i] = 0.5;
    for (int round = 0; round < ROUNDS; round++) {
        OK(palc_surrogate_create(study, &doomed));
        OK(palc_surrogate_predict(doomed, middles, 1, 2, &middle_mean, NULL));
        for (int i = 0; i < THREADS; i++) CHECK(!pthread_create(&reading[i], NULL, predict_until_destroyed, means[i]));
        usleep(PAUSE_MICROSECONDS);
        OK(palc_surrogate_destroy(doomed));
        for (int i = 0; i < THREADS; i++) means[i][LONG_BATCH - 2] = -1;
        for (int i = 0; i < THREADS; i++) CHECK(!pthread_join(reading[i], NULL) && means[i][LONG_BATCH - 2] == -1);
    }
}

static int meddle(const double *x, size_t n, size_t d, double *labels, void *user) {
    CHECK(user == (void *)1 && syscall(SYS_gettid) == getpid());
    CHECK(palc_predict(study, x, n, d, labels, NULL) == PALC_ERROR_BUSY);
    OK(palc_observe(study, x, 1, d, x));
    OK(palc_destroy(study));
    memset(labels, 0, n * sizeof *labels);
    return 0;
}

static int refuse(const double *x, size_t n, size_t d, double *labels, void *user) {
    (void)x, (void)n, (void)d, (void)labels, (void)user;
    return 5;
}

static void callbacks(void) {
    double x[2] = {0.5, 0.5}, y = -1;
    study = create(meddle);
    CHECK(palc_predict(study, x, 1, 2, &y, NULL) == PALC_ERROR_CANCELLED && y == -1);
    CHECK(palc_predict(create(refuse), x, 1, 2, &y, NULL) == PALC_ERROR_CALLBACK && strstr(palc_last_error(), "returned 5"));
}

static void forking(void) {
    double x[2];
    study = create(NULL);
    if (fork() == 0) _exit(!(palc_suggest(study, x, 1, 2) == PALC_ERROR_FORKED && strstr(palc_last_error(), "spawn") && !palc_destroy(study)));
    int status;
    CHECK(wait(&status) > 0 && status == 0);
    OK(palc_suggest(study, x, 1, 2));
}

static double seconds(clockid_t of) {
    struct timespec t;
    clock_gettime(of, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static double now(void) { return seconds(CLOCK_MONOTONIC); }

static volatile double worked_before_alarm;

static void on_alarm(int number) {
    volatile char large[16384]; /* more than a goroutine's stack */
    for (size_t i = 0; i < sizeof large; i++) large[i] = (char)number;
    worked_before_alarm = seconds(CLOCK_PROCESS_CPUTIME_ID);
    palc_cancel(study);
}

static void cancelling(void) {
    enum { N = 5000 };
    static double x[2 * N], y[N];
    for (int i = 0; i < 2 * N; i++) y[i / 2] += sin(20 * (x[i] = drand48()));
    study = create(NULL);
    OK(palc_observe(study, x, N, 2, y));
    for (int tenths = 1; tenths < 20; tenths *= 4) {
        signal(SIGALRM, on_alarm); /* without SA_ONSTACK */
        setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {tenths / 10, tenths % 10 * 100000}}, NULL);
        const double began = now();
        CHECK(palc_suggest(study, x, 1, 2) == PALC_ERROR_CANCELLED);
        /* On a busy machine, a second of work takes longer than a second. */
        CHECK(now() - began < tenths / 10.0 + 1 || seconds(CLOCK_PROCESS_CPUTIME_ID) - worked_before_alarm < 1);
        struct sigaction action;
        CHECK(!sigaction(SIGALRM, NULL, &action) && action.sa_handler == on_alarm && action.sa_flags & SA_ONSTACK);
    }
    CHECK(rows("x") == N && rows("pending") == 0);
}

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW };

static int under_traps(const double *x, size_t n, size_t d, double *labels, void *user) {
    (void)user;
    CHECK(fegetexcept() == TRAPS && fegetround() == FE_UPWARD);
    for (size_t i = 0; i < n; i++) labels[i] = x[i * d] > 0.5;
    return 0;
}

static void traps(void) {
    double want[32], got[32], x[2] = {0.5, 0.5}, nothing = NAN;
    feenableexcept(TRAPS);
    campaign(got);
    fesetround(FE_UPWARD);
    study = create(under_traps);
    OK(palc_run(study, 15, simulate, NULL));
    feclearexcept(FE_ALL_EXCEPT);
    CHECK(palc_observe(study, x, 1, 2, &nothing) == PALC_ERROR_ARGUMENT);
    OK(palc_suggest(study, x, 1, 2));
    CHECK(fegetexcept() == TRAPS && fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT));
    fesetenv(FE_DFL_ENV);
    campaign(want);
    CHECK(memcmp(got, want, sizeof want) == 0);
}

static long status_field(const char *format) {
    char line[256];
    long value = -1;
    FILE *status = fopen("/proc/self/status", "r");
    while (fgets(line, sizeof line, status)) sscanf(line, format, &value);
    fclose(status);
    CHECK(value > 0);
    return value;
}

static void cycles(void) {
    long kilobytes = 0, thread_count = 0;
    for (int i = 0; i < 12000; i++) {
        double x[6] = {0.1, 0.2, 0.5, 0.9, 0.8, 0.3}, y[3] = {1, 2, 4}, sd[3];
        study = create(NULL);
        OK(palc_observe(study, x, 3, 2, y));
        OK(palc_predict(study, x, 3, 2, y, sd));
        CHECK(palc_remove(study, 9) == PALC_ERROR_ARGUMENT);
        OK(palc_destroy(study));
        if (i == 2000) kilobytes = status_field("VmRSS: %ld"), thread_count = status_field("Threads: %ld");
    }
    CHECK(status_field("VmRSS: %ld") < kilobytes + 8000 && status_field("Threads: %ld") <= thread_count + 2 + sysconf(_SC_NPROCESSORS_ONLN));
}

int main(int argc, char **argv) {
    const struct {
        const char *name;
        void (*run)(void);
    } cases[] = {{"points", points},   {"handles", handles},       {"threads", threads}, {"callbacks", callbacks},
                 {"forking", forking}, {"cancelling", cancelling}, {"traps", traps},     {"cycles", cycles},
                 {"readers", readers}};
    for (size_t i = 0; argc == 2 && i < sizeof cases / sizeof *cases; i++)
        if (strcmp(argv[1], cases[i].name) == 0) return cases[i].run(), EXIT_SUCCESS;
    return EXIT_FAILURE;
}
