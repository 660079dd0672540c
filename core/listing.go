package core

import (
	"slices"

	"libpalc/internal/base/fault"
	"libpalc/internal/study/ledger"
)

// listing is the observed runs in the order in which the user last saw them. An index that the user took from there
// must mean the same run after another writer has removed an earlier one. It is nil while the order is the study's.
type listing []ledger.Run

// follow notes what other writers have done.
func (seen *listing) follow(before, after []ledger.Run) {
	if *seen == nil && ledger.Shared(before, after) < len(before) {
		*seen = slices.Clone(before)
	}
}

// update appends the runs that have come since, and returns the listing.
func (seen *listing) update(now []ledger.Run) []ledger.Run {
	if *seen == nil {
		return now
	}
	known := map[ledger.Hash]bool{}
	for _, r := range *seen {
		known[r.Key], known[r.Stamp] = true, true
	}
	stamps := map[ledger.Hash]ledger.Run{}
	for _, r := range now {
		stamps[r.Stamp] = r
	}
	for i, r := range *seen { // a merge gives a new key to one of two results for a run
		if same, stays := stamps[r.Stamp]; stays && same.Key != r.Key {
			known[r.Key], (*seen)[i] = false, same
		}
	}
	for _, r := range now {
		if !known[r.Key] && !known[r.Stamp] {
			*seen = append(*seen, r)
		}
	}
	return *seen
}

// locate returns where the run that was listed at an index is now.
func (seen *listing) locate(now []ledger.Run, index int) (int, error) {
	listed := seen.update(now)
	if index < 0 || index >= len(listed) {
		return 0, fault.Argument("index is %d, counted from 0, but the study has %d observations", index, len(listed))
	}
	found := slices.IndexFunc(now, func(r ledger.Run) bool { return r.Key == listed[index].Key })
	if found < 0 {
		return 0, fault.Argument("the observation at index %d, counted from 0, was run %d, which another writer has "+
			"since removed", index, listed[index].ID)
	}
	return found, nil
}

func (seen *listing) remove(index int) {
	if *seen != nil {
		*seen = slices.Delete(*seen, index, index+1)
	}
}
