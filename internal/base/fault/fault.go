// Package fault makes the errors that users see.
package fault

import (
	"errors"
	"fmt"
)

// The kinds of error, for errors.Is. Package core explains them.
var (
	ErrArgument = errors.New("bad argument")
	ErrStopped  = errors.New("a stop rule is met")
	ErrCallback = errors.New("a function of the user's failed")
	ErrBusy     = errors.New("the study is inside its partition function")
	ErrFile     = errors.New("a file could not be read or written")
	ErrNotSaved = errors.New("the change is in memory only")
)

type kindError struct{ kind, cause error }

func (e kindError) Error() string   { return e.cause.Error() }
func (e kindError) Unwrap() []error { return []error{e.kind, e.cause} }

// New returns an error of a kind, whose message is the formatted text alone.
func New(kind error, format string, args ...any) error {
	return kindError{kind: kind, cause: fmt.Errorf(format, args...)}
}

// Argument returns an ErrArgument.
func Argument(format string, args ...any) error { return New(ErrArgument, format, args...) }

// WrongValue returns an ErrArgument that says what a value is, and what it must be.
func WrongValue(name string, value any, wanted string) error {
	shown := fmt.Sprintf("a %T", value)
	switch v := value.(type) {
	case string:
		shown = fmt.Sprintf("%.80q", v)
	case int, float64, bool, fmt.Stringer:
		shown = fmt.Sprint(v)
	}
	return Argument("%s is %s, but it must be %s", name, shown, wanted)
}
