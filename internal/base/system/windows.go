//go:build windows

package system

/*
#include <windows.h>
static int grants(size_t bytes) {
	void *probe = VirtualAlloc(NULL, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
	return probe && VirtualFree(probe, 0, MEM_RELEASE);
}
static DWORD set_lock(uintptr_t file, DWORD at, int lock) {
	OVERLAPPED where = {0};
	where.Offset = at;
	if (lock) return LockFileEx((HANDLE)file, LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0,
		&where) ? 0 : GetLastError();
	return UnlockFileEx((HANDLE)file, 0, 1, 0, &where) ? 0 : GetLastError();
}
*/
import "C"

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// Grants reports whether the system would commit this many more bytes of memory. That sees a job's limit too.
func Grants(bytes int) bool { return C.grants(C.size_t(bytes)) != 0 }

// AddressLimited is false: Windows limits committed memory, not addresses.
func AddressLimited() bool { return false }

// SetAside does nothing, for the same reason.
func SetAside(int) (release func()) { return func() {} }

// Absolute returns a path that no longer depends on the working folder.
func Absolute(path string) (string, error) { return filepath.Abs(path) }

// Inherit does nothing: a new file takes its folder's access rules.
func Inherit(*os.File, string, os.FileInfo) {}

// Rename replaces a file by another in the same folder. A virus scanner or a reader may hold either for a while.
func Rename(from, to string) (err error) {
	const longestPause, sharingViolation = 10 * time.Second, syscall.Errno(32)
	for pause := time.Millisecond; pause < longestPause; pause *= 2 {
		if err = os.Rename(from, to); !errors.Is(err, syscall.ERROR_ACCESS_DENIED) &&
			!errors.Is(err, sharingViolation) {
			break
		}
		time.Sleep(pause)
	}
	return err
}

// OpenLock opens a file whose bytes are to be locked, and makes it if need be. Its folder can still be deleted.
func OpenLock(path string) (*os.File, error) {
	const sharing = syscall.FILE_SHARE_READ | syscall.FILE_SHARE_WRITE | syscall.FILE_SHARE_DELETE
	name, err := syscall.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	handle, err := syscall.CreateFile(name, syscall.GENERIC_READ|syscall.GENERIC_WRITE, sharing, nil,
		syscall.OPEN_ALWAYS, 0, 0)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(handle), path), nil
}

// CloseLock closes that file.
func CloseLock(file *os.File) { file.Close() }

// TryLock locks one byte of a file, unless another process has it.
func TryLock(file *os.File, at int) (taken bool, err error) {
	code := C.set_lock(C.uintptr_t(file.Fd()), C.DWORD(at), 1)
	if code == 0 || code == C.ERROR_LOCK_VIOLATION {
		return code == 0, nil
	}
	if code == C.ERROR_INVALID_FUNCTION { // as on \\wsl$
		return false, errors.ErrUnsupported
	}
	return false, syscall.Errno(code)
}

// Unlock frees that byte.
func Unlock(file *os.File, at int) { C.set_lock(C.uintptr_t(file.Fd()), C.DWORD(at), 0) }
