/* Windows has no fork and no signal stacks, and each thread starts with the default floating-point settings. */
#include <stdlib.h>
#include <windows.h>
#include <xmmintrin.h>

#include "host.h"

static DWORD message_index;

static void WINAPI free_message(void *message) { free(message); }

/* Go cannot be unloaded, so the library pins itself. */
__attribute__((constructor)) static void on_load(void) {
    HMODULE self;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, (LPCWSTR)&message_index, &self);
    message_index = FlsAlloc(free_message);
}

int system_forked(void) { return 0; }
int system_starved(void) { return 0; }

/* MinGW's fesetenv(FE_DFL_ENV) resets only the x87 unit, and Go computes with SSE. */
void system_set_aside(visit *v) {
    v->vector_control = _mm_getcsr();
    _mm_setcsr(_MM_MASK_MASK);
}

void system_restore(const visit *v) { _mm_setcsr(v->vector_control); }

char *system_message(void) { return FlsGetValue(message_index); }
void system_keep_message(char *message) { FlsSetValue(message_index, message); }
