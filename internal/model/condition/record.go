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

// AddIfPlaced counts some further runs as failed, if with them the failures clearly lie in a zone. A solver that is
// broken fails anywhere, and its runs say nothing; but a wide zone can look like that for a while.
func (r *Record) AddIfPlaced(team *work.Team, doubtful linalg.Matrix) {
	const clearly = 0.98
	if doubtful.Rows == 0 || r.X.Rows == 0 {
		return
	}
	with := Record{X: r.X, Failed: linalg.Stack(r.Failed, doubtful)}
	if with.Zones(team, Question{})[0].placed > clearly {
		r.Failed, r.zones = with.Failed, with.zones
	}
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

func (q Question) needs(output int) bool {
	return slices.Contains(q.Needed, output) || (output < len(q.Ranges) && q.Ranges[output].Limited())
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

// Lacking lists the dear runs that lack a result that a question needs. A run that is known to break a limit lacks
// nothing: it is settled.
func (r *Record) Lacking(q Question) (runs []int) {
	for _, run := range r.Dear {
		lacks, settled := false, false
		for k, value := range r.Y.Row(run) {
			lacks = lacks || (math.IsNaN(value) && q.needs(k))
			settled = settled || (k < len(q.Ranges) && q.Ranges[k].excludes(r.Seen.Row(run)[k]))
		}
		if lacks && !settled {
			runs = append(runs, run)
		}
	}
	return runs
}

// Zones returns where runs give what a question needs: a zone if some have failed, and more if some lack outputs.
func (r *Record) Zones(team *work.Team, q Question) (zones []*Zone) {
	n := r.X.Rows
	if n > 0 && r.Failed.Rows > 0 {
		zones = append(zones, r.remembered("failed", func() *Zone {
			gave := append(slices.Repeat([]bool{true}, n), make([]bool, r.Failed.Rows)...)
			return newResultZone(team, linalg.Stack(r.X, r.Failed), gave, false)
		}))
	}
	lacking := r.Lacking(q)
	if len(lacking) < len(r.Dear) {
		return append(zones, r.without(team, lacking)...)
	}
	for k := range r.Y.Cols { // no run has given them all, so each has a zone of its own
		own := slices.DeleteFunc(slices.Clone(lacking), func(run int) bool { return !math.IsNaN(r.Y.Row(run)[k]) })
		if q.needs(k) {
			zones = append(zones, r.without(team, own)...)
		}
	}
	return zones
}

// without returns the zone of the dear runs but some, unless that leaves all or none.
func (r *Record) without(team *work.Team, lacking []int) []*Zone {
	if len(lacking) == 0 || len(lacking) == len(r.Dear) {
		return nil
	}
	return []*Zone{r.remembered(fmt.Sprint("lacking", lacking), func() *Zone {
		var gave []bool
		for _, run := range r.Dear {
			gave = append(gave, !slices.Contains(lacking, run))
		}
		return newResultZone(team, r.X.Take(r.Dear), gave, true)
	})}
}

// decided returns the points of the dear runs that show whether an output meets its limits, and the values that do.
func (r *Record) decided(output int, own Range) (x linalg.Matrix, y []float64) {
	var runs []int
	for _, run := range r.Dear {
		value := r.Y.Row(run)[output]
		if seen := r.Seen.Row(run)[output]; own.excludes(seen) {
			value = seen
		}
		if !math.IsNaN(value) {
			runs, y = append(runs, run), append(y, value)
		}
	}
	return r.X.Take(runs), y
}

// certain returns whether limits are met at the runs where no model should say otherwise: a result that equals its
// limit meets it, unless another there did not, and a part of a field that is past it does not.
func (r *Record) certain(output int, own Range) map[string]bool {
	met := map[string]bool{}
	for _, run := range r.Dear {
		if value := r.Y.Row(run)[output]; value == own.Lower || value == own.Upper {
			met[design.Cell(r.X.Row(run))] = true
		}
	}
	for _, run := range r.Dear {
		if value := r.Y.Row(run)[output]; value < own.Lower || value > own.Upper {
			delete(met, design.Cell(r.X.Row(run)))
		}
	}
	for _, run := range r.Dear {
		if own.excludes(r.Seen.Row(run)[output]) {
			met[design.Cell(r.X.Row(run))] = false
		}
	}
	return met
}

// limits returns the conditions of one output: one for both sides, unless results stay on one of them.
func (r *Record) limits(team *work.Team, output int, number *posterior.Number, own Range) []*Limit {
	x, y := r.decided(output, own)
	both := &Limit{Output: output, Number: number, Lower: own.Lower, Upper: own.Upper, certain: r.certain(output, own)}
	hasUnits := !number.Scale.Flat || number.Scale.Value(0) != 0 // which results that are all 0 do not show
	judged := func(l Limit) *Limit {
		met := make([]bool, len(y))
		for i, value := range y {
			met[i] = l.Lower <= value && value <= l.Upper
			l.clears = l.clears || (l.Lower < value && value < l.Upper && hasUnits)
		}
		l.plateau = r.remembered(fmt.Sprint("met", output, own, met), func() *Zone { return NewZone(team, x, met) })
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
