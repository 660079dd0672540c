// Package durable replaces files so that a crash or a full disk leaves the old or the new one, whole.
package durable

import (
	"bufio"
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
)

// Replace writes a file beside path, syncs it and renames it over path. It keeps links and permissions.
func Replace(path string, write func(*bufio.Writer)) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	folder := filepath.Dir(path)
	file, err := os.OpenFile(filepath.Join(folder, ".palc-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if old != nil {
		_ = file.Chmod(old.Mode()) // some file systems have no permissions
	}
	buffered := bufio.NewWriterSize(file, 1<<16)
	write(buffered)
	if err := errors.Join(buffered.Flush(), file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	if directory, err := os.Open(folder); err == nil {
		_ = directory.Sync() // some file systems cannot sync a directory
		directory.Close()
	}
	return nil
}
