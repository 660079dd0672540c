package main

// #include "host.h"
import "C"

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"unsafe"

	"libpalc/core"
	"libpalc/internal/base/work"
)

// options collects values for core, which checks them.
type options struct {
	sync.Mutex
	values core.Options
}

// optionsOf returns a copy of the values. A null handle has none.
func optionsOf(handle C.uintptr_t) core.Options {
	if handle == 0 {
		return nil
	}
	o := lookUp[*options]("options", handle)
	o.Lock()
	defer o.Unlock()
	return maps.Clone(o.values)
}

func set(handle C.uintptr_t, name string, value any) error {
	o := lookUp[*options]("options", handle)
	o.Lock()
	defer o.Unlock()
	o.values[name] = value
	return nil
}

//export goOptionsCreate
func goOptionsCreate(out *C.uintptr_t) C.palc_status {
	return guard(func() error { return register(&options{values: core.Options{}}, required("options", out)) })
}

//export goOptionsDestroy
func goOptionsDestroy(handle C.uintptr_t) C.palc_status {
	return guard(func() error { return release[*options]("options", handle) })
}

//export goSetNumber
func goSetNumber(handle C.uintptr_t, name C.c_text, value C.double) C.palc_status {
	return guard(func() error { return set(handle, text("name", name), float64(value)) })
}

//export goSetText
func goSetText(handle C.uintptr_t, name, value C.c_text) C.palc_status {
	return guard(func() error {
		if value == nil {
			return set(handle, text("name", name), nil)
		}
		view := bytes("value", value)
		refuse(work.Room(len(view)/8, "the text"))
		return set(handle, text("name", name), string(view))
	})
}

//export goSetArray
func goSetArray(handle C.uintptr_t, name C.c_text, values C.c_doubles, rows, cols C.size_t) C.palc_status {
	return guard(func() error {
		key := text("name", name)
		a := array(key, values, rows, cols)
		if !work.CanAllocate(8 * len(a.Data)) {
			return fmt.Errorf("%w: %s has shape (%d, %d)", core.ErrMemory, key, rows, cols)
		}
		a.Data = slices.Clone(a.Data)
		return set(handle, key, a)
	})
}

//export goSetFunction
func goSetFunction(handle C.uintptr_t, name C.c_text, function, user C.uintptr_t) C.palc_status {
	return guard(func() error {
		if function == 0 {
			badArgument("%s is null", text("name", name))
		}
		return set(handle, text("name", name), func(x core.Array, labels []float64) error {
			result := C.host_call_back(function, first(x.Data), C.size_t(x.Rows), C.size_t(x.Cols), first(labels), user)
			if result != 0 {
				return fmt.Errorf("the function returned %d", result)
			}
			return nil
		})
	})
}

func first(values []float64) *C.double { return (*C.double)(unsafe.SliceData(values)) }
