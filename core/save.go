package core

import (
	"bufio"
	"bytes"
	"fmt"
	"os"

	"libpalc/internal/base/durable"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/system"
	"libpalc/internal/study/store"
)

// Save writes the study. If it fails, an earlier file at path is left whole. If that file holds results of this study
// that it has never seen, it takes them up first, and the property "warnings" says so.
func (s *Study) Save(path string) error {
	if path == "" {
		return fault.Argument("path is empty")
	}
	s.mu.Lock() // or an older snapshot could overwrite a newer one
	defer s.mu.Unlock()
	if s.refresh(); sameFile(path, s.state.Autosave) {
		s.state.Warnings = nil
		return s.apply(true, false, unchanged)
	}
	saved := s.state
	saved.Autosaved = false
	added, err := store.SaveOver(path, &saved, s.departed, s.files[path])
	if err != nil {
		return fault.New(ErrFile, "cannot save %s: %w", path, err)
	}
	s.files[path], _ = os.Stat(path)
	if s.state.Warnings = nil; len(saved.All()) == len(s.state.All()) && added == 0 {
		return nil
	}
	return s.apply(false, true, func(st state) (state, error) {
		st.Ledger = st.Clone()
		if st.Absorb(&saved.Ledger, s.departed); added > 0 {
			st.Warnings = []string{fmt.Sprintf("%s had %d results that this copy of the study had not seen; both now "+
				"have them", path, added)}
		}
		return st, nil
	})
}

func unchanged(st state) (state, error) { return st, nil }

func write(path string, content func(*bufio.Writer)) error {
	if path == "" {
		return fault.Argument("path is empty")
	}
	if err := durable.Replace(path, content); err != nil {
		return fault.New(ErrFile, "cannot save %s: %w", path, err)
	}
	return nil
}

// startAutosave returns a study with the store that its settings ask for. That is own, if they name ownFile.
// It refuses any other file that exists: a script run twice must not wipe out its first campaign.
func startAutosave(st state, own *store.Store, ownFile string) (state, *store.Store, error) {
	if st.Autosave == "" {
		return st, nil, nil
	}
	path, err := system.Absolute(st.Autosave)
	if err != nil {
		return st, nil, fault.New(ErrFile, "autosave: %w", err)
	}
	if st, err = reconfigured(st, Options{"autosave": path}); err != nil || sameFile(path, ownFile) {
		return st, own, err
	}
	fresh := store.New(path, state{})
	vacant := func(st state) (state, error) {
		if info, err := os.Stat(path); err == nil && info.Size() > 0 {
			return st, fault.New(ErrFile, "autosave: %s exists; load it to go on with it, or remove it to start again",
				path)
		}
		return st, nil
	}
	if _, err = vacant(st); err == nil { // and again under the lock
		st, err = fresh.Change(st, true, false, vacant)
	}
	return st, fresh, err
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return (a == b && a != "") || (errA == nil && errB == nil && os.SameFile(first, second))
}

// writeSparing is write for anything but a study. It refuses to replace one, whose runs would be lost.
func writeSparing(path string, content func(*bufio.Writer)) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		if file, err := os.Open(path); err == nil {
			head := make([]byte, 64)
			n, _ := file.Read(head)
			file.Close()
			if bytes.Contains(head[:n], []byte(`"palc-study"`)) {
				return fault.New(ErrFile, "cannot save %s: it holds a study, whose runs would be lost; choose "+
					"another name", path)
			}
		}
	}
	return write(path, content)
}
