/* What the C and Go halves of the ABI share. */
#ifndef PALC_HOST_H
#define PALC_HOST_H

#include <fenv.h>
#include <stdint.h>

#include "palc.h"

typedef const char *c_text;
typedef const double *c_doubles;

/* A handle is serial·SLOTS + slot. Serials are never reused, so a stale handle matches no slot. */
enum { SLOTS = 1 << 18 };
typedef struct {
    uint64_t handle;
    uint64_t cancels;
} slot;
extern slot host_slots[SLOTS];

/* The host's state, set aside while a call is in Go. */
typedef struct visit {
    fenv_t floating_point;
    struct visit *outer;
} visit;

int host_forked(void);
palc_status host_enter(visit *v);
void host_leave(visit *v);
palc_status host_fail(palc_status status, const char *message);
int host_partition(uintptr_t partition, const double *x, size_t n, size_t d, double *labels, uintptr_t user);

#endif
