package answer

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/space"
)

// pickFreeze is a sample of the inputs, and for each input the same sample with that input drawn again.
type pickFreeze struct {
	base    array.Array
	redrawn []array.Array
	// random is how many different points the base was drawn from, or 0 if it is an even sequence.
	random int
}

// newPickFreeze returns n points. The error is not nil if they do not follow the inputs' distribution, because too
// little is known of it. They are then good only for a rough ranking.
func newPickFreeze(team *work.Team, v plan.View, rng *rand.Rand, n int) (t pickFreeze, err error) {
	s, d := v.Settings, len(v.Settings.Space)
	work.Reserve(2*n*d*(d+1), "the sensitivities")
	correlated := slices.ContainsFunc(s.Space, func(a space.Axis) bool { return a.Mixing != nil })
	var other array.Array
	if listed := s.Reference.Rows+s.Pool.Rows > 0; listed || correlated {
		x, weights := v.Distribution(team, rng, n)
		t.base, other, t.random, err = redraw(rng, x, weights, n)
	} else if v.Domain.Any() {
		t.base, t.random = v.Domain.Draw(team, rng, design.Halton, n), v.Domain.Independent(n)
		other = t.base.Take(rng.Perm(n))
	} else {
		cube := design.Halton(rng, n, 2*d)
		t.base, other = v.Domain.Quantiles(cube.Block(0, n, 0, d)), v.Domain.Quantiles(cube.Block(0, n, d, 2*d))
	}
	for j := range d {
		redrawn := t.base.Clone()
		redrawn.SetColumn(j, other.Column(j))
		if v.Domain.Any() {
			keepFeasible(v, rng, t.base, redrawn, j)
		}
		t.redrawn = append(t.redrawn, redrawn)
	}
	return t, err
}

// keepFeasible draws input j again where it broke a constraint, and in the end leaves it as it was.
func keepFeasible(v plan.View, rng *rand.Rand, base, redrawn array.Array, j int) {
	const tries = 12
	broken := linalg.Indices(base.Rows)
	for try := range tries {
		var still []int
		for k, allowed := range v.Domain.Allows(redrawn.Take(broken)) {
			if row := broken[k]; !allowed {
				still, redrawn.Row(row)[j] = append(still, row), base.Row(rng.IntN(base.Rows))[j]
				if try == tries-1 {
					redrawn.Row(row)[j] = base.Row(row)[j]
				}
			}
		}
		broken = still
	}
}

func (t pickFreeze) head(n int) pickFreeze {
	head := pickFreeze{base: t.base.Slice(0, n), random: t.random}
	for _, x := range t.redrawn {
		head.redrawn = append(head.redrawn, x.Slice(0, n))
	}
	return head
}

// evaluate returns f of the base sample, and then of each redrawn one. f gives a column for each of some responses.
func (t pickFreeze) evaluate(f func(array.Array) linalg.Matrix) []linalg.Matrix {
	values := []linalg.Matrix{f(t.base)}
	for _, x := range t.redrawn {
		values = append(values, f(x))
	}
	return values
}

// indices estimates those of one response from points lo to hi−1. The first-order index is Var E[y | xⱼ], by bins of
// xⱼ, which needs no independence. The total one is Jansen's: half the mean squared change when xⱼ is drawn again.
func (t pickFreeze) indices(values []linalg.Matrix, response, lo, hi int) (first, total []float64) {
	column := func(m linalg.Matrix) []float64 {
		return array.Array{Rows: m.Rows, Cols: m.Cols, Data: m.Data}.Slice(lo, hi).Column(response)
	}
	y := column(values[0])
	mean, deviation := stat.PopMeanStdDev(y, nil)
	first, total = make([]float64, t.base.Cols), make([]float64, t.base.Cols)
	if span := floats.Max(y) - floats.Min(y); !(span > 1e-13*math.Abs(mean) && deviation > 0) {
		return first, total
	}
	for j := range first {
		change := floats.Distance(y, column(values[1+j]), 2) / deviation
		total[j] = min(change*change/float64(2*len(y)), 1)
		share, bins := explained(t.base.Slice(lo, hi).Column(j), y, mean, deviation)
		if points := min(t.random, hi-lo); points > bins { // each bin explains a little of a random sample by chance
			share = max(0, 1-(1-share)*float64(points-1)/float64(points-bins))
		}
		first[j] = share
	}
	return first, total
}

// explained returns the share of the variance of y that lies between bins of x. Equal values of x share a bin.
func explained(x, y []float64, mean, deviation float64) (share float64, bins int) {
	const fewValues = 64 // each of which has a bin, however rare it is
	perBin, order := int(2.5*math.Sqrt(float64(len(x)))), array.Descending(x)
	if len(slices.Compact(linalg.Pick(x, order))) <= fewValues {
		perBin = 1
	}
	between, sum, count := 0.0, 0.0, 0
	for k, row := range order {
		sum, count = sum+(y[row]-mean)/deviation, count+1
		if k+1 == len(order) || (count >= perBin && x[order[k+1]] != x[row]) {
			between, sum, count, bins = between+sum*sum/float64(count), 0, 0, bins+1
		}
	}
	return between / float64(len(x)), bins
}
