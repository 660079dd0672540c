package core

import "slices"

// run is one point of the campaign. X is never written to, so copies share it.
type run struct {
	X       numbers  `json:"x"`
	Y       *float64 `json:"y,omitempty"`
	PoolRow whole    `json:"pool_row,omitempty"` // counted from 1
	Learnt  bool     `json:"learnt,omitempty"`   // the model chose it
	Losses  whole    `json:"losses,omitempty"`
}

// maxLosses is how often a run may lose its worker before it counts as failed.
const maxLosses = 3

// ledger is everything that has happened in a study. A change is made to a copy.
type ledger struct {
	observed, failed []run
	pending          []run // handed out
	waiting          []run // to be handed out again
	curve            [][2]float64
	memory           []byte // the search's state

	goal         int // the budget of the latest run loop, or 0
	failedBefore int // len(failed) when that loop began
	edits        int // how often an observation was corrected or removed
}

func (l ledger) clone() ledger {
	for _, list := range l.lists() {
		*list = slices.Clone(*list)
	}
	return l
}

func (l *ledger) lists() []*[]run { return []*[]run{&l.observed, &l.pending, &l.waiting, &l.failed} }

func (l *ledger) all() []run { return slices.Concat(l.observed, l.pending, l.waiting, l.failed) }

// spent counts the runs that take up budget. A waiting run is counted when it goes out again.
func (l *ledger) spent() int { return len(l.observed) + len(l.failed) + len(l.pending) }

// takenRows marks the rows of the pool that belong to a run.
func (l *ledger) takenRows(pool Array) []bool {
	taken := make([]bool, pool.Rows)
	for _, r := range l.all() {
		if r.PoolRow > 0 {
			taken[r.PoolRow-1] = true
		}
	}
	return taken
}

func (l *ledger) checkSize() error {
	if len(l.observed) > maxRuns || len(l.failed) > maxRuns {
		return badArgument("that would make %d observed and %d failed runs, but the limit of each is %d", len(l.observed), len(l.failed), maxRuns)
	}
	return nil
}

func points(runs []run, d int) Array {
	x := newArray(len(runs), d)
	for i, r := range runs {
		copy(x.row(i), r.X)
	}
	return x
}

func outputs(runs []run) []float64 {
	y := make([]float64, len(runs))
	for i, r := range runs {
		y[i] = *r.Y
	}
	return y
}
