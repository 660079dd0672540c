package condition

import (
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/posterior"
)

// Record is what the runs gave, apart from any model. It keeps the zones that it has fitted, so only one goroutine may
// use it at a time.
type Record struct {
	// X has the points of the observed runs, in order, and Failed those that gave nothing at all.
	X, Failed linalg.Matrix
	// Y has a column for each number and then one for each field, with NaN where a run lacks it.
	Y linalg.Matrix
	// Seen is like Y. Where a number is the extreme of a field that a run gave only a part of, it has that part's.
	Seen linalg.Matrix
	// Dear lists the runs at the last level of any fidelity.
	Dear []int

	zones map[string]*Zone
}

// Range is the limits of an output. Either may be infinite.
type Range struct {
	Lower, Upper float64
	// Side is 1 if a part of a field gives a lower bound on the output, −1 if it gives an upper bound, and otherwise 0.
	Side float64
}

// Limited reports whether there is a limit.
func (r Range) Limited() bool { return !math.IsInf(r.Lower, 0) || !math.IsInf(r.Upper, 0) }

// excludes reports whether a part of a field is enough to show that the output breaks a limit.
func (r Range) excludes(seen float64) bool {
	return (r.Side > 0 && seen > r.Upper) || (r.Side < 0 && seen < r.Lower)
}

// Question says what a question needs of a design.
type Question struct {
	// Ranges has those of each number, and Number returns its posterior.
	Ranges []Range
	Number func(output int) *posterior.Number
	// Needed lists the outputs that must be there, beside those with limits. Fields are counted after the numbers.
	Needed []int
}

// Conditions returns those of a question.
func (r *Record) Conditions(team *work.Team, q Question) (s Set) {
	for k, own := range q.Ranges {
		if own.Limited() {
			s.Limits = append(s.Limits, r.limits(team, k, q.Number(k), own)...)
		}
	}
	s.Zones = r.Zones(team, q)
	return s
}

func (r *Record) remembered(key string, fit func() *Zone) *Zone {
	if r.zones == nil {
		r.zones = map[string]*Zone{}
	}
	if r.zones[key] == nil {
		r.zones[key] = fit()
	}
	return r.zones[key]
}

// Lacking lists the observed runs that lack a result that a question needs. A run that is known to break a limit lacks
// nothing: it is settled.
func (r *Record) Lacking(q Question) (runs []int) {
	for run := range r.X.Rows {
		lacks, settled := false, false
		for k, value := range r.Y.Row(run) {
			limited := k < len(q.Ranges) && q.Ranges[k].Limited()
			lacks = lacks || (math.IsNaN(value) && (limited || slices.Contains(q.Needed, k)))
			settled = settled || (limited && q.Ranges[k].excludes(r.Seen.Row(run)[k]))
		}
		if lacks && !settled {
			runs = append(runs, run)
		}
	}
	return runs
}

// Zones returns where runs give what a question needs: one zone if some have failed, and one if some lack an output.
func (r *Record) Zones(team *work.Team, q Question) (zones []*Zone) {
	n := r.X.Rows
	if n > 0 && r.Failed.Rows > 0 {
		zones = append(zones, r.remembered("failed", func() *Zone {
			gave := append(slices.Repeat([]bool{true}, n), make([]bool, r.Failed.Rows)...)
			return newResultZone(team, linalg.Stack(r.X, r.Failed), gave, false)
		}))
	}
	lacking := r.Lacking(q)
	if len(lacking) == 0 || len(lacking) == n {
		return zones
	}
	return append(zones, r.remembered(fmt.Sprint("lacking", lacking), func() *Zone {
		gave := slices.Repeat([]bool{true}, n)
		for _, run := range lacking {
			gave[run] = false
		}
		return newResultZone(team, r.X, gave, true)
	}))
}

// limits returns the conditions of one output: one for both sides, unless results stay on one of them.
func (r *Record) limits(team *work.Team, output int, number *posterior.Number, own Range) []*Limit {
	runs := slices.DeleteFunc(slices.Clone(r.Dear), func(run int) bool { return math.IsNaN(r.Y.Row(run)[output]) })
	x, y := r.X.Take(runs), r.Y.Take(runs).Column(output)
	both := &Limit{Output: output, Number: number, Lower: own.Lower, Upper: own.Upper, ties: map[string]bool{}}
	for i, value := range y {
		if value == own.Lower || value == own.Upper {
			both.ties[design.Cell(x.Row(i))] = true
		}
	}
	judged := func(l Limit) *Limit {
		met := make([]bool, len(y))
		for i, value := range y {
			met[i] = l.Lower <= value && value <= l.Upper
			l.clears = l.clears || (l.Lower < value && value < l.Upper && !number.Scale.Flat)
		}
		l.plateau = r.remembered(fmt.Sprint("met", runs, met), func() *Zone { return NewZone(team, x, met) })
		return &l
	}
	if number.Scale.Flat && len(y) > 0 {
		return []*Limit{judged(*both)}
	}
	if !isPlateau(x, y, own.Lower, -1) && !isPlateau(x, y, own.Upper, 1) {
		return []*Limit{both}
	}
	var sides []*Limit
	add := func(l Limit, limit, side float64) {
		if isPlateau(x, y, limit, side) {
			sides = append(sides, judged(l))
		} else if !math.IsInf(limit, 0) {
			sides = append(sides, &l)
		}
	}
	lower, upper := *both, *both
	lower.Upper, upper.Lower = math.Inf(1), math.Inf(-1)
	add(lower, own.Lower, -1)
	add(upper, own.Upper, 1)
	return sides
}

// isPlateau reports whether results y at x stay on a limit, and do not just cross it. side is 1 for an upper limit.
// They do if none goes further inside, or if they hit it at points that are on no grid, which chance cannot explain.
func isPlateau(x linalg.Matrix, y []float64, limit, side float64) bool {
	const fewestOffGrid = 2
	ties := make([]bool, len(y))
	crosses := false
	for i, value := range y {
		ties[i] = value == limit
		crosses = crosses || side*value < side*limit
	}
	offGrid := slices.DeleteFunc(array.Where(ties), func(row int) bool { return isOnGrid(x, row) })
	return slices.Contains(ties, true) && (!crosses || len(offGrid) >= fewestOffGrid)
}

// isOnGrid reports whether each coordinate of a row is also that of some other row.
func isOnGrid(x linalg.Matrix, row int) bool {
	for j, value := range x.Row(row) {
		column := x.Column(j)
		if !slices.Contains(column[:row], value) && !slices.Contains(column[row+1:], value) {
			return false
		}
	}
	return true
}
