package core

import (
	"math"
	"slices"
	"strconv"
	"strings"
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

func exactly(x []float64) []float64 { return make([]float64, len(x)) }

func (s space) nearly(x []float64) []float64 {
	tolerance := make([]float64, len(x))
	for j, value := range x {
		width := s[j].stretch(value)
		tolerance[j] = min(max(singlePrecision*math.Abs(value), 1e-6*width), 1e-3*width)
	}
	return tolerance
}

func (s space) roughly(x []float64) []float64 {
	tolerance := make([]float64, len(x))
	for j, value := range x {
		width := s[j].stretch(value)
		tolerance[j] = min(max(singlePrecision*math.Abs(value), 1e-4*width, lastDigit(value)), 0.05*width)
	}
	return tolerance
}

// nearest returns the index of the closest of n points within the tolerance of x, or −1. A nil point is skipped.
func (s space) nearest(x, tolerance []float64, n int, point func(int) []float64) int {
	best, least := -1, math.Inf(1)
	for i := 0; i < n && least > 0; i++ {
		other, distance := point(i), 0.0
		for j := 0; j < len(other) && distance < least; j++ {
			if gap := math.Abs(x[j] - other[j]); gap > tolerance[j] {
				distance = math.Inf(1)
			} else {
				distance += gap / s[j].stretch(x[j])
			}
		}
		if other != nil && distance < least {
			best, least = i, distance
		}
	}
	return best
}

// take removes and returns the closest run within the tolerance of x, from the first list that has one.
func (s space) take(x, tolerance []float64, lists ...*[]run) (run, bool) {
	for _, list := range lists {
		if i := s.nearest(x, tolerance, len(*list), func(i int) []float64 { return (*list)[i].X }); i >= 0 {
			found := (*list)[i]
			*list = slices.Delete(*list, i, i+1)
			return found, true
		}
	}
	return run{}, false
}

// claim returns a run for each row of x: the one that was handed out for it, if any, which it takes
// off its list. Closer matches are made first, so that a rounded row cannot take another's run.
func (c *config) claim(l *ledger, x Array) []run {
	runs, taken := make([]run, x.Rows), l.takenRows(c.pool)
	pass := func(find func(x []float64) (run, bool)) {
		for i := range runs {
			if runs[i].X == nil {
				if found, ok := find(x.row(i)); ok {
					runs[i] = run{X: slices.Clone(x.row(i)), PoolRow: found.PoolRow, Learnt: found.Learnt}
				}
			}
		}
	}
	fromPool := func(x, tolerance []float64) (run, bool) {
		row := c.space.nearest(x, tolerance, c.pool.Rows, func(i int) []float64 {
			if taken[i] {
				return nil
			}
			return c.pool.row(i)
		})
		if row >= 0 {
			taken[row] = true
		}
		return run{PoolRow: whole(row + 1)}, row >= 0
	}
	for _, tolerance := range []func([]float64) []float64{exactly, c.space.nearly} {
		pass(func(x []float64) (run, bool) { return c.space.take(x, tolerance(x), &l.pending, &l.waiting, &l.failed) })
		pass(func(x []float64) (run, bool) { return fromPool(x, tolerance(x)) })
	}
	pass(func(x []float64) (run, bool) { return c.space.take(x, c.space.roughly(x), &l.pending, &l.waiting) })
	pass(func([]float64) (run, bool) { return run{}, true })
	return runs
}
