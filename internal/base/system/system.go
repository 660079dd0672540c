// Package system holds all that differs between operating systems, on the Go side.
package system

/*
#include <stdint.h>
#ifdef _WIN32
#include <windows.h>
static uint64_t this_thread(void) { return GetCurrentThreadId(); }
#else
#include <pthread.h>
static uint64_t this_thread(void) { return (uint64_t)(uintptr_t)pthread_self(); }
#endif
*/
import "C"

// Thread identifies the calling thread.
func Thread() uint64 { return uint64(C.this_thread()) }
