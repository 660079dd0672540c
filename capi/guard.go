package main

// #include "host.h"
import "C"

import (
	"context"
	"errors"
	"runtime/debug"
	"unsafe"

	"libpalc/core"
	"libpalc/internal/base/work"
)

var statuses = []struct {
	kind   error
	status C.palc_status
}{
	{core.ErrArgument, C.PALC_ERROR_ARGUMENT}, {errHandle, C.PALC_ERROR_HANDLE},
	{core.ErrStopped, C.PALC_ERROR_STOPPED},
	{core.ErrCallback, C.PALC_ERROR_CALLBACK}, {core.ErrBusy, C.PALC_ERROR_BUSY}, {core.ErrMemory, C.PALC_ERROR_MEMORY},
	{core.ErrFile, C.PALC_ERROR_FILE}, {core.ErrNotSaved, C.PALC_ERROR_NOT_SAVED},
	{context.Canceled, C.PALC_ERROR_CANCELLED},
}

var cushion = work.NewCushion()

// guard turns the error or the panic of body into a status, and this thread's message.
// A read past the end of the caller's buffer, if it faults, is such a panic.
func guard(body func() error) C.palc_status {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	err := work.Catch(func() {
		refuse(cushion.Admit())
		refuse(body())
	})
	if err == nil {
		return C.PALC_OK
	}
	status := C.palc_status(C.PALC_ERROR_INTERNAL)
	for _, s := range statuses {
		if errors.Is(err, s.kind) {
			status = s.status
		}
	}
	message := []byte(err.Error() + "\x00") // C.CString would end the process if malloc failed
	return C.host_fail(status, (*C.char)(unsafe.Pointer(&message[0])))
}

// refuse ends the enclosing guard if there is an error.
func refuse(err error) {
	if err != nil {
		work.Abort(err)
	}
}

func withStudy(handle C.uintptr_t, body func(context.Context, *core.Study) error) C.palc_status {
	return guard(func() error { return body(watch(handle), lookUp[*core.Study]("study", handle)) })
}
