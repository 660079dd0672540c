package ledger

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Hash names a run, or one state of a run. It is never 0.
type Hash uint64

// String spells the hash as files have it.
func (h Hash) String() string { return fmt.Sprintf("%016x", uint64(h)) }

// ReadHash returns the hash that a word spells, or 0.
func ReadHash(word string) Hash {
	value, err := strconv.ParseUint(word, 16, 64)
	if err != nil {
		return 0
	}
	return Hash(value)
}

// With returns the hash of h and some words, by the mixing function of SplitMix64.
func (h Hash) With(words ...uint64) Hash {
	z := uint64(h)
	for _, word := range words {
		z = (z ^ word) + 0x9e3779b97f4a7c15
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		z ^= z >> 31
	}
	return Hash(max(z, 1))
}

func (h Hash) withValues(lists ...[]float64) Hash {
	for _, values := range lists {
		h = h.With(uint64(len(values)))
		for _, value := range values {
			if math.IsNaN(value) {
				value = math.Inf(1) // NaN has many forms
			}
			h = h.With(math.Float64bits(value))
		}
	}
	return h
}

// WithText is With for a text.
func (h Hash) WithText(text string) Hash {
	for _, b := range []byte(text) {
		h = h.With(uint64(b))
	}
	return h.With(uint64(len(text)))
}

// results returns the hash of a run's point and of all that it gave.
func (r Run) results() Hash { return Hash(0).withValues(r.X, r.Y, r.Noise).withValues(r.Fields...) }

// SameResults reports whether two runs have the same point and gave the same.
func (r Run) SameResults(other Run) bool { return r.results() == other.results() }

// nextStamp returns the stamp of a run's state in a list, which follows the state that r.Stamp names.
func (r Run) nextStamp(list List) Hash {
	return r.results().With(uint64(r.Key), uint64(r.Stamp), uint64(list), uint64(r.Losses), uint64(r.Owner))
}

// MarkRead tells Seal that an observed run's results have been read again, which does not count as a correction.
func (r *Run) MarkRead() { r.Stamp = r.nextStamp(Observed) }

// sameState reports whether no edit has come between two copies of a run.
func sameState(a, b *Run) bool {
	return a.Stamp == b.Stamp && a.Losses == b.Losses && a.Owner == b.Owner && a.Corrections == b.Corrections &&
		a.Reason == b.Reason
}

// Shared returns how many runs at the start of two lists are the same, and have not changed.
func Shared(before, after []Run) (count int) {
	shorter := min(len(before), len(after))
	if shorter > 0 && &before[0] == &after[0] {
		return shorter
	}
	for count < shorter && sameState(&before[count], &after[count]) {
		count++
	}
	return count
}

// Seal ends an edit of the ledger before. New runs get their IDs and keys, and changed runs get new stamps. The stamps
// that they had are retired, and so are the stamps and the keys of the runs that are gone.
func (l *Ledger) Seal(before *Ledger) {
	type placed struct {
		run  *Run
		list List
	}
	var touched []placed
	var shared [lists]int
	earlier := map[Hash]placed{}
	for list := range lists {
		old := *before.List(list)
		shared[list] = Shared(old, *l.List(list))
		for i := shared[list]; i < len(old); i++ {
			earlier[old[i].Key] = placed{&old[i], list}
			touched = append(touched, placed{&old[i], list})
		}
	}
	now := map[Hash]Hash{}
	for list := range lists {
		runs := *l.List(list)
		for i := shared[list]; i < len(runs); i++ {
			r := &runs[i]
			l.identify(r)
			if was, known := earlier[r.Key]; !known || was.list != list || !sameState(was.run, r) {
				r.Stamp = r.nextStamp(list)
			}
			now[r.Key] = r.Stamp
		}
	}
	for _, was := range touched {
		switch stamp, stays := now[was.run.Key]; {
		case !stays:
			l.Retire(was.run.Stamp, was.run.Key)
		case stamp != was.run.Stamp:
			l.Retire(was.run.Stamp)
		}
	}
}

func (l *Ledger) identify(r *Run) {
	if r.ID == 0 {
		l.LastID++
		r.ID = l.LastID
	}
	if r.Key == 0 {
		r.Key = Hash(r.ID).withValues(r.X)
	}
}

// Retire adds to the retired stamps and keys.
func (l *Ledger) Retire(hashes ...Hash) {
	l.Retired = appendShared(l.Retired, hashes, func(h *Hash) bool { return *h == 0 })
}

// Known returns every key and stamp that the ledger has or has had.
func (l *Ledger) Known() map[Hash]bool {
	known := map[Hash]bool{}
	for _, r := range l.All() {
		known[r.Key], known[r.Stamp] = true, true
	}
	for _, hash := range l.Retired {
		known[hash] = true
	}
	return known
}

// Migrate names the runs of a file from before format 4. Two copies may have numbered them differently, so a key comes
// from the point alone, and from how many runs had it before.
func (l *Ledger) Migrate() {
	repeats := map[Hash]uint64{}
	for list := range lists {
		runs := *l.List(list)
		for i := range runs {
			r := &runs[i]
			if r.Key == 0 {
				point := Hash(0).withValues(r.X)
				r.Key = point.With(repeats[point])
				repeats[point]++
			}
			l.identify(r)
			if r.Stamp == 0 {
				r.Stamp = r.nextStamp(list)
			}
		}
	}
}

// Find returns the list and the position of the first run that passes a test. It tries the observed runs last, since
// they are many.
func (l *Ledger) Find(passes func(r *Run) bool) (list List, index int, found bool) {
	for _, list := range []List{Pending, Waiting, Failed, Observed} {
		runs := *l.List(list)
		for i := range runs {
			if passes(&runs[i]) {
				return list, i, true
			}
		}
	}
	return 0, 0, false
}

// Take removes a run from its list.
func (l *Ledger) Take(list List, index int) Run {
	if list == Observed {
		l.Revise(index)
	}
	runs := l.List(list)
	r := (*runs)[index]
	*runs = slices.Delete(*runs, index, index+1)
	l.Streak.Runs = min(l.Streak.Runs, len(l.Failed))
	return r
}

// appendShared appends to a list that copies of a ledger share. The first copy to do so takes the spare room, and any
// other gets an array of its own. So no copy sees a change, and adding costs the same however long the list is.
func appendShared[T any](list, items []T, vacant func(*T) bool) []T {
	if len(list) < cap(list) && !vacant(&list[:len(list)+1][len(list)]) {
		list = slices.Clip(list)
	}
	return append(list, items...)
}
