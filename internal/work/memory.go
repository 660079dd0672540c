package work

import "syscall"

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
