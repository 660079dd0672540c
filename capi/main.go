// Command capi is the C ABI of include/palc.h: argument checks, handles, errors and host safety.
// It is built as a C archive, and linked into the shared library.
package main

// #cgo CFLAGS: -I${SRCDIR}/../include -Wall -Wextra -Wno-unused-parameter
// #cgo LDFLAGS: -lm
// #cgo linux LDFLAGS: -Wl,--wrap=pthread_create
import "C"

func main() {}
