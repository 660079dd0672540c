package ledger

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/space"
)

// singlePrecision bounds the relative error of a float32, or of six significant digits.
const singlePrecision = 6e-6

// lastDigit returns the place value of the last digit in the shortest decimal form of x.
func lastDigit(x float64) float64 {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent)
	return math.Pow10(power - len(decimals))
}

// The tolerances say how far each coordinate of x may lie from the point that it stands for.

// These bound the tolerances, as shares of the range.
const (
	nearlyAtLeast, nearlyAtMost   = 1e-6, 1e-3
	roughlyAtLeast, roughlyAtMost = 1e-4, 0.05
	endedAtMost                   = 0.005
)

func exactly(_ space.Space, x []float64) []float64 { return make([]float64, len(x)) }

func nearly(s space.Space, x []float64) []float64 {
	tolerance := make([]float64, len(x))
	for j, value := range x {
		width := s[j].Stretch(value)
		tolerance[j] = min(max(singlePrecision*math.Abs(value), nearlyAtLeast*width), nearlyAtMost*width)
		if s[j].Whole() {
			tolerance[j] = 0
		}
	}
	return tolerance
}

func roughly(s space.Space, x []float64) []float64 {
	tolerance := make([]float64, len(x))
	for j, value := range x {
		width := s[j].Stretch(value)
		tolerance[j] = min(max(singlePrecision*math.Abs(value), roughlyAtLeast*width, lastDigit(value)),
			roughlyAtMost*width)
		if s[j].Kind != space.Real {
			tolerance[j] = nearly(s[j:j+1], x[j:j+1])[0]
		}
	}
	return tolerance
}

// nearest returns the index of the closest of n points within the tolerance of x, or −1. A nil point is skipped.
func nearest(s space.Space, x, tolerance []float64, n int, point func(int) []float64) int {
	best, least := -1, math.Inf(1)
	for i := 0; i < n && least > 0; i++ {
		other, distance := point(i), 0.0
		for j := 0; j < len(other) && distance < least; j++ {
			if gap := math.Abs(x[j] - other[j]); gap > tolerance[j] {
				distance = math.Inf(1)
			} else {
				distance += gap / s[j].Stretch(x[j])
			}
		}
		if other != nil && distance < least {
			best, least = i, distance
		}
	}
	return best
}

// take removes and returns the closest run within the tolerance of x, from the first list that has one.
func take(s space.Space, x, tolerance []float64, lists ...*[]Run) (Run, bool) {
	for _, list := range lists {
		if i := nearest(s, x, tolerance, len(*list), func(i int) []float64 { return (*list)[i].X }); i >= 0 {
			found := (*list)[i]
			*list = slices.Delete(*list, i, i+1)
			return found, true
		}
	}
	return Run{}, false
}

// IsAbout reports whether a reported point may be a run's, rounded. It must be closer if the run has a result, since a
// mistake would replace that.
func (r Run) IsAbout(s space.Space, x []float64, ended bool) bool {
	tolerance := roughly(s, x)
	for j := 0; j < len(x) && ended; j++ {
		tolerance[j] = min(tolerance[j], endedAtMost*s[j].Stretch(x[j]))
	}
	return nearest(s, x, tolerance, 1, func(int) []float64 { return r.X }) == 0
}

// ReportedAt returns a run that was handed out, at the point where it was made, and as yet without its outcome.
func (r Run) ReportedAt(x []float64) Run {
	return Run{ID: r.ID, Key: r.Key, Stamp: r.Stamp, X: slices.Clone(x), PoolRow: r.PoolRow, Learnt: r.Learnt}
}

func (l *Ledger) takenRows(pool array.Array) []bool {
	if pool.Rows == 0 {
		return nil
	}
	return TakenRows(l.All(), pool)
}

// Claim returns a run for each row of x: the one that was handed out for it, if any, which it takes
// off its list. Closer matches are made first, so that a rounded row cannot take another's run.
func (l *Ledger) Claim(s space.Space, pool, x array.Array) []Run {
	runs, taken := make([]Run, x.Rows), l.takenRows(pool)
	pass := func(find func(x []float64) (Run, bool)) {
		for i := range runs {
			if runs[i].X == nil {
				if found, ok := find(x.Row(i)); ok {
					runs[i] = found.ReportedAt(x.Row(i))
				}
			}
		}
	}
	fromPool := func(x, tolerance []float64) (Run, bool) {
		row := nearest(s, x, tolerance, pool.Rows, func(i int) []float64 {
			if taken[i] {
				return nil
			}
			return pool.Row(i)
		})
		if row >= 0 {
			taken[row] = true
		}
		return Run{PoolRow: row + 1}, row >= 0
	}
	for _, tolerance := range []func(space.Space, []float64) []float64{exactly, nearly} {
		pass(func(x []float64) (Run, bool) { return take(s, x, tolerance(s, x), &l.Pending, &l.Waiting, &l.Failed) })
		pass(func(x []float64) (Run, bool) { return fromPool(x, tolerance(s, x)) })
	}
	pass(func(x []float64) (Run, bool) { return take(s, x, roughly(s, x), &l.Pending, &l.Waiting) })
	pass(func([]float64) (Run, bool) { return Run{}, true })
	return runs
}

// Release takes the pending or failed run at each row of x off its list, and returns them.
func (l *Ledger) Release(s space.Space, x array.Array) ([]Run, error) {
	runs := make([]Run, x.Rows)
	for i := range runs {
		point, found := x.Row(i), false
		for _, tolerance := range [][]float64{exactly(s, point), nearly(s, point), roughly(s, point)} {
			if !found {
				runs[i], found = take(s, point, tolerance, &l.Pending, &l.Waiting, &l.Failed)
			}
		}
		if !found {
			return nil, fault.Argument("x: row %d of %d, %v, is not a pending or failed point", i+1, x.Rows, point)
		}
	}
	l.Streak.Runs = min(l.Streak.Runs, len(l.Failed))
	return runs, nil
}

// HandOut makes waiting runs and fresh ones pending. It reports false if one is no longer free.
func (l *Ledger) HandOut(pool array.Array, retried, fresh []Run, owner int) bool {
	taken := l.takenRows(pool)
	if slices.ContainsFunc(fresh, func(r Run) bool { return r.PoolRow > 0 && taken[r.PoolRow-1] }) {
		return false
	}
	for _, r := range retried {
		i := slices.IndexFunc(l.Waiting, func(own Run) bool { return own.Stamp == r.Stamp })
		if i < 0 {
			return false
		}
		l.Take(Waiting, i)
	}
	for _, r := range slices.Concat(retried, fresh) {
		r.Owner = owner
		l.Pending = append(l.Pending, r)
	}
	l.Streak.Armed = l.Streak.Runs > 0
	if !l.Looping && (l.Spent() > l.Budget.Runs || l.Budget.Cost > 0) { // the user has gone on by hand
		l.Budget = Budget{}
	}
	return true
}

// Unclaimed returns those of some fresh runs that no other writer has forestalled. One has if a run with an ID above
// lastID lies at most the given share as far from it as the runs before.
func (l *Ledger) Unclaimed(s space.Space, fresh []Run, lastID int, share float64) []Run {
	if l.LastID == lastID {
		return fresh
	}
	all := l.All()
	u := s.ToUnit(Points(all, len(s)))
	return slices.DeleteFunc(slices.Clone(fresh), func(r Run) bool {
		point := s.ToUnit(Points([]Run{r}, len(s))).Row(0)
		before := 1.0
		since := math.Inf(1)
		for i, other := range all {
			if distance := floats.Distance(point, u.Row(i), 2); other.ID > lastID {
				since = min(since, distance)
			} else {
				before = min(before, distance)
			}
		}
		return since <= share*before
	})
}

// ChangePool gives the runs their rows in another pool. A run stands for its row of the pool before, if that is given,
// though it was made at a rounded point.
func (l *Ledger) ChangePool(s space.Space, before, pool array.Array) {
	rows := map[Hash]int{}
	for _, list := range l.Lists() {
		*list = slices.Clone(*list)
		for i, r := range *list {
			rows[r.Key], (*list)[i].PoolRow = r.PoolRow, 0
		}
	}
	l.adopt(s, pool, 0, func(r Run) []float64 {
		if row := rows[r.Key]; row > 0 && row <= before.Rows {
			return before.Row(row - 1)
		}
		return r.X
	})
	l.Adopt(s, pool, 0)
}

// Adopt gives the rows of the pool from first on to the runs that were made at them.
func (l *Ledger) Adopt(s space.Space, pool array.Array, first int) {
	l.adopt(s, pool, first, func(r Run) []float64 { return r.X })
}

func (l *Ledger) adopt(s space.Space, pool array.Array, first int, point func(Run) []float64) {
	taken := TakenRows(l.All(), pool)
	for _, list := range l.Lists() {
		*list = slices.Clone(*list)
		for i, r := range *list {
			if r.PoolRow > 0 {
				continue
			}
			row := first + nearest(s, point(r), nearly(s, point(r)), pool.Rows-first, func(k int) []float64 {
				return pool.Row(first + k)
			})
			if row >= first && !taken[row] {
				(*list)[i].PoolRow, taken[row] = row+1, true
			}
		}
	}
}
