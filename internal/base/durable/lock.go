package durable

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	"libpalc/internal/base/system"
)

// Lock keeps processes from changing a file at the same time. It locks byte 0 of an empty file beside it, whose
// existence means nothing. Each process also holds one other byte for as long as it has the file open, which shows that
// it lives.
type Lock struct{ *lockFile }

// lockFile is shared within a process, which has one mark however many studies it has of a file.
type lockFile struct {
	sync.Mutex
	guarded, path string
	file          *os.File
	owner, users  int
}

var lockFiles = struct {
	sync.Mutex
	byPath map[string]*lockFile
}{byPath: map[string]*lockFile{}}

// NewLock returns the lock of a file.
func NewLock(path string) *Lock {
	path = Canonical(path)
	lockFiles.Lock()
	defer lockFiles.Unlock()
	shared := lockFiles.byPath[path]
	if shared == nil {
		beside := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".lock")
		shared = &lockFile{guarded: path, path: beside, owner: 1 + rand.IntN(1<<30)}
		lockFiles.byPath[path] = shared
	}
	shared.users++
	lock := &Lock{shared}
	runtime.AddCleanup(lock, (*lockFile).leave, shared)
	return lock
}

func (l *lockFile) leave() {
	lockFiles.Lock()
	defer lockFiles.Unlock()
	l.users--
	if l.users == 0 {
		delete(lockFiles.byPath, l.guarded)
		l.close()
	}
}

func (l *lockFile) close() {
	if l.file != nil {
		system.CloseLock(l.file)
		l.file = nil
	}
}

// open makes sure that the descriptor is of the file now at the path.
func (l *lockFile) open() (err error) {
	if l.file != nil {
		own, errOwn := l.file.Stat()
		if there, err := os.Stat(l.path); err == nil && errOwn == nil && os.SameFile(own, there) {
			return nil
		}
		l.close()
	}
	if l.file, err = system.OpenLock(l.path); err != nil {
		if _, missing := os.Stat(l.path); missing == nil && errors.Is(err, fs.ErrPermission) {
			return fmt.Errorf("%w; its owner can allow that with chmod a+w", err)
		}
		return err
	}
	_, _ = system.TryLock(l.file, l.owner) // without it, others take this process for dead, as they did before locks
	return nil
}

// Take waits for the lock. On a file system that has no locks it returns at once, so that one writer can still work.
func (l *Lock) Take() (release func(), err error) {
	const patience, longestPause = 2 * time.Minute, 2 * time.Millisecond
	l.Mutex.Lock()
	err = l.open()
	for began, pause := time.Now(), 50*time.Microsecond; err == nil; pause = min(2*pause, longestPause) {
		var taken bool
		if taken, err = system.TryLock(l.file, 0); taken || errors.Is(err, errors.ErrUnsupported) {
			return func() {
				system.Unlock(l.file, 0)
				l.Mutex.Unlock()
				runtime.KeepAlive(l) // its cleanup closes the file
			}, nil
		}
		if time.Since(began) > patience {
			err = errors.New("another process has held its lock for two minutes; it may have been suspended")
		}
		time.Sleep(pause)
	}
	l.Mutex.Unlock()
	return nil, err
}

// Owner returns the byte that this process holds.
func (l *Lock) Owner() int { return l.owner }

// Working reports whether another process holds a byte. The lock must be held.
func (l *Lock) Working(owner int) bool {
	if owner <= 0 || owner == l.owner || l.file == nil {
		return false
	}
	taken, err := system.TryLock(l.file, owner)
	if taken {
		system.Unlock(l.file, owner)
	}
	return !taken && err == nil
}
