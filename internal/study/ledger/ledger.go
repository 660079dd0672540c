// Package ledger keeps the runs of a study, and matches reported points to them.
package ledger

import (
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/space"
)

const (
	// MaxRuns is the most observed runs, and again the most failed.
	MaxRuns = 10_000
	// MaxLosses is how often a run may lose its worker before it counts as failed.
	MaxLosses = 3
)

// Run is one point of the campaign. Its values are never written to, so copies share them.
type Run struct {
	ID int // counted from 1 in the order in which the study came to know of the runs
	// Key names the run in every copy of the study, and Stamp names its present state. Seal sets both.
	Key, Stamp Hash

	X       []float64
	Y       []float64 // a value for each output, NaN where it is missing; nil until observed
	Noise   []float64 // the standard deviation of each, NaN where it is unknown; or nil
	PoolRow int       // counted from 1, or 0
	Learnt  bool      // the model chose it
	Losses  int
	// Fields holds the values of each field, or nil for one that the run did not give.
	Fields      [][]float64
	Reason      string // why it failed
	Owner       int    // the mark of the process that it was handed to, or 0
	Corrections int    // how often a user has replaced its results
}

// List is one of a ledger's lists of runs.
type List int

// The lists, in the order in which a file has them.
const (
	Observed List = iota
	Pending
	Waiting
	Failed
	lists
)

func (list List) String() string {
	return [...]string{"observed", "pending", "waiting", "failed"}[list]
}

// Budget is the most runs of a study, and the most that they may cost. Either may be 0, for no limit.
type Budget struct {
	Runs int
	Cost float64
}

// Ledger is everything that has happened in a study. A change is made to a Clone, and ends with Seal.
type Ledger struct {
	Observed, Failed []Run
	Pending          []Run // handed out
	Waiting          []Run // to be handed out again
	// Retired holds the stamps of the states that runs have left, and the keys of the runs that are gone.
	Retired []Hash
	// Curve holds rows of a number of observations, and then the metric of each output there.
	Curve [][]float64
	// Search is the default model's state for each output. It only saves time.
	Search [][]byte
	Streak Streak
	LastID int

	// Maximized means that the latest goal to seek an optimum was "maximize". It still says which way is best.
	Maximized bool

	Budget       Budget // of the latest run loop
	Looping      bool   // it has not yet been told that it is over
	FailedBefore int    // len(Failed) when that loop began
	Patience     int    // how many of its runs may fail before the first result
	Edits        int    // how often an observation was corrected or removed
}

// Clone returns a copy to edit. It shares the observed runs, which only Succeed, Revise and Take may change.
func (l Ledger) Clone() Ledger {
	for _, list := range []*[]Run{&l.Pending, &l.Waiting, &l.Failed} {
		*list = slices.Clone(*list)
	}
	return l
}

// Append adds runs to a list.
func (l *Ledger) Append(list List, runs ...Run) {
	*l.List(list) = appendShared(*l.List(list), runs, func(r *Run) bool { return r.X == nil })
}

// KeepLocal takes over, from the ledger that a process had before it read a file, what belongs to that process alone.
func (l *Ledger) KeepLocal(own *Ledger) {
	l.Edits, l.FailedBefore, l.Patience = own.Edits, own.FailedBefore, own.Patience
	l.Budget, l.Looping = own.Budget, own.Looping
	if Shared(own.Observed, l.Observed) < len(own.Observed) {
		l.Edits++
	} else if len(own.Curve) > len(l.Curve) {
		l.Curve = own.Curve
	}
}

// FieldValues counts the values of all the runs' fields.
func (l *Ledger) FieldValues() (count int) {
	for _, r := range l.Observed {
		for _, values := range r.Fields {
			count += len(values)
		}
	}
	return count
}

// HavingField returns the indices of the observed runs that gave some of a field.
func (l *Ledger) HavingField(field int) (rows []int) {
	for i, r := range l.Observed {
		if r.Fields[field] != nil {
			rows = append(rows, i)
		}
	}
	return rows
}

// Cost returns that of some runs.
func Cost(s space.Space, runs ...[]Run) (cost float64) {
	for _, r := range slices.Concat(runs...) {
		cost += s.Cost(r.X)
	}
	return cost
}

// Lists returns the observed, pending, waiting and failed runs.
func (l *Ledger) Lists() []*[]Run { return []*[]Run{&l.Observed, &l.Pending, &l.Waiting, &l.Failed} }

// List returns one of them.
func (l *Ledger) List(list List) *[]Run { return l.Lists()[list] }

// All returns every run.
func (l *Ledger) All() []Run { return slices.Concat(l.Observed, l.Pending, l.Waiting, l.Failed) }

// Spent counts the runs that take up budget. A waiting run is counted when it goes out again.
func (l *Ledger) Spent() int { return len(l.Observed) + len(l.Failed) + len(l.Pending) }

// CheckSize returns an error if there are too many runs.
func (l *Ledger) CheckSize() error {
	if len(l.Observed) > MaxRuns || len(l.Failed) > MaxRuns {
		return fault.Argument("that would make %d observed and %d failed runs, but the limit of each is %d",
			len(l.Observed), len(l.Failed), MaxRuns)
	}
	return nil
}

// Revise returns an observed run, to be changed.
func (l *Ledger) Revise(index int) *Run {
	l.outdate(index)
	l.Observed = slices.Clone(l.Observed)
	return &l.Observed[index]
}

// outdate drops the fit, and the learning curve from an observation on.
func (l *Ledger) outdate(index int) {
	l.Edits++
	l.Search = nil
	l.cutCurve(index + 1)
}

// ForgetError drops the learning curve's entry for the present runs, so that it is measured again.
func (l *Ledger) ForgetError() { l.cutCurve(len(l.Observed)) }

// cutCurve drops the entries that used n observations or more.
func (l *Ledger) cutCurve(n int) {
	l.Curve = slices.DeleteFunc(slices.Clone(l.Curve), func(entry []float64) bool { return int(entry[0]) >= n })
}

// Lose records that a run's worker was lost. It waits to go out again, unless that has happened too often.
func (l *Ledger) Lose(r Run) {
	r.Losses++
	r.Reason, r.Owner = "", 0
	if r.Losses == MaxLosses {
		r.Reason = "its worker was lost three times"
		l.Failed = append(l.Failed, r)
		return
	}
	r.Losses %= MaxLosses + 1
	l.Waiting = append(l.Waiting, r)
}

// TakenRows marks the rows of a pool that belong to one of the runs.
func TakenRows(runs []Run, pool array.Array) []bool {
	taken := make([]bool, pool.Rows)
	for _, r := range runs {
		if r.PoolRow > 0 {
			taken[r.PoolRow-1] = true
		}
	}
	return taken
}

// Points returns the points of runs with d inputs.
func Points(runs []Run, d int) array.Array {
	x := array.New(len(runs), d)
	for i, r := range runs {
		copy(x.Row(i), r.X)
	}
	return x
}

// Results returns a row of m results for each observed run.
func Results(runs []Run, m int) array.Array {
	y := array.New(len(runs), m)
	for i, r := range runs {
		copy(y.Row(i), r.Y)
	}
	return y
}

// Noise returns a row of m standard deviations for each observed run, with NaN where they are unknown.
func Noise(runs []Run, m int) array.Array {
	noise := array.Array{Rows: len(runs), Cols: m, Data: slices.Repeat([]float64{math.NaN()}, len(runs)*m)}
	for i, r := range runs {
		copy(noise.Row(i), r.Noise)
	}
	return noise
}

// Having returns the indices of the observed runs that have a result for an output.
func (l *Ledger) Having(output int) (rows []int) {
	for i, r := range l.Observed {
		if !math.IsNaN(r.Y[output]) {
			rows = append(rows, i)
		}
	}
	return rows
}

// IsEmpty reports whether every value is NaN.
func IsEmpty(values []float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return !math.IsNaN(value) })
}
