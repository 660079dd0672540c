/* Keeps the host's process state and Go's apart. */
#include "host.h"

#include <stdlib.h>
#include <string.h>

slot host_slots[SLOTS];

static _Thread_local visit *current;

/* Each seat has a cache line to itself, since threads that wrote to one line would take turns. */
enum { SEATS = 1021, CACHE_LINE = 128, STACK_PAGE = 1 << 12 };
static struct {
    uint64_t handle;
} __attribute__((aligned(CACHE_LINE))) seats[SEATS];

uint64_t *host_take_seat(uint64_t handle) {
    const uintptr_t usual = (uintptr_t)&handle / STACK_PAGE; /* the stack tells threads apart, and SEATS is prime */
    for (size_t i = 0; i < SEATS; i++) {
        uint64_t empty = 0, *seat = &seats[(usual + i) % SEATS].handle;
        if (__atomic_compare_exchange_n(seat, &empty, handle, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)) return seat;
    }
    return NULL;
}

void host_leave_seat(uint64_t *seat) { __atomic_store_n(seat, 0, __ATOMIC_RELEASE); }

int host_is_seated(uint64_t handle) {
    for (size_t i = 0; i < SEATS; i++)
        if (__atomic_load_n(&seats[i].handle, __ATOMIC_SEQ_CST) == handle) return 1;
    return 0;
}

palc_status host_fail(palc_status status, const char *message) {
    char *copy = malloc(strlen(message) + 1), *earlier = system_message();
    system_keep_message(copy ? strcpy(copy, message) : NULL);
    free(earlier);
    return status;
}

const char *palc_last_error(void) { return system_message() ? system_message() : ""; }

/* Go assumes the default rounding, and no floating-point traps. */
static void prepare_for_go(visit *v) {
    system_set_aside(v);
    fegetenv(&v->floating_point);
    fesetenv(FE_DFL_ENV);
}

static void restore_host(const visit *v) {
    fesetenv(&v->floating_point);
    system_restore(v);
}

palc_status host_enter(visit *v) {
    if (system_forked())
        return host_fail(PALC_ERROR_FORKED,
                         "libpalc cannot be used in a process made by fork: start workers with spawn or exec, "
                         "or keep the study in the parent and send only points to them");
    if (system_starved())
        return host_fail(PALC_ERROR_MEMORY, "not enough memory: libpalc needs 2 GB of addresses when it is loaded, "
                                            "nearly all of them unused; raise ulimit -v");
    prepare_for_go(v);
    v->outer = current;
    current = v;
    return PALC_OK;
}

void host_leave(visit *v) {
    current = v->outer;
    restore_host(v);
}

/* Runs the host's function under the host's own settings. */
int host_call_back(uintptr_t function, const double *x, size_t n, size_t d, double *values, uintptr_t user) {
    visit *v = current;
    restore_host(v);
    int result = ((palc_partition_fn)function)(x, n, d, values, (void *)user);
    prepare_for_go(v);
    return result;
}
