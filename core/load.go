package core

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/system"
	"libpalc/internal/base/work"
	"libpalc/internal/study/store"
	"libpalc/internal/study/studyfile"
)

const maxFileBytes = 2 << 30

// Load opens a saved study, and applies changes as Configure does. A study with a partition function
// needs it again among them. A file written by autosave goes on being autosaved, unless they say otherwise.
func Load(path string, changes Options) (*Study, error) {
	file, info, err := openFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", path, err)
	}
	defer file.Close()
	s, err := restore(file, info.Size(), path, changes)
	if err == nil {
		s.files[path] = info
	}
	return s, err
}

// FromJSON is Load for the text of a file, such as the property "json". It does not resume autosaving.
func FromJSON(text []byte, changes Options) (*Study, error) {
	return restore(bytes.NewReader(text), int64(len(text)), "", changes)
}

func openFile(path string) (file *os.File, info os.FileInfo, err error) {
	if info, err = os.Stat(path); err == nil && !info.Mode().IsRegular() { // opening a pipe would wait for ever
		return nil, nil, fault.New(ErrFile, "it is not a regular file")
	}
	if file, err = os.Open(path); err == nil {
		if info, err = file.Stat(); err == nil {
			return file, info, nil
		}
		file.Close()
	}
	return nil, nil, fault.New(ErrFile, "%w", cmp.Or(errors.Unwrap(err), err))
}

func readFile(path string) ([]byte, error) {
	file, info, err := openFile(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info.Size() > maxFileBytes {
		return nil, fault.New(ErrFile, "it has %d bytes, but the limit is %d", info.Size(), maxFileBytes)
	}
	if err := work.Room(int(info.Size())/8, "the file"); err != nil {
		return nil, err
	}
	text := make([]byte, info.Size())
	if _, err := io.ReadFull(file, text); err != nil {
		return nil, fault.New(ErrFile, "%w", err)
	}
	return text, nil
}

func restore(source io.ReaderAt, size int64, path string, changes Options) (*Study, error) {
	file, err := studyfile.Read(source, size)
	if errors.Is(err, ErrMemory) {
		return nil, err
	} else if err != nil {
		return nil, fault.New(ErrFile, "cannot load %s: %v", cmp.Or(path, "the text"), err)
	}
	if file.Function != nil && changes["partition"] == nil {
		return nil, fault.Argument("this study was saved with a partition function, which a file cannot hold: give " +
			"it again as the option partition")
	}
	if _, given := changes["feasible"]; file.Feasible != nil && !given {
		return nil, fault.Argument("this study was saved with a feasible function, which a file cannot hold: give it " +
			"again as the option feasible")
	}
	st, own := file, (*store.Store)(nil)
	if path != "" {
		if path, err = system.Absolute(path); err != nil {
			return nil, fault.New(ErrFile, "cannot load: %w", err)
		}
		own = store.New(path, file)
	}
	if file.Autosaved && path != "" {
		if st, err = reconfigured(st, Options{"autosave": path}); err != nil {
			return nil, err
		}
	}
	if st, err = reconfigured(st, changes); err != nil {
		return nil, err
	}
	return open(st, own, path)
}
