//go:build unix

package system

/*
#define _GNU_SOURCE
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

// A classic POSIX lock ends when its process closes any descriptor of the file, as a host does when it copies the
// folder. Linux's lock of an open file does not. But a forked child shares that one, and would keep it after its
// parent's death. So a child trades these descriptors for harmless ones.
#ifdef __linux__
enum { OPEN_FILE_LOCK = F_OFD_SETLK };
#else
enum { OPEN_FILE_LOCK = F_SETLK };
#endif

enum { MOST_LOCKS = 4096 };
static int descriptors[MOST_LOCKS]; // each plus 1

static void forget_locks(void) {
	const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
	for (int i = 0; i < MOST_LOCKS; i++) {
		const int descriptor = descriptors[i] - 1;
		if (descriptor >= 0 && dup2(nothing, descriptor) >= 0) fcntl(descriptor, F_SETFD, FD_CLOEXEC);
		descriptors[i] = 0;
	}
	if (nothing >= 0) close(nothing);
}

static void watch_forks(void) { pthread_atfork(NULL, NULL, forget_locks); }

static void replace_descriptor(int old, int new) {
	for (int i = 0; i < MOST_LOCKS; i++) {
		int expected = old + 1;
		if (__atomic_compare_exchange_n(&descriptors[i], &expected, new + 1, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
			return;
	}
}
*/
import "C"

import (
	"errors"
	"os"
	"sync"
	"syscall"
)

var watchForks = sync.OnceFunc(func() { C.watch_forks() })

// OpenLock opens a file whose bytes are to be locked, and makes it if need be. Anyone who can reach it may lock it: it
// is empty, and the permissions of the file that it guards may be widened at any time.
func OpenLock(path string) (*os.File, error) {
	const everyone = 0o666
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW, everyone)
	if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err == nil && info.Size() == 0 && info.Sys().(*syscall.Stat_t).Nlink == 1 {
		_ = file.Chmod(everyone) // only its owner can
	}
	watchForks()
	C.replace_descriptor(-1, C.int(file.Fd()))
	return file, nil
}

// CloseLock closes that file, which frees its locks.
func CloseLock(file *os.File) {
	C.replace_descriptor(C.int(file.Fd()), -1)
	file.Close()
}

// TryLock locks one byte of a file, unless another process has it. NFS and Lustre carry such locks between machines.
func TryLock(file *os.File, at int) (taken bool, err error) {
	err = setLock(file, at, syscall.F_WRLCK)
	switch err {
	case syscall.EAGAIN, syscall.EACCES, syscall.EINTR:
		return false, nil
	case syscall.ENOLCK:
		return false, errors.ErrUnsupported
	}
	return err == nil, err
}

// Unlock frees that byte.
func Unlock(file *os.File, at int) { _ = setLock(file, at, syscall.F_UNLCK) }

func setLock(file *os.File, at int, kind int16) error {
	lock := syscall.Flock_t{Type: kind, Start: int64(at), Len: 1}
	err := syscall.FcntlFlock(file.Fd(), C.OPEN_FILE_LOCK, &lock)
	if err == syscall.EINVAL { // Linux before 3.15
		return syscall.FcntlFlock(file.Fd(), syscall.F_SETLK, &lock)
	}
	return err
}
