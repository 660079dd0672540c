//go:build windows

package system

/*
#include <windows.h>
static int grants(size_t bytes) {
	void *probe = VirtualAlloc(NULL, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
	return probe && VirtualFree(probe, 0, MEM_RELEASE);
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
func Inherit(*os.File, os.FileInfo) {}

// Rename replaces a file by another in the same folder. A virus scanner or a reader may hold either for a moment.
func Rename(from, to string) (err error) {
	const longestPause, sharingViolation = time.Second, syscall.Errno(32)
	for pause := time.Millisecond; pause < longestPause; pause *= 2 {
		if err = os.Rename(from, to); !errors.Is(err, syscall.ERROR_ACCESS_DENIED) && !errors.Is(err, sharingViolation) {
			break
		}
		time.Sleep(pause)
	}
	return err
}
