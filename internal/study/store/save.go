package store

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"libpalc/internal/base/durable"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/studyfile"
)

// Home returns the hash by which a study knows the path that it is autosaved to.
func Home(path string) ledger.Hash { return ledger.Hash(0).WithText(durable.Canonical(path)) }

// sameID reports whether two studies are one. A file that is not autosaved has no checksum, so one character may have
// been damaged: random IDs never come so near.
func sameID(a, b string) bool {
	differences := 0
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			differences++
		}
	}
	return len(a) == len(b) && differences <= 1
}

func checkSameStudy(own, there *studyfile.Study) error {
	switch {
	case !sameID(there.ID, own.ID):
		return errors.New("it now holds another study, whose runs would be lost; save this one under another name")
	case there.Layout() != own.Layout():
		return errors.New("its inputs or outputs have been changed since this copy was loaded; save this copy " +
			"under another name, or load the file again and report there what this copy could not save")
	}
	return nil
}

// unite sets a study's runs to those of two copies, in the order of the first. It returns what the first lacked.
func unite(study, first, second *studyfile.Study) (ledger.Merged, error) {
	var ledgers [2]ledger.Ledger
	for i, copied := range []*studyfile.Study{first, second} {
		ledgers[i] = copied.Ledger
		if !copied.SamePool(study.Settings) {
			ledgers[i].ChangePool(study.Space, copied.Pool, study.Pool)
		}
	}
	lacked := ledgers[0].Merge(&ledgers[1])
	study.Ledger = ledgers[0]
	if err := study.Check(); err != nil {
		return lacked, fmt.Errorf("it has runs of this study that do not fit this copy, and would be lost: %w", err)
	}
	return lacked, nil
}

func describe(lacked ledger.Merged) string {
	var parts []string
	if lacked.Results > 0 {
		parts = append(parts, results(lacked.Results))
	}
	if lacked.Outdated > 0 {
		parts = append(parts, fmt.Sprintf("the correction or removal of %s", results(lacked.Outdated)))
	}
	return strings.Join(parts, " and ")
}

// replaceKeeping writes a study over a file, which stays under a name with a label. It returns that name.
func replaceKeeping(study *studyfile.Study, path, label string) (kept string, err error) {
	kept, err = durable.Keep(path, label)
	if err != nil {
		return "", err
	}
	if err := study.Replace(path); err != nil {
		os.Remove(kept)
		return "", err
	}
	return kept, nil
}

// Saved is what a save has left.
type Saved struct {
	// Study has what it has learnt from the file.
	Study    studyfile.Study
	File     os.FileInfo
	Warnings []string
}

// SaveOver writes a study whole, to a file that is not its autosave. If the file holds the same study the two are
// merged first, and an autosaved file stays so. last is nil, or the file as the study last read or wrote it.
func SaveOver(path string, study studyfile.Study, last os.FileInfo) (done Saved, err error) {
	study.Autosaved = false
	saved := study
	saved.Autosaved = study.Home == Home(path)
	prelude, info := peek(path)
	shared := saved.Autosaved || prelude.Autosaved || (info != nil && (last != nil || prelude.MayHold(study.ID)))
	if shared {
		unlock, err := durable.NewLock(path).Take()
		if err != nil {
			return done, err
		}
		defer unlock()
		prelude, info = peek(path)
	}
	unchanged := !saved.Autosaved && !prelude.Autosaved && info != nil && (&view{info: last}).isOf(info)
	if shared && !unchanged {
		done.Study, done.Warnings, err = saveMerging(path, study, saved)
	} else {
		done.Study, err = study, saved.Replace(path)
	}
	done.File, _ = os.Stat(path)
	return done, err
}

// saveMerging is SaveOver for a file that may hold what the study has not. saved is the study as the file will have it.
func saveMerging(path string, study, saved studyfile.Study) (merged studyfile.Study, warnings []string, err error) {
	there, damage, err := readAny(path, &study)
	if err != nil {
		return study, nil, err
	}
	if there.Settings == nil || (!sameID(there.ID, study.ID) && (!there.Autosaved || len(there.Observed) == 0)) {
		return study, nil, saved.Replace(path)
	}
	if !sameID(there.ID, study.ID) {
		kept, err := replaceKeeping(&saved, path, "replaced")
		return study, []string{
			fmt.Sprintf("%s was the autosave of another study, which is kept as %s", path, kept),
		}, err
	}
	saved.Autosaved = saved.Autosaved || there.Autosaved
	merged, warnings, err = mergeForSave(path, study, there)
	if err != nil {
		return study, nil, err
	}
	saved.Ledger, saved.Configured = merged.Ledger, merged.Configured
	if saved.Autosaved {
		saved.Home = Home(path)
	}
	if damage == nil {
		return merged, warnings, saved.Replace(path)
	}
	kept, err := replaceKeeping(&saved, path, "damaged")
	warning := fmt.Sprintf("%s could not be read, since %v; it is kept as %s", path, damage, kept)
	return merged, append(warnings, warning), err
}

func peek(path string) (studyfile.Prelude, os.FileInfo) {
	file, info, err := durable.Open(path)
	if err != nil {
		return studyfile.Prelude{}, nil
	}
	defer file.Close()
	return studyfile.Peek(file), info
}

// readAny returns the study in a file, or what is whole of this one's runs if the file is damaged. The study has no
// settings if there is no file.
func readAny(path string, own *studyfile.Study) (there studyfile.Study, damage, err error) {
	file, info, err := durable.Open(path)
	if err != nil {
		if errors.Is(err, os.ErrNotExist) {
			err = nil
		}
		return there, nil, err
	}
	defer file.Close()
	if info.Size() == 0 {
		return there, nil, nil
	}
	whole, damage := readWhole(file)
	if !isDamage(damage) {
		return whole.Study, nil, damage
	}
	there = *own
	there.Autosaved = studyfile.Peek(file).Autosaved
	there.Ledger, err = own.Salvage(file, info.Size())
	return there, damage, err
}

func mergeForSave(path string, own, there studyfile.Study) (merged studyfile.Study, warnings []string, err error) {
	if err := checkSameStudy(&own, &there); err != nil {
		return own, nil, err
	}
	if !there.Autosaved { // nobody is working on these
		there.Pending, there.Waiting = nil, nil
	}
	merged = own
	lacked, err := unite(&merged, &own, &there)
	warnings = lacked.Warnings
	if err == nil && there.Autosaved { // other writers know the runs by the file's IDs
		var inFile ledger.Merged
		inFile, err = unite(&merged, &there, &own)
		warnings = inFile.Warnings
		merged.KeepLocal(&own.Ledger)
		merged.Maximized = own.Maximized
	}
	merged.Configured = max(own.Configured, there.Configured)
	if !own.SameSaved(there.Settings) {
		merged.Configured++
	}
	if lacked.Results+lacked.Outdated > 0 {
		warnings = append(warnings, fmt.Sprintf("%s had %s that this copy of the study had not seen; both now have "+
			"them", path, describe(lacked)))
	}
	return merged, warnings, err
}
