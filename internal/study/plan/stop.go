package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/fault"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

const (
	// MaxBatch is the most points in one suggestion.
	MaxBatch   = 1_000
	maxPending = 2_000
)

// CheckRoom returns an error unless q more points can be handed out.
func CheckRoom(s *settings.Settings, l *ledger.Ledger, q int) error {
	switch {
	case s.Budget > 0 && q > s.Budget-l.Spent():
		return fault.New(fault.ErrStopped, "q is %d, but the budget of %d has %d runs left; raise it to go on", q, s.Budget, max(s.Budget-l.Spent(), 0))
	case s.Pool.Rows > 0 && q > poolLeft(s, l):
		return fault.New(fault.ErrStopped, "q is %d, but the pool is exhausted: of its %d candidates, %d are left", q, s.Pool.Rows, poolLeft(s, l))
	case len(l.Pending)+q > maxPending:
		return fault.Argument("q is %d and %d points are pending, but at most %d can be", q, len(l.Pending), maxPending)
	case l.Spent()+q > ledger.MaxRuns:
		return fault.New(fault.ErrStopped, "q is %d and the study has %d runs, but its limit is %d", q, l.Spent(), ledger.MaxRuns)
	}
	return nil
}

// poolLeft counts the rows of the pool that can still be handed out.
func poolLeft(s *settings.Settings, l *ledger.Ledger) int {
	left := s.Pool.Rows + len(l.Waiting)
	for _, r := range l.All() {
		left -= min(r.PoolRow, 1)
	}
	return left
}

// BeginLoop prepares the ledger for a run loop with a budget, or with none if that is 0.
func BeginLoop(s *settings.Settings, l *ledger.Ledger, budget int) error {
	switch {
	case budget < 0 || budget > ledger.MaxRuns:
		return fault.WrongValue("budget", budget, "a whole number from 1 to 10000")
	case s.Budget > 0 && budget > s.Budget:
		return fault.Argument("budget is %d, but the study's own is %d; raise that first, with configure", budget, s.Budget)
	case budget == 0 && s.Budget == 0 && s.Pool.Rows == 0 && !s.Tolerant && math.IsInf(s.Space.Count(), 1):
		return fault.Argument("the run would never end: give a budget or a tolerance")
	}
	l.LoopBudget, l.FailedBefore, l.Streak, l.Warnings = budget, len(l.Failed), ledger.Streak{}, nil
	if limit, done := cmp.Or(budget, s.Budget), len(l.Observed)+len(l.Failed); limit > 0 && done >= limit {
		l.Warnings = []string{fmt.Sprintf("nothing was run: a budget counts all of a study's runs, and it has %d already; "+
			"for %d more, give a budget of %d", done, limit, done+limit)}
	}
	l.Waiting, l.Pending = slices.Concat(l.Pending, l.Waiting), nil
	return nil
}

// Remaining returns how many more points a run loop may hand out, and if none, why. It leaves out the tolerance.
func Remaining(s *settings.Settings, l *ledger.Ledger) (remaining int, reason string) {
	const fewestFailures = 10
	remaining, reason = min(cmp.Or(l.LoopBudget, ledger.MaxRuns), cmp.Or(s.Budget, ledger.MaxRuns))-l.Spent(), "budget"
	if s.Pool.Rows > 0 && poolLeft(s, l) < remaining {
		remaining, reason = poolLeft(s, l), "pool"
	}
	switch {
	case remaining <= 0:
		return 0, reason
	case l.Broken() || (len(l.Observed) == 0 && len(l.Failed)-l.FailedBefore >= max(s.Initial, fewestFailures)):
		return 0, "failures"
	}
	return remaining, ""
}
