package core

import (
	"bufio"
	"bytes"
	"os"

	"libpalc/internal/base/durable"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/system"
	"libpalc/internal/study/studyfile"
)

// Save writes the study as JSON. If it fails, an earlier file at path is left whole.
func (s *Study) Save(path string) error {
	s.mu.Lock() // or an older snapshot could overwrite a newer autosave
	defer s.mu.Unlock()
	return s.state.save(path)
}

func (st state) save(path string) error {
	file := studyfile.Study{Settings: st.settings, Ledger: st.ledger, Autosaved: sameFile(path, st.settings.Autosave)}
	return write(path, file.Encode)
}

func write(path string, content func(*bufio.Writer)) error {
	if path == "" {
		return fault.Argument("path is empty")
	}
	if err := durable.Replace(path, content); err != nil {
		return fault.New(ErrFile, "cannot save %s: %w", path, err)
	}
	return nil
}

func (st state) autosave() error {
	if st.settings.Autosave == "" {
		return nil
	}
	return st.save(st.settings.Autosave)
}

// startAutosave writes the first autosave, unless that would go to ownFile, which holds the study already.
// It refuses any other file that exists: a script run twice must not wipe out its first campaign.
func (st *state) startAutosave(ownFile string) error {
	if st.settings.Autosave == "" {
		return nil
	}
	path, err := system.Absolute(st.settings.Autosave)
	if err != nil {
		return fault.New(ErrFile, "autosave: %w", err)
	}
	if *st, err = st.reconfigured(Options{"autosave": path}); err != nil || sameFile(path, ownFile) {
		return err
	}
	if info, err := os.Stat(path); err == nil && info.Size() > 0 {
		return fault.New(ErrFile, "autosave: %s exists; load it to go on with it, or remove it to start again", path)
	}
	return st.save(path)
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
				return fault.New(ErrFile, "cannot save %s: it holds a study, whose runs would be lost; choose another name", path)
			}
		}
	}
	return write(path, content)
}
