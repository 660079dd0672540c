package core

import (
	"errors"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
)

// The kinds of error, for errors.Is. A cancelled call returns its context's error.
var (
	ErrArgument = fault.ErrArgument
	// ErrStopped means that a stop rule is met.
	ErrStopped = fault.ErrStopped
	// ErrCallback means that a function of the user's failed.
	ErrCallback = fault.ErrCallback
	// ErrBusy means that the study is inside a function of the user's.
	ErrBusy   = fault.ErrBusy
	ErrMemory = work.ErrMemory
	ErrFile   = fault.ErrFile
	// ErrNotSaved means that the study has taken the change, but could not autosave it.
	ErrNotSaved = fault.ErrNotSaved
)

func isUnsaved(err error) bool { return errors.Is(err, ErrNotSaved) }

func isMemory(err error) bool { return errors.Is(err, ErrMemory) }
