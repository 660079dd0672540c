package core

import (
	"bufio"
	"bytes"
	"os"

	"libpalc/internal/base/durable"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/system"
	"libpalc/internal/study/store"
)

// Save writes the study. If it fails, an earlier file at path is left whole. If that file holds this study, the two are
// merged first: results, corrections and removals that only the file has are taken up, and "warnings" says so.
func (s *Study) Save(path string) error {
	if path == "" {
		return fault.Argument("path is empty")
	}
	s.mu.Lock() // or an older snapshot could overwrite a newer one
	defer s.mu.Unlock()
	s.refresh()
	s.warnings.begin()
	if sameFile(path, s.state.Autosave) {
		return s.apply(true, false, unchanged)
	}
	saved, err := store.SaveOver(path, s.state, s.files[path])
	if err != nil {
		return fault.New(ErrFile, "cannot save %s: %w", path, err)
	}
	merged := saved.Study
	s.files[path] = saved.File
	s.warnings.add(saved.Warnings...)
	if s.store == nil {
		s.follow(merged)
		return nil
	}
	if merged.SameRuns(&s.state.Ledger) {
		return nil
	}
	return s.apply(true, true, func(st state) (state, error) {
		before := st.Observed
		s.warnings.add(st.Merge(&merged.Ledger).Warnings...)
		s.listed.follow(before, st.Observed)
		return st, st.Check()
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
	if st, err = reconfigured(st, Options{"autosave": path}); err != nil {
		return st, nil, err
	}
	st.Home = store.Home(path)
	if sameFile(path, ownFile) {
		return st, own, nil
	}
	fresh := store.New(path)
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
	if a == "" || b == "" {
		return false
	}
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return durable.Canonical(a) == durable.Canonical(b) || (errA == nil && errB == nil && os.SameFile(first, second))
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
