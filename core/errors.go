package core

import (
	"errors"
	"fmt"

	"libpalc/internal/work"
)

// The kinds of error, for errors.Is. A cancelled call returns its context's error.
var (
	ErrArgument = errors.New("bad argument")
	ErrStopped  = errors.New("a stop rule is met")
	ErrCallback = errors.New("the partition function failed")
	ErrBusy     = errors.New("the study is inside its partition function")
	ErrMemory   = work.ErrMemory
	ErrFile     = errors.New("a file could not be read or written")
	// ErrNotSaved means that the study has taken the change, but could not autosave it.
	ErrNotSaved = errors.New("the change is in memory only")
)

type kindError struct{ kind, cause error }

func (e kindError) Error() string   { return e.cause.Error() }
func (e kindError) Unwrap() []error { return []error{e.kind, e.cause} }

func failure(kind error, format string, args ...any) error {
	return kindError{kind: kind, cause: fmt.Errorf(format, args...)}
}

func badArgument(format string, args ...any) error { return failure(ErrArgument, format, args...) }
