package ledger

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Streak is the failures since the last success. A long one means that the solver is broken, not the points.
type Streak struct {
	// Runs counts them. They are the last of the failed runs.
	Runs int
	// Strikes counts those that came after a further suggestion, which could have kept away from the earlier ones.
	Strikes int
	// Armed means that a point has been handed out since the last strike.
	Armed bool
}

// Succeed records runs with their results.
func (l *Ledger) Succeed(runs ...Run) {
	if len(runs) > 0 {
		l.Append(Observed, runs...)
		l.Streak = Streak{}
	}
}

// Fail records runs without results. If the solver is broken, they and their streak say nothing of their neighbours.
func (l *Ledger) Fail(runs ...Run) {
	if len(runs) == 0 {
		return
	}
	l.Failed = append(l.Failed, runs...)
	if l.Streak.Armed || l.Streak.Runs == 0 {
		l.Streak.Strikes, l.Streak.Armed = l.Streak.Strikes+1, false
	}
	l.Streak.Runs = min(l.Streak.Runs+len(runs), len(l.Failed))
	if l.Broken() {
		for i := len(l.Failed) - l.Streak.Runs; i < len(l.Failed); i++ {
			l.Failed[i].Losses = MaxLosses
		}
	}
}

// Broken reports whether the streak is too long to be chance, at the rate of failure before it.
func (l *Ledger) Broken() bool {
	const fewestStrikes, rare = 6, 1e-4
	if l.Streak.Strikes < fewestStrikes || len(l.Observed) == 0 {
		return false
	}
	failures := 0.5 // Jeffreys's prior
	for _, r := range l.Failed[:max(len(l.Failed)-l.Streak.Runs, 0)] {
		if r.Losses < MaxLosses {
			failures++
		}
	}
	chance := 1.0
	for range l.Streak.Strikes {
		chance *= failures / (failures + float64(len(l.Observed)) + 0.5)
		failures++
	}
	const surely = 25 // strikes, whatever came before
	return chance < rare || l.Streak.Strikes >= surely
}

// Diverged reports whether the point of a failed run may be to blame, and not its worker or a broken solver.
func (r Run) Diverged() bool { return r.Losses < MaxLosses }

// Diverged returns the failed runs whose points may be to blame.
func (l *Ledger) Diverged() []Run {
	return slices.DeleteFunc(slices.Clone(l.Failed), func(r Run) bool { return !r.Diverged() })
}

// Brief returns the reason for a failure as one short line of valid text.
func Brief(reason string) string {
	const longest = 300
	blank := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return fmt.Sprintf("%.*s", longest, strings.Join(strings.FieldsFunc(strings.ToValidUTF8(reason, "?"), blank), " "))
}
