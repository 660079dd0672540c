// Package durable replaces files so that a crash or a full disk leaves the old or the new one, whole.
package durable

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"libpalc/internal/base/system"
)

// Replace writes a file beside path, syncs it and renames it over path. It keeps links, permissions and the group,
// and refuses a file that may not be written to.
func Replace(path string, write func(*bufio.Writer)) error {
	path, err := resolve(path)
	if err != nil {
		return err
	}
	old, _ := os.Stat(path)
	if old != nil {
		if err := checkWritable(path, old); err != nil {
			return err
		}
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".palc-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL,
		0o666)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if old != nil {
		system.Inherit(file, path, old)
	}
	buffered := bufio.NewWriterSize(file, 1<<16)
	write(buffered)
	if err := errors.Join(buffered.Flush(), file.Sync(), file.Close()); err != nil {
		return err
	}
	return system.Rename(file.Name(), path)
}

// Keep gives a file a second name with a label, such as wing.palc.damaged-1, and returns that name.
func Keep(path, label string) (string, error) {
	path, err := resolve(path)
	for n := 1; err == nil; n++ {
		name := fmt.Sprintf("%s.%s-%d", path, label, n)
		if _, taken := os.Lstat(name); taken == nil {
			continue
		}
		if os.Link(path, name) == nil {
			return name, nil
		}
		return name, copyFile(path, name)
	}
	return "", err
}

func copyFile(from, to string) error {
	source, info, err := Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	copied, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm())
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, source)
	if err = errors.Join(err, copied.Sync(), copied.Close()); err != nil {
		os.Remove(to)
	}
	return err
}

// Open opens a regular file for reading. Its errors leave out the path.
func Open(path string) (file *os.File, info os.FileInfo, err error) {
	info, err = os.Stat(path)
	if err == nil && !info.Mode().IsRegular() { // opening a pipe would wait for ever
		return nil, nil, errors.New("it is not a regular file")
	}
	if file, err = os.Open(path); err == nil {
		if info, err = file.Stat(); err == nil {
			return file, info, nil
		}
		file.Close()
	}
	return nil, nil, cmp.Or(errors.Unwrap(err), err)
}

// Canonical returns the one absolute path that all the names of a file lead to.
func Canonical(path string) string {
	if absolute, err := system.Absolute(path); err == nil {
		path = absolute
	}
	if resolved, err := resolve(path); err == nil {
		return resolved
	}
	return filepath.Clean(path)
}

// Append writes to a file at an offset, in place of anything that follows, and syncs it. It returns the new size.
// Only then does it write a receipt over some earlier bytes, so that no crash leaves one for what is not there.
func Append(
	path string, offset int64, write func(*bufio.Writer), receipt []byte, receiptAt int64,
) (size int64, err error) {
	info, err := os.Stat(path)
	if err == nil {
		err = checkWritable(path, info)
	}
	if err != nil {
		return 0, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0) // O_APPEND is not atomic on NFS
	if err != nil {
		return 0, err
	}
	if info.Size() > offset {
		err = file.Truncate(offset)
	}
	at := io.NewOffsetWriter(file, offset)
	buffered := bufio.NewWriter(at)
	write(buffered)
	if err = errors.Join(err, buffered.Flush(), file.Sync()); err != nil {
		_ = file.Truncate(offset) // failing that, readers ignore what is unfinished
	} else {
		_, _ = file.WriteAt(receipt, receiptAt) // the entry is safe without it
	}
	written, _ := at.Seek(0, io.SeekCurrent)
	return offset + written, errors.Join(err, file.Close())
}

// resolve follows links as the system would, even to a file that does not exist yet.
func resolve(path string) (string, error) {
	const mostLinks = 40
	for range mostLinks {
		folder, name := filepath.Split(path)
		if name == "" || name == "." || name == ".." {
			return "", errors.New("it is not a regular file")
		}
		// Some Windows volumes cannot be followed, though they can be written to.
		if real, err := filepath.EvalSymlinks(folder + "."); err == nil {
			folder = real
		} else if _, missing := os.Stat(folder + "."); missing != nil {
			return "", missing
		}
		path = filepath.Join(folder, name)
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil
		}
		path = target
		if !filepath.IsAbs(target) {
			path = folder + string(filepath.Separator) + target
		}
	}
	return "", errors.New("it has too many levels of links")
}

// checkWritable stands in for the check that a rename skips.
func checkWritable(path string, info os.FileInfo) error {
	const anyWrite = 0o222
	switch {
	case !info.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case info.Mode()&anyWrite == 0:
		return errors.New("it is read-only")
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		return file.Close()
	}
	if errors.Is(err, fs.ErrPermission) {
		return errors.New("it is read-only")
	}
	return nil
}
