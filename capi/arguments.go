package main

// #include <string.h>
// #include "host.h"
import "C"

import (
	"fmt"
	"unsafe"

	"libpalc/core"
)

const maxValues = C.MOST_VALUES

func badArgument(format string, args ...any) {
	refuse(fmt.Errorf("%w: %s", core.ErrArgument, fmt.Sprintf(format, args...)))
}

func required[T any](name string, pointer *T) *T {
	if pointer == nil {
		badArgument("%s is null", name)
	}
	return pointer
}

func count(name string, value C.size_t) int {
	if value > maxValues {
		badArgument("%s is %d, which is more than the limit of %d", name, value, maxValues)
	}
	return int(value)
}

// array views the caller's memory, for the length of the call.
func array(name string, values *C.double, rows, cols C.size_t) core.Array {
	if rows > maxValues || cols > maxValues || rows*cols > maxValues {
		badArgument("%s has shape (%d, %d), which is more than the limit of %d values", name, rows, cols, maxValues)
	}
	a := core.Array{Rows: int(rows), Cols: int(cols)}
	if rows*cols > 0 {
		a.Data = unsafe.Slice((*float64)(required(name, values)), rows*cols)
	}
	return a
}

func vector(name string, values *C.double, n C.size_t) []float64 {
	return array(name, values, n, 1).Data
}

// bytes views the caller's text, for the length of the call.
func bytes(name string, value C.c_text) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(required(name, value))), C.strlen(value))
}

func text(name string, value C.c_text) string {
	const longest = 1 << 20
	view := bytes(name, value)
	if len(view) > longest {
		badArgument("%s has %d bytes, which is more than the limit of %d", name, len(view), longest)
	}
	return string(view)
}

func report(size *C.size_t, value int) {
	if size != nil {
		*size = C.size_t(value)
	}
}

// putArray reports an array's size, and writes it if it fits.
func putArray(a core.Array, values *C.double, capacity C.size_t, rows, cols *C.size_t) {
	if dst := vector("values", values, capacity); len(a.Data) <= len(dst) {
		copy(dst, a.Data)
	}
	report(rows, a.Rows)
	report(cols, a.Cols)
}

// putText reports a text's length, and writes it if it fits.
func putText(value string, dst *C.char, capacity C.size_t, length *C.size_t) {
	if len(value) < count("capacity", capacity) {
		buffer := unsafe.Slice((*byte)(unsafe.Pointer(required("text", dst))), len(value)+1)
		buffer[copy(buffer, value)] = 0
	}
	report(length, len(value))
}
