package domain

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/study/space"
	"libpalc/internal/testkit"
)

// Three fractions that sum to 1 and are spread evenly are each Beta(1, 2).
func TestDrawsOnASimplexAreEven(t *testing.T) {
	box, _ := space.New(make([]float64, 3), linalg.Filled(3, 1))
	d := New(box, Constraints{Equalities: array.Array{Rows: 1, Cols: 4, Data: []float64{1, 1, 1, 1}}}, 1)
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x := d.Draw(team, rng, design.Uniform, 4000)
		for i := range x.Rows {
			testkit.Close(t, "a sum", floats.Sum(x.Row(i)), 1, 1e-12)
		}
		mean, variance := stat.MeanVariance(x.Column(0), nil)
		testkit.Close(t, "the mean", mean, 1.0/3, 0.015)
		testkit.Close(t, "the variance", variance, 1.0/18, 0.004)

		top := d.Climb(rng, x.Slice(0, 100), func(x array.Array) []float64 { return x.Column(1) })
		testkit.Close(t, "the largest fraction", top.Row(0)[1], 1, 1e-3)
	})
}
