//go:build unix

/* Signals, threads and fork, on Linux and macOS. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "host.h"

/* The host's handlers run on the signal stack, and Go's own has only 32 KB. Go adopts one that is there already. */
enum { SIGNAL_STACK = 2 << 20, GUARD = 1 << 16 };

static pid_t loader;
static pthread_key_t message_key, stack_key;
static int starved;

static void remove_signal_stack(void *mapping) {
    stack_t now, none = {.ss_flags = SS_DISABLE, .ss_size = SIGNAL_STACK};
    if (!mapping || sigaltstack(NULL, &now) != 0) return;
    if (now.ss_sp != (char *)mapping + GUARD || sigaltstack(&none, NULL) == 0) munmap(mapping, GUARD + SIGNAL_STACK);
}

/* Returns the mapping, or null if the thread needs none or cannot have one. */
static void *install_signal_stack(void) {
    stack_t stack;
    if (sigaltstack(NULL, &stack) != 0 || (!(stack.ss_flags & SS_DISABLE) && stack.ss_size >= SIGNAL_STACK)) return NULL;
    char *mapping = mmap(NULL, GUARD + SIGNAL_STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (mapping == MAP_FAILED) return NULL;
    stack = (stack_t){.ss_sp = mapping + GUARD, .ss_size = SIGNAL_STACK};
    if (mprotect(mapping, GUARD, PROT_NONE) == 0 && sigaltstack(&stack, NULL) == 0) return mapping;
    munmap(mapping, GUARD + SIGNAL_STACK);
    return NULL;
}

__attribute__((constructor)) static void on_load(void) {
    loader = getpid();
    pthread_key_create(&message_key, free);
    pthread_key_create(&stack_key, remove_signal_stack);
}

int system_forked(void) { return getpid() != loader; }
int system_starved(void) { return starved; }
char *system_message(void) { return pthread_getspecific(message_key); }
void system_keep_message(char *message) { pthread_setspecific(message_key, message); }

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

void system_set_aside(visit *v) {
    static const int needed_by_go[] = {SIGSEGV, SIGBUS, SIGFPE, SIGURG};
    sigset_t needed;
    sigemptyset(&needed);
    for (size_t i = 0; i < sizeof needed_by_go / sizeof *needed_by_go; i++) sigaddset(&needed, needed_by_go[i]);
    if (!pthread_getspecific(stack_key)) pthread_setspecific(stack_key, install_signal_stack());
    move_handlers_off_go_stacks();
    pthread_sigmask(SIG_UNBLOCK, &needed, &v->mask);
}

void system_restore(const visit *v) { pthread_sigmask(SIG_SETMASK, &v->mask, NULL); }

typedef struct {
    void *(*start)(void *);
    void *argument;
} task;

static void *run_with_signal_stack(void *pointer) {
    const task own = *(task *)pointer;
    free(pointer);
    void *mapping = install_signal_stack(), *result = own.start ? own.start(own.argument) : NULL;
    remove_signal_stack(mapping);
    return result;
}

/* Go reserves addresses as it starts, and ends the process if it cannot. */
static int room_for_go(void) {
    const size_t bytes = (size_t)1700 << 20;
    void *probe = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
    return probe != MAP_FAILED && munmap(probe, bytes) == 0;
}

/* Go's thread creation comes here: by the linker's --wrap on Linux, and by a private definition on macOS. */
typedef int create_fn(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument);
#ifdef __APPLE__
#define CREATE_FOR_GO __attribute__((visibility("hidden"))) int pthread_create
#define CREATE ((create_fn *)dlsym(RTLD_NEXT, "pthread_create"))
#else
create_fn __real_pthread_create;
#define CREATE_FOR_GO int __wrap_pthread_create
#define CREATE __real_pthread_create
#endif

/* A thread inherits its creator's traps and signal mask. Go's must have no traps, and must leave the host's signals
 * to the host's threads. The first thread starts Go itself. */
CREATE_FOR_GO(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    static int started;
    if (!__atomic_exchange_n(&started, 1, __ATOMIC_SEQ_CST)) starved = !room_for_go();
    task *own = malloc(sizeof *own);
    if (!own) return EAGAIN;
    *own = (task){starved ? NULL : start, argument};
    fenv_t floating_point;
    sigset_t all, mask;
    fegetenv(&floating_point);
    fesetenv(FE_DFL_ENV);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &mask);
    int result = CREATE(thread, attributes, run_with_signal_stack, own);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    fesetenv(&floating_point);
    if (result != 0) free(own);
    return result;
}
