/* Usage: starved LIBRARY before|after|filling MEGABYTES THREADS. Runs a study with so many addresses to spare, from before
 * or after the library is loaded. "filling" only records results, until it is refused. Prints "answer" or "memory". */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <math.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include <palc.h>

#include "check.h"

#define FIND(name) (__extension__(__typeof__(&name)) dlsym(library, #name))

static void leave(long megabytes) {
    long pages = 0;
    usleep(100000); /* a thread that is starting maps more than it keeps */
    FILE *sizes = fopen("/proc/self/statm", "r");
    CHECK(sizes && fscanf(sizes, "%ld", &pages) == 1 && !fclose(sizes));
    const struct rlimit limit = {(rlim_t)(pages * sysconf(_SC_PAGESIZE) + (megabytes << 20)), RLIM_INFINITY};
    CHECK(!setrlimit(RLIMIT_AS, &limit));
}

int main(int argc, char **argv) {
    enum { N = 300 };
    static double x[2 * N], y[N];
    CHECK(argc == 5);
    const int early = !strcmp(argv[2], "before");
    if (early) leave(atol(argv[3]));
    void *library = dlopen(argv[1], RTLD_NOW);
    if (!library) return puts("memory") < 0;
    for (int i = 0; i < 2 * N; i++) y[i / 2] += sin(5 * (x[i] = drand48()));
    palc_options *options;
    palc_study *study;
    palc_status status = FIND(palc_options_create)(&options);
    if (!early) leave(atol(argv[3]));
    if (!status) status = FIND(palc_options_set_number)(options, "threads", atof(argv[4]));
    if (!status) status = FIND(palc_options_set_number)(options, "effort", 0.02);
    if (!status) status = FIND(palc_create)(lower, upper, 2, options, &study);
    if (!status) status = FIND(palc_observe)(study, x, N, 2, y);
    if (!strcmp(argv[2], "filling")) {
        size_t length;
        CHECK(!status && !FIND(palc_get_text)(study, "json", NULL, 0, &length) && length > N);
        while (!status && !(status = FIND(palc_create)(lower, upper, 2, options, &study))) status = FIND(palc_observe)(study, x, N, 2, y);
        CHECK(strstr(FIND(palc_last_error)(), "ulimit"));
    }
    if (!status) status = FIND(palc_suggest)(study, x, 2, 2);
    CHECK(status == PALC_OK || status == PALC_ERROR_MEMORY);
    return puts(status ? "memory" : "answer") < 0;
}
