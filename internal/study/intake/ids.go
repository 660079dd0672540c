package intake

import (
	"slices"

	"libpalc/internal/base/fault"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// Remove takes the runs with some IDs off their lists, and returns them.
func Remove(l *ledger.Ledger, ids []int) (runs []ledger.Run, err error) {
	for i, id := range ids {
		if slices.Contains(ids[:i], id) {
			continue
		}
		list, index, found := l.Find(func(r *ledger.Run) bool { return r.ID == id })
		if !found {
			return nil, fault.Argument("the study has no run with the id %d", id)
		}
		runs = append(runs, l.Take(list, index))
	}
	return runs, nil
}

// Retry has the runs with some IDs handed out again. They lose any result.
func Retry(l *ledger.Ledger, ids []int) error {
	runs, err := Remove(l, ids)
	for _, r := range runs {
		l.Append(ledger.Waiting, r.ReportedAt(r.X))
	}
	l.Streak = ledger.Streak{}
	return err
}

// Restore puts runs that were made among the waiting ones, if the ledger has never known their keys: it must be an
// older copy. Each keeps its ID if that has not been given out.
func Restore(s *settings.Settings, l *ledger.Ledger, runs []ledger.Run) {
	known, given := l.Known(), l.LastID
	ids := map[int]bool{}
	for _, r := range runs {
		if known[r.Key] {
			continue
		}
		if r.ID <= given || ids[r.ID] {
			r.ID = 0
		}
		known[r.Key], ids[r.ID] = true, true
		l.LastID = max(l.LastID, r.ID)
		l.Append(ledger.Waiting, r)
	}
	if len(ids) > 0 && s.Pool.Rows > 0 {
		l.Adopt(s.Space, s.Pool, 0)
	}
}
