/* Keeps the host's process state and Go's apart. */
#define _GNU_SOURCE
#include "host.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

slot host_slots[SLOTS];

static pid_t loader;
static pthread_key_t message_key, visit_key;

__attribute__((constructor)) static void on_load(void) {
    loader = getpid();
    pthread_key_create(&message_key, free);
    pthread_key_create(&visit_key, NULL);
}

int host_forked(void) { return getpid() != loader; }

palc_status host_fail(palc_status status, const char *message) {
    char *copy = strdup(message);
    free(pthread_getspecific(message_key));
    pthread_setspecific(message_key, copy);
    return status;
}

const char *palc_last_error(void) {
    const char *message = pthread_getspecific(message_key);
    return message ? message : "";
}

/* A handler without SA_ONSTACK would overflow a goroutine's small stack. Hosts install such handlers at any time. */
static void move_handlers_off_go_stacks(void) {
    for (int number = 1; number < NSIG; number++) {
        struct sigaction action;
        if (sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN &&
            !(action.sa_flags & SA_ONSTACK)) {
            action.sa_flags |= SA_ONSTACK;
            sigaction(number, &action, NULL);
        }
    }
}

/* Go assumes the default rounding, and no floating-point traps. */
static void prepare_for_go(visit *v) {
    move_handlers_off_go_stacks();
    fegetenv(&v->floating_point);
    fesetenv(FE_DFL_ENV);
}

palc_status host_enter(visit *v) {
    if (host_forked())
        return host_fail(PALC_ERROR_FORKED,
                         "libpalc cannot be used in a process made by fork: start workers with spawn or exec, "
                         "or keep the study in the parent and send only points to them");
    prepare_for_go(v);
    v->outer = pthread_getspecific(visit_key);
    pthread_setspecific(visit_key, v);
    return PALC_OK;
}

void host_leave(visit *v) {
    pthread_setspecific(visit_key, v->outer);
    fesetenv(&v->floating_point);
}

/* Runs the host's function under the host's own floating-point settings. */
int host_partition(uintptr_t partition, const double *x, size_t n, size_t d, double *labels, uintptr_t user) {
    visit *v = pthread_getspecific(visit_key);
    fesetenv(&v->floating_point);
    int result = ((palc_partition_fn)partition)(x, n, d, labels, (void *)user);
    prepare_for_go(v);
    return result;
}

int __real_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument);

/* The linker routes Go's thread creation here (--wrap). A thread inherits its creator's traps and signal
 * mask; Go's threads must have no traps, and must leave the host's signals to the host's threads. */
int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    fenv_t floating_point;
    sigset_t all, mask;
    fegetenv(&floating_point);
    fesetenv(FE_DFL_ENV);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &mask);
    int result = __real_pthread_create(thread, attributes, start, argument);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    fesetenv(&floating_point);
    return result;
}
