/* What the C tests share. */
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                               \
    do {                                                               \
        if (!(condition)) {                                            \
            fprintf(stderr, "line %d: %s\n", __LINE__, #condition);    \
            exit(EXIT_FAILURE);                                        \
        }                                                              \
    } while (0)
#define OK(call) CHECK((call) == PALC_OK)

static const double lower[] = {0, 0}, upper[] = {1, 1};

/* The function `step` of support.py. */
static inline int simulate(const double *x, size_t d, double *y, void *user) {
    (void)d, (void)user;
    *y = (x[0] + x[1] > 1 ? 2 : x[1]) + x[0] * x[0];
    return 0;
}
