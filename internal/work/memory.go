package work

import "syscall"

// CanAllocate reports whether the system would grant this many more bytes.
// Go ends the process when an allocation fails, so large ones are asked about first.
func CanAllocate(bytes int) bool {
	const (
		trivial = 8 << 20
		arena   = 64 << 20 // Go's heap grows in steps of this size
	)
	if bytes < trivial {
		return true
	}
	probe, err := syscall.Mmap(-1, 0, bytes+arena, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	return err == nil && syscall.Munmap(probe) == nil
}
