// Package store keeps a study in a file that many processes write at once.
//
// A writer takes the lock, reads what others have added, makes its change and appends it to the file's journal. Readers
// take no lock, since they ignore an unfinished entry. The system frees the lock of a process that dies.
//
// No file is trusted to be the latest. If it does not go on from what this process last saw, the two are merged, and
// the file is written again with what it lacked.
package store

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	"libpalc/internal/base/durable"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/studyfile"
)

// Store is one study's view of its file. Only one goroutine may use it at a time.
type Store struct {
	path string
	lock *durable.Lock
	seen view
	// unsaved means that the study has something that the file has not.
	unsaved bool
	// damage is why the file could not be read, until it has been set aside.
	damage   error
	warnings []string
}

// New returns the store of a file that has not been read.
func New(path string) *Store { return &Store{path: path, lock: durable.NewLock(path)} }

// Open returns the store of a file, and the study in it. With recover, that is what is whole in a damaged file.
func Open(path string, recover bool) (*Store, studyfile.Study, error) {
	file, info, err := durable.Open(path)
	if err != nil {
		return nil, studyfile.Study{}, err
	}
	defer file.Close()
	s := New(path)
	s.seen, err = readWhole(file)
	if isDamage(err) { // a writer may have been cutting off an unfinished entry, or raising the count
		s.seen, err = readWhole(file)
	}
	if !isDamage(err) {
		return s, s.seen.Study, err
	}
	study, hopeless := studyfile.Recover(file, info.Size())
	switch {
	case hopeless != nil && recover:
		return nil, study, fmt.Errorf("%w; nothing can be recovered, since %w", err, hopeless)
	case hopeless != nil:
		return nil, study, err
	case !recover:
		return nil, study, fmt.Errorf("%w; the option recover opens what is whole, which has %s", err,
			results(len(study.Observed)))
	}
	s.warn("%s could not be read whole, so runs may be missing: %v; what was recovered has %s", path, err,
		results(len(study.Observed)))
	return s, study, nil
}

// Owner is the mark of this process on the runs that it hands out.
func (s *Store) Owner() int { return s.lock.Owner() }

// Working reports whether a mark is that of another process, which still lives.
func (s *Store) Working(owner int) bool { return s.lock.Working(owner) }

// Warnings returns what has befallen the file since they were last asked for.
func (s *Store) Warnings() (warnings []string) {
	warnings, s.warnings = s.warnings, nil
	return warnings
}

func (s *Store) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

func results(count int) string {
	if count == 1 {
		return "1 result"
	}
	return fmt.Sprint(count, " results")
}

// Refresh returns the study with what others have written since. If the file has lost something, it gets that back.
// One that has been deleted or emptied is left so until the next change: the user may be starting over.
func (s *Store) Refresh(current studyfile.Study) studyfile.Study {
	file, info, err := durable.Open(s.path) // opening afresh is what makes NFS show others' writes
	if err != nil {
		return current
	}
	if info.Size() == 0 || s.seen.isOf(info) {
		file.Close()
		return current
	}
	latest, err := s.seen.readOn(file, info, false)
	file.Close()
	if err == nil && !s.unsaved {
		return s.follow(current, latest)
	}
	unlock, lockErr := s.lock.Take()
	if lockErr == nil {
		defer unlock()
	}
	current, err = s.catchUp(current)
	if err != nil { // the next change reports it
		s.seen.info, s.seen.Revision = info, ""
	} else if lockErr == nil && s.unsaved {
		_ = s.write(&current, false)
	}
	return current
}

// Edit is a change to a study. It must not compute, since it runs under the lock.
type Edit func(studyfile.Study) (studyfile.Study, error)

// Change returns the latest study after an edit, and saves it: whole if that is asked for, and otherwise as an entry.
// If the edit fails, the study comes back without it. So it does if the save fails, unless the edit is to be kept.
func (s *Store) Change(current studyfile.Study, whole, keep bool, edit Edit) (studyfile.Study, error) {
	unlock, saveErr := s.lock.Take()
	if saveErr == nil {
		defer unlock()
		current, saveErr = s.catchUp(current)
	}
	next, err := edit(current)
	if err != nil {
		if saveErr == nil && s.unsaved {
			_ = s.write(&current, false) // the next change tries again
		}
		return current, err
	}
	if saveErr == nil {
		saveErr = s.write(&next, whole)
	}
	switch {
	case saveErr == nil:
		return next, nil
	case keep:
		s.unsaved = true
		return next, fault.New(fault.ErrNotSaved,
			"the study has taken this, so do not repeat it, but the autosave failed: cannot save %s: %v", s.path,
			saveErr)
	}
	return current, fault.New(fault.ErrFile, "cannot save %s: %w", s.path, saveErr)
}

// catchUp returns the study with all that the file holds. The lock should be held.
func (s *Store) catchUp(current studyfile.Study) (studyfile.Study, error) {
	file, info, err := durable.Open(s.path)
	if err == nil {
		defer file.Close()
	}
	if errors.Is(err, fs.ErrNotExist) || (err == nil && info.Size() == 0) {
		if s.seen.Settings != nil && !s.unsaved {
			s.warn("%s had been deleted or emptied, and is written again with the %s that this process has; any "+
				"other writer will add its own", s.path, results(len(current.Observed)))
		}
		s.seen.Revision, s.unsaved, s.damage = "", true, nil
		return current, nil
	}
	if err != nil {
		return current, err
	}
	thorough := s.seen.audit.due()
	latest, err := s.seen.readOn(file, info, thorough)
	if err == nil && !s.unsaved {
		return s.follow(current, latest), nil
	}
	if errors.Is(err, errOtherHistory) {
		latest, err = readWhole(file)
	}
	s.damage = nil
	if isDamage(err) {
		s.damage = err
		latest = view{Study: current, info: info}
		latest.Revision = ""
		latest.Ledger, err = current.Salvage(file, info.Size())
	}
	if err != nil {
		return current, err
	}
	return s.merge(current, latest)
}

// follow returns the study as it is after some new entries.
func (s *Store) follow(current studyfile.Study, latest view) studyfile.Study {
	if latest.Size != s.seen.Size {
		own := current.Ledger
		current.Ledger = latest.Ledger
		current.KeepLocal(&own)
		current.Maximized = own.Maximized
		if !current.SamePool(latest.Settings) { // this process has a larger one, which it has yet to save
			current.ChangePool(current.Space, latest.Pool, current.Pool)
		}
	}
	s.seen = latest
	return current
}

// merge returns the union of the study and of a file that may lack some of it.
func (s *Store) merge(current studyfile.Study, latest view) (studyfile.Study, error) {
	if err := checkSameStudy(&current, &latest.Study); err != nil {
		return current, err
	}
	merged, before := current, cmp.Or(s.seen.Settings, current.Settings)
	older := latest.Configured < s.seen.Configured
	if !older && !latest.SameSaved(before) {
		options, err := latest.WithLocal(current.Settings)
		if err != nil {
			return current, err
		}
		merged.Settings, merged.Configured = options, latest.Configured
	}
	lacked, err := unite(&merged, &latest.Study, &current)
	if err != nil {
		return current, err
	}
	merged.KeepLocal(&current.Ledger)
	if lacked.Results+lacked.Outdated > 0 && !s.unsaved && s.damage == nil {
		s.warn("%s had been replaced by an older copy, which lacked %s; it gets them back", s.path, describe(lacked))
	}
	s.warnings = append(s.warnings, lacked.Warnings...)
	s.seen, s.unsaved = latest, lacked.Changed || older || s.damage != nil || !latest.Autosaved
	return merged, nil
}

// write appends the difference from the saved study. It rewrites the file once the journal outweighs the rest.
func (s *Store) write(next *studyfile.Study, whole bool) error {
	saved := *next
	saved.Autosaved, saved.Home = true, Home(s.path)
	next.Home = saved.Home
	whole = whole || s.seen.Revision == "" || !s.seen.Autosaved || s.seen.Home != saved.Home ||
		!next.SameSaved(s.seen.Settings) || next.Maximized != s.seen.Maximized
	if whole || s.seen.isStale() {
		err := s.rewrite(saved)
		if whole || err == nil { // a folder may allow a colleague to append, and not to replace
			return err
		}
	}
	if next.SameRuns(&s.seen.Ledger) && next.Streak == s.seen.Streak && next.Ledger.Budget == s.seen.Ledger.Budget &&
		len(next.Curve) == len(s.seen.Curve) && next.LastID == s.seen.LastID {
		s.unsaved = false
		return nil
	}
	saved.Revision, saved.HeadSize = s.seen.Revision, s.seen.HeadSize
	saved.Entries = s.seen.Entries + 1
	count, countAt := s.seen.prelude.Count(saved.Entries)
	entry := func(w *bufio.Writer) { saved.WriteChange(w, &s.seen.Ledger) }
	size, err := durable.Append(s.path, s.seen.Size, entry, count, countAt)
	if err != nil {
		return err
	}
	saved.Size = size
	s.seen.Study, s.unsaved = saved, false
	s.seen.note(s.path)
	return nil
}

func (s *Store) rewrite(saved studyfile.Study) error {
	if s.damage == nil {
		if err := saved.Replace(s.path); err != nil {
			return err
		}
	} else {
		kept, err := replaceKeeping(&saved, s.path, "damaged")
		if err != nil {
			return err
		}
		s.warn("%s could not be read, since %v; it is kept as %s, and written again with the %s that this process "+
			"has or could recover", s.path, s.damage, kept, results(len(saved.Observed)))
	}
	s.seen, s.unsaved, s.damage = view{Study: saved}, false, nil
	s.seen.note(s.path)
	return nil
}
