package fault

import (
	"errors"
	"os"
	"testing"

	"libpalc/internal/testkit"
)

func TestAnErrorKeepsItsKindAndItsCause(t *testing.T) {
	err := New(ErrFile, "cannot save: %w", os.ErrPermission)
	testkit.Equal(t, "the message", err.Error(), "cannot save: permission denied")
	kinds := []bool{errors.Is(err, ErrFile), errors.Is(err, os.ErrPermission), errors.Is(err, ErrArgument)}
	testkit.Equal(t, "the kinds", kinds, []bool{true, true, false})
}
