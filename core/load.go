package core

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/studyfile"
)

const maxFileBytes = 2 << 30

// Load opens a saved study, and applies changes as Configure does. A study with a partition function
// needs it again among them. A file written by autosave goes on being autosaved, unless they say otherwise.
func Load(path string, changes Options) (*Study, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", path, err)
	}
	return restore(text, path, changes)
}

// FromJSON is Load for the text of a file, such as the property "json". It does not resume autosaving.
func FromJSON(text []byte, changes Options) (*Study, error) { return restore(text, "", changes) }

func readFile(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fault.New(ErrFile, "%w", cmp.Or(errors.Unwrap(err), err))
	case !info.Mode().IsRegular():
		return nil, fault.New(ErrFile, "it is not a regular file")
	case info.Size() > maxFileBytes:
		return nil, fault.New(ErrFile, "it has %d bytes, but the limit is %d", info.Size(), maxFileBytes)
	}
	if err := work.Room(int(info.Size())/8, "the file"); err != nil {
		return nil, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.New(ErrFile, "%w", err)
	}
	return text, nil
}

func restore(text []byte, path string, changes Options) (*Study, error) {
	// Decoding takes a few copies of the text, and up to a run's size for each value in it.
	if err := work.Room(len(text)/2+8*bytes.Count(text, []byte(",")), "the file"); err != nil {
		return nil, err
	}
	file, err := studyfile.Decode(text)
	if err != nil {
		return nil, fault.New(ErrFile, "cannot load %s: %v", cmp.Or(path, "the text"), err)
	}
	if file.Function != nil && changes["partition"] == nil {
		return nil, fault.Argument("this study was saved with a partition function, which a file cannot hold: give it again as the option partition")
	}
	if _, given := changes["feasible"]; file.Feasible != nil && !given {
		return nil, fault.Argument("this study was saved with a feasible function, which a file cannot hold: give it again as the option feasible")
	}
	st := state{settings: file.Settings, ledger: file.Ledger}
	if file.Autosaved && path != "" {
		if st, err = st.reconfigured(Options{"autosave": path}); err != nil {
			return nil, err
		}
	}
	if st, err = st.reconfigured(changes); err != nil {
		return nil, err
	}
	return open(st, path)
}
