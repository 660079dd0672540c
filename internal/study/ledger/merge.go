package ledger

import (
	"fmt"
	"maps"
	"slices"
)

// Number gives an ID to each run that has none.
func (l *Ledger) Number() {
	for _, list := range l.Lists() {
		for i := range *list {
			if (*list)[i].ID == 0 {
				l.LastID++
				(*list)[i].ID = l.LastID
			}
		}
	}
}

// Shared returns how many runs at the start of two lists are the same, and have not changed.
func Shared(before, after []Run) (count int) {
	for count < min(len(before), len(after)) {
		a, b := before[count], after[count]
		if a.ID != b.ID || a.Losses != b.Losses || a.Owner != b.Owner || a.Corrections != b.Corrections ||
			a.Reason != b.Reason {
			break
		}
		count++
	}
	return count
}

// Seen counts runs by their content. IDs will not do, since two copies of a study give out the same ones.
type Seen map[string]int

func (r Run) content(list int) string {
	const pending, waiting = 1, 2
	if list == waiting {
		list = pending
	}
	return fmt.Sprint(list, r.X, r.Y)
}

// AddDeparted adds the runs that a change has taken off their lists.
func (s Seen) AddDeparted(before, after *Ledger) {
	for k, list := range before.Lists() {
		now := *after.Lists()[k]
		shared := Shared(*list, now)
		staying := map[[2]int]bool{}
		for _, r := range now[shared:] {
			staying[[2]int{r.ID, r.Corrections}] = true
		}
		for _, r := range (*list)[shared:] {
			if !staying[[2]int{r.ID, r.Corrections}] {
				s[r.content(k)]++
			}
		}
	}
}

// Add adds every run of a ledger.
func (s Seen) Add(l *Ledger) Seen {
	for k, list := range l.Lists() {
		for _, r := range *list {
			s[r.content(k)]++
		}
	}
	return s
}

// Absorb adds the runs of another copy of the study that l does not have, and that are not among those seen.
// It returns how many of them have a result.
func (l *Ledger) Absorb(other *Ledger, seen Seen) (results int) {
	known, rows := Seen{}.Add(l), map[int]bool{}
	for content, count := range maps.All(seen) {
		known[content] = max(known[content], count)
	}
	for _, r := range l.All() {
		rows[r.PoolRow] = true
	}
	for k, list := range other.Lists() {
		for _, r := range *list {
			if known[r.content(k)]--; known[r.content(k)] >= 0 {
				continue
			}
			same := func(own Run) bool { return slices.Equal(own.X, r.X) }
			own, running := l.Lists()[k], k == 1 || k == 2
			if running && slices.ContainsFunc(l.All(), same) {
				continue
			}
			if r.ID = 0; rows[r.PoolRow] {
				r.PoolRow = 0
			}
			for _, out := range []*[]Run{&l.Pending, &l.Waiting} {
				if i := slices.IndexFunc(*out, same); i >= 0 && r.ID == 0 {
					r.ID, r.PoolRow = (*out)[i].ID, (*out)[i].PoolRow
					*out = slices.Delete(*out, i, i+1)
				}
			}
			if *own, rows[r.PoolRow] = append(*own, r), true; k == 0 {
				results++
			}
		}
	}
	l.Number()
	return results
}
