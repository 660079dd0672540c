/* What the C and Go halves of the ABI share. */
#ifndef PALC_HOST_H
#define PALC_HOST_H

#include <fenv.h>
#include <stdint.h>
#ifndef _WIN32
#include <signal.h>
#endif

#include "palc.h"

typedef const char *c_text;
typedef const double *c_doubles;

enum { MOST_VALUES = 1 << 30 }; /* in one argument: 8 GB */

/* A handle is serial·SLOTS + slot. Serials are never reused, so a stale handle matches no slot. */
enum { SLOTS = 1 << 18 };
typedef struct {
    uint64_t handle;
    uint64_t cancels;
    /* For a surrogate that C can evaluate by itself: the addresses of its tables. */
    uint64_t inputs, ask, code, data, factors;
} slot;
extern slot host_slots[SLOTS];

/* A call that reads a surrogate's tables takes a seat, and leaves the handle there. The tables stay while any seat has it. */
uint64_t *host_take_seat(uint64_t handle); /* null if there is none free */
void host_leave_seat(uint64_t *seat);
int host_is_seated(uint64_t handle);

/* The host's state, set aside while a call is in Go. */
typedef struct visit {
    fenv_t floating_point;
#ifdef _WIN32
    unsigned vector_control;
#else
    sigset_t mask;
#endif
    struct visit *outer;
} visit;

palc_status host_enter(visit *v);
void host_leave(visit *v);
palc_status host_fail(palc_status status, const char *message);
int host_call_back(uintptr_t function, const double *x, size_t n, size_t d, double *values, uintptr_t user);

/* What each system provides, in system_unix.c and system_windows.c. */
int system_forked(void);
int system_starved(void); /* Go could not start, for lack of memory */
void system_set_aside(visit *v);
void system_restore(const visit *v);
char *system_message(void);
void system_keep_message(char *message); /* for this thread, until it ends */

#endif
