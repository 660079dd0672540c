/* Usage: signals CASE. The host's signals work as they did before it called the library. */
#define _GNU_SOURCE
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/seccomp.h>
#include <palc.h>

#include "check.h"

static palc_study *campaign(void) {
    palc_study *study;
    OK(palc_create(lower, upper, 2, NULL, &study));
    OK(palc_run(study, 14, simulate, NULL));
    return study;
}

static volatile sig_atomic_t handled;

static void with_a_large_frame(int number) {
    volatile char frame[500000];
    for (size_t i = sizeof frame; i-- > 0;) frame[i] = (char)number;
    handled++;
}

static void *raise_after_a_call(void *unused) {
    campaign();
    raise(SIGUSR1);
    return unused;
}

static void handlers(void) {
    pthread_t thread;
    signal(SIGUSR1, with_a_large_frame);
    raise_after_a_call(NULL);
    CHECK(!pthread_create(&thread, NULL, raise_after_a_call, NULL) && !pthread_join(thread, NULL) && handled == 2);
}

static void masks(void) {
    sigset_t all, before, after;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, NULL);
    pthread_sigmask(SIG_SETMASK, NULL, &before);
    campaign();
    pthread_sigmask(SIG_SETMASK, NULL, &after);
    for (int number = 1; number < 32; number++) CHECK(sigismember(&before, number) == sigismember(&after, number));
    int received = 0;
    kill(getpid(), SIGUSR2); /* no thread of the library may take it */
    CHECK(!sigwait(&all, &received) && received == SIGUSR2);
}

/* Strict seccomp ends the thread at any system call but read, write and exit. */
static void *predict_without_system_calls(void *surrogate) {
    double x[2] = {0.3, 0.3}, mean, sd, gradient[2];
    CHECK(!prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT));
    handled = !palc_surrogate_predict(surrogate, x, 1, 2, &mean, &sd) && !palc_surrogate_gradient(surrogate, x, 1, 2, gradient);
    syscall(SYS_exit, 0);
    return NULL;
}

static void quiet(void) {
    pthread_t thread;
    palc_surrogate *surrogate;
    OK(palc_surrogate_create(campaign(), &surrogate));
    CHECK(!pthread_create(&thread, NULL, predict_without_system_calls, surrogate) && !pthread_join(thread, NULL) && handled);
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    (!strcmp(argv[1], "handlers") ? handlers : !strcmp(argv[1], "masks") ? masks : quiet)();
    return EXIT_SUCCESS;
}
