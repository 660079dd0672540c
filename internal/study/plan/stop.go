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

// budget returns the one that a campaign plans for: that of the latest run loop, within the study's own.
func budget(s *settings.Settings, l *ledger.Ledger) ledger.Budget {
	planned := l.Budget
	if s.Budget > 0 {
		planned.Runs = min(cmp.Or(planned.Runs, s.Budget), s.Budget)
	}
	return planned
}

// Initial returns the size of the opening design.
func Initial(s *settings.Settings, l *ledger.Ledger) int {
	planned := budget(s, l)
	return min(s.InitialWithin(planned.Runs), s.InitialWithin(int(planned.Cost/s.Space.DearestCost())))
}

// CheckRoom returns an error unless q more points can be handed out.
func CheckRoom(s *settings.Settings, l *ledger.Ledger, q int) error {
	switch {
	case s.Budget > 0 && q > s.Budget-l.Spent():
		return fault.New(fault.ErrStopped, "q is %d, but the budget of %d has %d runs left; raise it to go on", q,
			s.Budget, max(s.Budget-l.Spent(), 0))
	case s.Pool.Rows > 0 && q > poolLeft(s, l):
		return fault.New(fault.ErrStopped, "q is %d, but the pool is exhausted: of its %d candidates, %d are left", q,
			s.Pool.Rows, poolLeft(s, l))
	case len(l.Pending)+q > maxPending:
		return fault.Argument("q is %d and %d points are pending, but at most %d can be", q, len(l.Pending), maxPending)
	case l.Spent()+q > ledger.MaxRuns:
		return fault.New(fault.ErrStopped, "q is %d and the study has %d runs, but its limit is %d", q, l.Spent(),
			ledger.MaxRuns)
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

// Loop is what a run loop asks for.
type Loop struct {
	// Budget is in runs and Cost in their cost. Either may be 0.
	Budget int
	Cost   float64
	// Isolated means that the solver cannot end the loop's process, so a run is not to blame if that died.
	Isolated bool
	// Patience is how many runs may fail before the study's first result, or 0 for as many as its opening design has.
	Patience int
}

// Processes tells of those that share a study. The mark of a process is on the runs that it hands out: as it is if a
// run loop waits for them, and otherwise negated.
type Processes struct {
	Own int
	// Working reports whether a mark is that of another process, which still lives.
	Working func(mark int) bool
}

// BeginLoop prepares the ledger for a run loop. It takes back the pending runs that no other process is working on.
func BeginLoop(s *settings.Settings, l *ledger.Ledger, loop Loop, p Processes) (warnings []string, err error) {
	if err := loop.check(s); err != nil {
		return nil, err
	}
	l.Budget, l.Looping = ledger.Budget{Runs: loop.Budget, Cost: loop.Cost}, true
	l.FailedBefore, l.Patience = len(l.Failed), loop.Patience
	l.Streak = ledger.Streak{}
	takeBack(l, loop, p)
	if limit, done := budget(s, l).Runs, len(l.Observed)+len(l.Failed); limit > 0 && done >= limit {
		warnings = []string{fmt.Sprintf("nothing was run: a budget counts all of a study's runs, and it has %d "+
			"already; for %d more, give a budget of %d", done, limit, done+limit)}
	}
	return warnings, nil
}

func (loop Loop) check(s *settings.Settings) error {
	budget := loop.Budget
	switch {
	case budget < 0 || budget > ledger.MaxRuns:
		return fault.WrongValue("budget", budget, "a whole number from 1 to 10000")
	case s.Budget > 0 && budget > s.Budget:
		return fault.Argument("budget is %d, but the study's own is %d; raise its option budget first", budget,
			s.Budget)
	case loop.Cost != 0 && !(loop.Cost >= s.Space.DearestCost() && loop.Cost < math.Inf(1)):
		return fault.Argument("cost is %v, but a budget must pay for one run at the last level, which costs %v",
			loop.Cost, s.Space.DearestCost())
	case budget == 0 && loop.Cost == 0 && s.Budget == 0 && s.Pool.Rows == 0 && !s.Tolerant &&
		math.IsInf(s.Space.Count(), 1):
		return fault.Argument("the run would never end: give a budget or a tolerance")
	}
	return nil
}

func takeBack(l *ledger.Ledger, loop Loop, p Processes) {
	idle := func(r ledger.Run) bool { return !p.Working(max(r.Owner, -r.Owner)) }
	waiting, alone := l.Waiting, !slices.ContainsFunc(l.Pending, func(r ledger.Run) bool { return !idle(r) })
	l.Waiting = nil
	for _, r := range l.Pending {
		switch died := r.Owner > 0 && r.Owner != p.Own; {
		case !idle(r):
		case died && alone && len(l.Pending) == 1 && !loop.Isolated: // the run may have ended its process
			l.Lose(r)
		default:
			r.Owner = 0
			l.Waiting = append(l.Waiting, r)
		}
	}
	l.Pending, l.Waiting = slices.DeleteFunc(l.Pending, idle), append(l.Waiting, waiting...)
}

// Orphaned reports whether a run was handed to the run loop of another process, which has died.
func (p Processes) Orphaned(r ledger.Run) bool {
	return r.Owner > 0 && r.Owner != p.Own && !p.Working(r.Owner)
}

// Reclaim has the orphaned runs handed out again.
func Reclaim(l *ledger.Ledger, p Processes) {
	l.Pending = slices.DeleteFunc(l.Pending, func(r ledger.Run) bool {
		orphaned := p.Orphaned(r)
		if orphaned {
			r.Owner = 0
			l.Waiting = append(l.Waiting, r)
		}
		return orphaned
	})
}

// Remaining returns how many more points a run loop may hand out, and if none, why. It leaves out the tolerance.
func Remaining(s *settings.Settings, l *ledger.Ledger) (remaining int, reason string) {
	const fewestFailures, rounding = 10, 1e-9
	planned := budget(s, l)
	remaining, reason = cmp.Or(planned.Runs, ledger.MaxRuns)-l.Spent(), "budget"
	if planned.Cost > 0 { // any of them may be dear
		left := (planned.Cost-ledger.Cost(s.Space, l.Observed, l.Failed, l.Pending))/s.Space.DearestCost() + rounding
		remaining = int(min(float64(remaining), left))
	}
	if s.Pool.Rows > 0 && poolLeft(s, l) < remaining {
		remaining, reason = poolLeft(s, l), "pool"
	}
	patience := cmp.Or(l.Patience, max(s.Initial, fewestFailures))
	switch {
	case remaining <= 0:
		return 0, reason
	case l.Broken() || (len(l.Observed) == 0 && len(l.Failed)-l.FailedBefore >= patience):
		return 0, "failures"
	}
	return remaining, ""
}

// Breakdown says why a run loop has given up on its solver, or is empty if it has not.
func Breakdown(s *settings.Settings, l *ledger.Ledger) string {
	switch _, reason := Remaining(s, l); {
	case reason != "failures":
		return ""
	case len(l.Observed) == 0:
		return "every run has failed"
	}
	return "the solver seems to be broken: the latest runs have all failed"
}
