//go:build openblas

/* Makes the private, serial OpenBLAS safe inside a host. The linker routes its calls here (--wrap). */
#include <pthread.h>
#include <string.h>

void *__real_blas_memory_alloc(int position);
void __real_blas_memory_free(void *buffer);
char *__real_getenv(const char *name);

/* The serial build has no lock on its table of buffers, and ends the process when the table is full. */
enum { MAX_BUFFERS = 32 };
static pthread_mutex_t table = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t vacancy = PTHREAD_COND_INITIALIZER;
static int buffers;

void *__wrap_blas_memory_alloc(int position) {
    pthread_mutex_lock(&table);
    while (buffers == MAX_BUFFERS) pthread_cond_wait(&vacancy, &table);
    buffers++;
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

/* OpenBLAS picks its kernels by model number, and falls back to slow ones on processors newer than itself.
 * Name them by feature instead, and hide the settings that the host meant for its own BLAS. */
char *__wrap_getenv(const char *name) {
#ifdef __x86_64__
    if (strcmp(name, "OPENBLAS_CORETYPE") == 0) {
        __builtin_cpu_init();
        if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
            return "SkylakeX";
        if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return "Haswell";
    }
#endif
    return strncmp(name, "OPENBLAS_", 9) == 0 ? NULL : __real_getenv(name);
}
