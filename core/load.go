package core

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"os"

	"libpalc/internal/base/durable"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/system"
	"libpalc/internal/base/work"
	"libpalc/internal/study/store"
	"libpalc/internal/study/studyfile"
)

const maxFileBytes = 2 << 30

// Load opens a saved study, and applies changes as Configure does. A study with a partition function
// needs it again among them. A file written by autosave goes on being autosaved, unless they say otherwise.
// A damaged file is refused, unless they have "recover": the study then has the runs that are whole.
func Load(path string, changes Options) (*Study, error) {
	var recovers bool
	if err := work.Catch(func() { recovers = arguments(changes.internal()).flag("recover") }); err != nil {
		return nil, err
	}
	changes = maps.Clone(changes)
	delete(changes, "recover")
	info, _ := os.Stat(path)
	own, st, err := openStore(path, recovers)
	if err != nil {
		return nil, err
	}
	if st.Autosaved {
		st.Home = store.Home(path)
	}
	if _, given := changes["autosave"]; !given && st.Home == store.Home(path) {
		changes = withOption(changes, "autosave", path)
	}
	if st, err = restore(st, changes); err != nil {
		return nil, err
	}
	s, err := open(st, own, path)
	if err != nil {
		return nil, err
	}
	s.warnings.add(own.Warnings()...)
	if s.warnings.latest == nil {
		s.files[path] = info
	}
	return s, nil
}

func withOption(options Options, name string, value any) Options {
	with := Options{name: value}
	maps.Copy(with, options)
	return with
}

func openStore(path string, recovers bool) (own *store.Store, st state, err error) {
	absolute, err := system.Absolute(path)
	if err == nil {
		own, st, err = store.Open(absolute, recovers)
	}
	return own, st, loadError(path, err)
}

func loadError(source string, err error) error {
	if err == nil || errors.Is(err, ErrMemory) {
		return err
	}
	return fault.New(ErrFile, "cannot load %s: %v", source, err)
}

// FromJSON is Load for the text of a file, such as the property "json". It does not resume autosaving.
func FromJSON(text []byte, changes Options) (*Study, error) {
	st, err := studyfile.Read(bytes.NewReader(text), func() int64 { return int64(len(text)) })
	if err != nil {
		return nil, loadError("the text", err)
	}
	if st, err = restore(st, changes); err != nil {
		return nil, err
	}
	return open(st, nil, "")
}

func readFile(path string) ([]byte, error) {
	file, info, err := durable.Open(path)
	if err != nil {
		return nil, fault.New(ErrFile, "%w", err)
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

// restore gives a study that was read the functions that no file can hold, and any other changes.
func restore(file state, changes Options) (state, error) {
	_, feasibleGiven := changes["feasible"]
	missing := ""
	if file.Feasible != nil && !feasibleGiven {
		missing = "feasible"
	}
	if file.Function != nil && changes["partition"] == nil {
		missing = "partition"
	}
	if missing != "" {
		return file, fault.Argument("this study was saved with a %s function, which a file cannot hold: give it "+
			"again as the option %[1]s", missing)
	}
	return reconfigured(file, changes)
}
