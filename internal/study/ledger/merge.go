package ledger

import (
	"fmt"
	"slices"
)

// A ledger is a set of states of runs, each with a stamp, and a set of the stamps that later states have replaced. Both
// only grow. So the union of two copies loses nothing, in whatever order and however often they meet. This is an
// observed-remove set (Shapiro, Preguiça, Baquero and Zawirski, 2011).

// Merged says what another copy brought to a ledger.
type Merged struct {
	// Changed means that the ledger lacked something.
	Changed bool
	// Results counts the results that were new to it, and Outdated its own that had been corrected or removed.
	Results, Outdated int
	Warnings          []string
}

// Merge adds what another copy of the study knows. Runs keep the order and the IDs that they have in l.
func (l *Ledger) Merge(other *Ledger) Merged {
	m := newMerger(l, other)
	for _, hash := range other.Retired {
		m.retire(hash)
	}
	for list := range lists {
		for _, r := range *other.List(list) {
			if !m.retired[r.Stamp] && !m.stamps[r.Stamp] {
				m.add(list, r)
			}
		}
	}
	before := l.Observed
	for list := range lists {
		*l.List(list) = slices.DeleteFunc(m.lists[list], func(r Run) bool { return m.retired[r.Stamp] })
	}
	for _, r := range before {
		if m.retired[r.Stamp] {
			m.Outdated++
		}
	}
	if shared := Shared(before, l.Observed); shared < len(before) {
		l.outdate(shared)
	}
	l.Streak.Runs = min(l.Streak.Runs, len(l.Failed))
	if m.renumbered != nil {
		m.Warnings = append(m.Warnings, fmt.Sprintf("two copies of the study gave the same ids to different runs, so "+
			"these have new ones: %v", m.renumbered))
	}
	return m.Merged
}

// SameRuns reports whether two ledgers have the same states of the same runs.
func (l *Ledger) SameRuns(other *Ledger) bool {
	for list := range lists {
		own, others := *l.List(list), *other.List(list)
		if len(own) != len(others) || Shared(own, others) < len(own) {
			return false
		}
	}
	return len(l.Retired) == len(other.Retired)
}

type place struct {
	list  List
	index int
}

type merger struct {
	Merged
	ledger *Ledger
	// lists keep their retired runs until the end, so that a later state can take its run's place.
	lists           [lists][]Run
	byKey           map[Hash]place
	stamps, retired map[Hash]bool
	ids, poolRows   map[int]Hash // the stamp that has each
	renumbered      []string
}

func newMerger(l, other *Ledger) *merger {
	m := &merger{
		ledger: l, byKey: map[Hash]place{}, stamps: map[Hash]bool{}, retired: map[Hash]bool{}, ids: map[int]Hash{},
		poolRows: map[int]Hash{},
	}
	m.Changed = other.LastID > l.LastID
	l.LastID = max(l.LastID, other.LastID)
	for _, hash := range l.Retired {
		m.retired[hash] = true
	}
	for list := range lists {
		for _, r := range *l.List(list) {
			m.put(place{list, len(m.lists[list])}, r)
		}
	}
	return m
}

func (m *merger) retire(hash Hash) {
	if !m.retired[hash] {
		m.retired[hash], m.Changed = true, true
		m.ledger.Retire(hash)
	}
}

func (m *merger) put(at place, r Run) {
	if at.index == len(m.lists[at.list]) {
		m.lists[at.list] = append(m.lists[at.list], Run{})
	}
	m.lists[at.list][at.index] = r
	m.byKey[r.Key], m.stamps[r.Stamp] = at, true
	m.ids[r.ID], m.poolRows[r.PoolRow] = r.Stamp, r.Stamp
}

// free reports whether no run that stays has an ID or a row of the pool.
func (m *merger) free(holder Hash) bool { return holder == 0 || m.retired[holder] }

// add takes in a state that only the other copy has.
func (m *merger) add(list List, r Run) {
	m.Changed = true
	at := place{list, len(m.lists[list])}
	if there, found := m.sameRun(list, r); found {
		own := m.lists[there.list][there.index]
		switch {
		case m.retired[own.Stamp]:
		case list == Observed && there.list == Observed && !own.SameResults(r):
			m.Warnings = append(m.Warnings, fmt.Sprintf("two copies of the study had different results for run %d; "+
				"both are kept, the second as run %d", own.ID, m.ledger.LastID+1))
			m.ledger.LastID++
			r.Key, own.ID, there = r.Stamp, m.ledger.LastID, at
		case outranks(there.list, own, list, r):
			m.retire(r.Stamp)
			return
		default:
			m.retire(own.Stamp)
		}
		if own.Key != r.Key && there != at {
			m.retire(own.Key)
		}
		r.ID = own.ID
		if there.list == list {
			at = there
		}
	}
	if !m.free(m.ids[r.ID]) {
		m.ledger.LastID++
		m.renumbered = append(m.renumbered, fmt.Sprintf("%d→%d", r.ID, m.ledger.LastID))
		r.ID = m.ledger.LastID
	}
	if !m.free(m.poolRows[r.PoolRow]) {
		r.PoolRow = 0
	}
	if list == Observed {
		m.Results++
	}
	m.put(at, r)
}

// sameRun finds the run with r's key, or else one that was handed out at the point where r has ended.
func (m *merger) sameRun(list List, r Run) (place, bool) {
	if at, found := m.byKey[r.Key]; found || list == Pending || list == Waiting {
		return at, found
	}
	for _, out := range []List{Pending, Waiting} {
		for i, own := range m.lists[out] {
			if !m.retired[own.Stamp] && slices.Equal(own.X, r.X) {
				return place{out, i}, true
			}
		}
	}
	return place{}, false
}

// outranks reports whether the first of two states of a run is the one to keep. Every copy decides alike.
func outranks(list List, r Run, otherList List, other Run) bool {
	progress := [lists]int{Waiting: 0, Pending: 1, Failed: 2, Observed: 3}
	if list != otherList {
		return progress[list] > progress[otherList]
	}
	return r.Stamp < other.Stamp
}
