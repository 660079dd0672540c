package main

// #include "host.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"libpalc/core"
)

var errHandle = errors.New("not a live handle")

var handles = struct {
	sync.RWMutex
	objects map[C.uintptr_t]any
	serial  C.uintptr_t
	free    []C.uintptr_t // slots
}{objects: map[C.uintptr_t]any{}}

// slot mirrors the C type, which palc_cancel and a surrogate's predictions use without entering Go.
type slot struct {
	handle, cancels                  atomic.Uint64
	inputs, ask, code, data, factors uintptr
}

func slotOf(handle C.uintptr_t) *slot { return (*slot)(unsafe.Pointer(&C.host_slots[handle%C.SLOTS])) }

func register(object any, out *C.uintptr_t) error {
	handles.Lock()
	defer handles.Unlock()
	index := C.uintptr_t(len(handles.objects))
	if index == C.SLOTS {
		return fmt.Errorf("%w: %d handles are live, which is the limit", core.ErrMemory, index)
	}
	if last := len(handles.free) - 1; last >= 0 {
		index, handles.free = handles.free[last], handles.free[:last]
	}
	handles.serial++
	handle := handles.serial*C.SLOTS + index
	handles.objects[handle] = object
	slotOf(handle).ask = 0
	if s, ok := object.(*surrogate); ok {
		s.share(slotOf(handle))
	}
	slotOf(handle).handle.Store(uint64(handle))
	*out = handle
	return nil
}

func lookUp[T any](name string, handle C.uintptr_t) T {
	handles.RLock()
	defer handles.RUnlock()
	return find[T](name, handle)
}

func find[T any](name string, handle C.uintptr_t) T {
	object, ok := handles.objects[handle].(T)
	if !ok {
		refuse(fmt.Errorf("%s is %w: it is null, destroyed or of another type", name, errHandle))
	}
	return object
}

func release[T any](name string, handle C.uintptr_t) error {
	handles.Lock()
	defer handles.Unlock()
	find[T](name, handle)
	delete(handles.objects, handle)
	handles.free = append(handles.free, handle%C.SLOTS)
	slotOf(handle).handle.Store(0)
	slotOf(handle).cancels.Add(1)
	// a prediction is still reading the tables
	for slotOf(handle).ask != 0 && C.host_is_seated(C.uint64_t(handle)) != 0 {
		time.Sleep(time.Microsecond)
	}
	return nil
}

// cancellable is a context that palc_cancel ends. It has no Done channel: a study polls Err.
type cancellable struct {
	context.Context
	slot   *slot
	before uint64
}

func watch(handle C.uintptr_t) context.Context {
	return cancellable{Context: context.Background(), slot: slotOf(handle), before: slotOf(handle).cancels.Load()}
}

func (c cancellable) Err() error {
	if c.slot.cancels.Load() != c.before {
		return context.Canceled
	}
	return nil
}
