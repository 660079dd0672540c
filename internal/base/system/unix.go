//go:build unix

package system

import (
	"os"
	"path/filepath"
	"syscall"
)

// Grants reports whether the system would grant this many more bytes of memory.
func Grants(bytes int) bool {
	probe, err := syscall.Mmap(-1, 0, bytes, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	return err == nil && syscall.Munmap(probe) == nil
}

// SetAside takes so many bytes of addresses, if it can, and returns a function that gives them back.
func SetAside(bytes int) (release func()) {
	held, _ := syscall.Mmap(-1, 0, bytes, syscall.PROT_NONE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	return func() { _ = syscall.Munmap(held) } // it refuses an empty slice
}

// AddressLimited reports whether the process has a limit on its mappings, as from ulimit -v or -d.
func AddressLimited() bool {
	const unlimited = 1 << 62
	for _, resource := range []int{syscall.RLIMIT_AS, syscall.RLIMIT_DATA} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < unlimited {
			return true
		}
	}
	return false
}

// Absolute returns a path that no longer depends on the working folder. It is not cleaned, since link/.. is not ".".
func Absolute(path string) (string, error) {
	if filepath.IsAbs(path) {
		return path, nil
	}
	folder, err := os.Getwd()
	return folder + "/" + path, err
}

// Inherit gives a new file the owner, the group and the permissions of the one that it replaces, as far as it may.
func Inherit(file *os.File, oldPath string, old os.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = file.Chown(-1, int(stat.Gid))
	}
	_ = file.Chmod(old.Mode()) // some file systems have no permissions
	inheritAccessList(file, oldPath, old)
}

// Rename replaces a file by another in the same folder, atomically and durably.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(to)); err == nil {
		_ = folder.Sync() // some file systems cannot sync a folder
		folder.Close()
	}
	return nil
}
