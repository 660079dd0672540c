package work

import (
	"errors"
	"fmt"
	"syscall"
)

// ErrMemory means that the system would not grant an allocation.
var ErrMemory = errors.New("not enough memory")

// Room returns an error unless there is room for this many more doubles.
func Room(doubles int, purpose string) error {
	if !CanAllocate(8 * doubles) {
		return fmt.Errorf("%w: %s needs about %d MB more", ErrMemory, purpose, doubles>>17)
	}
	return nil
}

// Reserve ends the enclosing Run unless there is room for this many more doubles.
func Reserve(doubles int, purpose string) { Must(Room(doubles, purpose)) }

// CanAllocate reports whether the system would grant this many more bytes.
// Go ends the process when an allocation fails, so large ones are asked about first.
func CanAllocate(bytes int) bool {
	const (
		trivial = 8 << 20
		slack   = 256 << 20 // for the steps in which Go's heap grows, and for OpenBLAS's buffers
	)
	if bytes < trivial {
		return true
	}
	probe, err := syscall.Mmap(-1, 0, bytes+slack, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	return err == nil && syscall.Munmap(probe) == nil
}
