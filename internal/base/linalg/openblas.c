//go:build openblas

/* Makes the private, serial OpenBLAS safe inside a host. The linker routes its calls here (--wrap). */
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

#include "../simd/processor.h"

void *__real_blas_memory_alloc(int position);
void __real_blas_memory_free(void *buffer);
char *__real_getenv(const char *name);

/* The serial build has no lock on its table of buffers, and ends the process when the table is full. */
enum { MAX_BUFFERS = 32 };
static pthread_mutex_t table = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t vacancy = PTHREAD_COND_INITIALIZER;
static int buffers, mapped; /* in use, and ever in use at once */

/* OpenBLAS maps 128 MB for each concurrent call, and tries for ever if it cannot. Go needs room too. */
static int room_for_a_buffer(void) {
    const size_t bytes = (size_t)(128 + 384) << 20;
    void *probe = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return probe != MAP_FAILED && munmap(probe, bytes) == 0;
}

void *__wrap_blas_memory_alloc(int position) {
    pthread_mutex_lock(&table);
    while (buffers > 0 && buffers == mapped && (mapped == MAX_BUFFERS || !room_for_a_buffer())) pthread_cond_wait(&vacancy, &table);
    if (++buffers > mapped) mapped = buffers;
    void *buffer = __real_blas_memory_alloc(position);
    pthread_mutex_unlock(&table);
    return buffer;
}

void __wrap_blas_memory_free(void *buffer) {
    pthread_mutex_lock(&table);
    __real_blas_memory_free(buffer);
    buffers--;
    pthread_cond_signal(&vacancy);
    pthread_mutex_unlock(&table);
}

/* Maps the first buffer, so that a call can always wait for one. Returns whether it could. */
int blas_prepare(void) {
    if (!room_for_a_buffer()) return 0;
    __wrap_blas_memory_free(__wrap_blas_memory_alloc(0));
    return 1;
}

/* OpenBLAS picks its kernels by model number, and falls back to slow ones on processors newer than itself.
 * Name them by feature instead, and hide the settings that the host meant for its own BLAS. */
char *__wrap_getenv(const char *name) {
#ifdef __x86_64__
    static char *const by_level[] = {"Prescott", "Haswell", "SkylakeX"};
    if (strcmp(name, "OPENBLAS_CORETYPE") == 0) return by_level[widest_vectors()];
#endif
    return strncmp(name, "OPENBLAS_", 9) == 0 ? NULL : __real_getenv(name);
}
