// Package store keeps a study in a file that many processes write at once.
//
// A writer takes the lock, reads what others have added, makes its change and appends it to the file's journal. Readers
// take no lock, since they ignore an unfinished entry. The system frees the lock of a process that dies.
package store

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"libpalc/internal/base/durable"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/studyfile"
)

// Store is one study's view of its file. Only one goroutine may use it at a time.
type Store struct {
	path string
	lock *durable.Lock
	// saved is the study as the file had it, when it was as info says.
	saved studyfile.Study
	info  os.FileInfo
	// unsaved means that the study has taken a change that the file has not.
	unsaved bool
}

// New returns the store of a file, which holds saved if that has settings.
func New(path string, saved studyfile.Study) *Store {
	return &Store{path: path, lock: durable.NewLock(path), saved: saved}
}

// Owner is the mark of this process on the runs that it hands out.
func (s *Store) Owner() int { return s.lock.Owner() }

// Working reports whether a mark is that of another process, which still lives.
func (s *Store) Working(owner int) bool { return s.lock.Working(owner) }

// Unsaved reports whether a change is in memory only.
func (s *Store) Unsaved() bool { return s.unsaved }

// Refresh returns the study with what others have written since.
func (s *Store) Refresh(current studyfile.Study) studyfile.Study {
	if info, err := os.Stat(s.path); err != nil || Unchanged(s.info, info) {
		return current
	}
	latest, _ := s.catchUp(current) // the next change reports any error
	return latest
}

// Unchanged reports whether a file is as it was.
func Unchanged(before, now os.FileInfo) bool {
	return before != nil && os.SameFile(before, now) && before.Size() == now.Size() &&
		before.ModTime().Equal(now.ModTime())
}

// Edit is a change to a study. It must not compute, since it runs under the lock.
type Edit func(studyfile.Study) (studyfile.Study, error)

// Change returns the latest study after an edit, and saves it: whole if that is asked for, and otherwise as an entry.
// If the edit fails, or the save fails and the edit is not precious, the study comes back without the edit.
func (s *Store) Change(current studyfile.Study, whole, precious bool, edit Edit) (studyfile.Study, error) {
	unlock, saveErr := s.lock.Take()
	if saveErr == nil {
		defer unlock()
		current, saveErr = s.catchUp(current)
	}
	next, err := edit(current)
	if err != nil {
		return current, err
	}
	if saveErr == nil {
		saveErr = s.write(&next, whole)
	}
	switch {
	case saveErr == nil:
		return next, nil
	case precious:
		s.unsaved = true
		return next, fault.New(fault.ErrNotSaved,
			"the study has taken this, so do not repeat it, but the autosave failed: cannot save %s: %v", s.path,
			saveErr)
	}
	return current, fault.New(fault.ErrFile, "cannot save %s: %w", s.path, saveErr)
}

// catchUp returns the study as the file has it now, with what belongs to this process alone.
func (s *Store) catchUp(current studyfile.Study) (studyfile.Study, error) {
	latest, info, err := s.read()
	_, damaged := errors.AsType[studyfile.Damaged](err)
	switch {
	// all that can be done is to write it again
	case errors.Is(err, fs.ErrNotExist) || damaged || (err == nil && info == nil):
		s.saved.Revision = ""
		return current, nil
	case err != nil:
		return current, err
	case latest.ID != current.ID:
		return current, errors.New("it now holds another study, whose runs would be lost")
	}
	before := s.saved
	if s.saved, s.info = latest, info; before.Revision == latest.Revision && before.Size == latest.Size &&
		latest.Revision != "" {
		return current, nil
	}
	merged := current
	if before.Settings != nil && !latest.SameSaved(before.Settings) {
		if merged.Settings, err = latest.WithLocal(current.Settings); err != nil {
			s.saved, s.info = before, nil
			return current, err
		}
	}
	merged.Ledger = latest.Ledger.Clone()
	if s.unsaved {
		merged.Absorb(&current.Ledger, ledger.Seen{}.Add(&before.Ledger))
	}
	merged.KeepLocal(&current.Ledger)
	return merged, nil
}

// read returns what the file holds, or no info if it is empty. It reads only the new entries if it can.
func (s *Store) read() (latest studyfile.Study, info os.FileInfo, err error) {
	if info, err = os.Stat(s.path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return latest, nil, err
	}
	file, err := os.Open(s.path) // opening afresh is what makes NFS show others' writes
	if err != nil {
		return latest, nil, err
	}
	defer file.Close()
	if info, err = file.Stat(); err != nil {
		return latest, nil, err
	}
	if _, revision := studyfile.Peek(file); revision == "" || revision != s.saved.Revision ||
		info.Size() < s.saved.Size {
		latest, err = studyfile.Read(file, info.Size())
		return latest, info, err
	}
	if latest = s.saved; info.Size() > latest.Size {
		added := info.Size() - latest.Size
		whole, _, err := latest.Continue(bufio.NewReader(io.NewSectionReader(file, latest.Size, added)), added)
		if latest.Size += whole; err != nil {
			return latest, nil, fmt.Errorf("cannot read what others have written: %w", err)
		}
	}
	return latest, info, nil
}

// write appends the difference from the saved study. It rewrites the file once the journal outweighs the rest.
func (s *Store) write(next *studyfile.Study, whole bool) (err error) {
	const slack = 1 << 20
	saved := *next
	saved.Autosaved, saved.Revision, saved.HeadSize = true, s.saved.Revision, s.saved.HeadSize
	live := s.saved.HeadSize + 8*int64(s.saved.FieldValues())
	if whole || s.saved.Revision == "" || !s.saved.Autosaved || s.saved.Size > 2*live+slack ||
		!next.SameSaved(s.saved.Settings) || next.Maximized != s.saved.Maximized {
		err = saved.Replace(s.path)
	} else {
		saved.Size, err = durable.Append(s.path, s.saved.Size, func(w *bufio.Writer) {
			studyfile.WriteChange(w, &s.saved.Ledger, &next.Ledger)
		})
	}
	if err == nil {
		s.saved, s.unsaved = saved, false
		s.info, _ = os.Stat(s.path)
	}
	return err
}

// SaveOver writes a study whole, to a file that is not its autosave. If the file holds the same study, the runs there
// that it has never seen are first added to it. It returns how many of those have a result.
func SaveOver(path string, study *studyfile.Study, seen ledger.Seen, last os.FileInfo) (added int, err error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || !mayHold(path, study.ID) {
		return 0, study.Replace(path)
	}
	s := New(path, studyfile.Study{})
	unlock, err := s.lock.Take()
	if err != nil {
		return 0, err
	}
	defer unlock()
	if info, err := os.Stat(path); err != nil || !Unchanged(last, info) {
		there, _, err := s.read()
		if _, damaged := errors.AsType[studyfile.Damaged](err); err != nil && !damaged {
			return 0, err
		}
		if err == nil && there.Settings != nil && there.ID == study.ID {
			if study.Ledger, study.Autosaved = study.Ledger.Clone(), there.Autosaved; !there.Autosaved {
				there.Pending, there.Waiting = nil, nil
			}
			added = study.Absorb(&there.Ledger, seen)
		}
	}
	if err := study.Check(); err != nil {
		return 0, fmt.Errorf("it has runs of this study that do not fit this copy, and they would be lost: %w", err)
	}
	return added, study.Replace(path)
}

func mayHold(path, id string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	own, _ := studyfile.Peek(file)
	return own == id || (own == "" && studyfile.IsOldID(id))
}
