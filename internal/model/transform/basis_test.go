package transform

import (
	"math"
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/testkit"
)

// waves returns runs of rank 3, with two components at each of 60 places. The second is in other units.
func waves(rng *rand.Rand, x linalg.Matrix, unit, noise float64) Results {
	runs := Results{Kinds: 2, Noise: make([][]float64, x.Rows)}
	for i := range x.Rows {
		a, b := x.Row(i)[0], x.Row(i)[1]
		var values []float64
		for p := range 60 {
			s := float64(p) / 10
			values = append(values, a*math.Sin(s)+a*b*math.Cos(2*s)+noise*rng.NormFloat64())
			values = append(values, unit*(b*s/6+noise*rng.NormFloat64()))
		}
		runs.Y = append(runs.Y, values)
	}
	return runs
}

func TestScoresDoNotDependOnAComponentsUnits(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x := design.Uniform(rng, 20, 2)
		plain, pascals := waves(rng, x, 1, 0), waves(rng, x, 1e9, 0)
		want := NewBasis(team, x, plain).Scores(team, plain.Y)
		got := NewBasis(team, x, pascals).Scores(team, pascals.Y)
		testkit.Equal(t, "the number of columns", got.Cols, 3)
		for k, score := range want.Data {
			testkit.Close(t, "a score", math.Abs(got.Data[k]), math.Abs(score), 1e-8)
		}
	})
}

func TestNoiseIsToldFromTheComponents(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x := design.Halton(rng, 40, 2)
		testkit.Equal(t, "the rank with noise", NewBasis(team, x, waves(rng, x, 1, 0.01)).Rank, 3)
		testkit.Equal(t, "the rank without", NewBasis(team, x, waves(rng, x, 1, 0)).Rank, 0)
	})
}

func TestARunInTheWrongUnitsDoesNotSetTheScale(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x := design.Halton(rng, 30, 2)
		runs := waves(rng, x, 1, 0)
		want := NewBasis(team, x, runs).Units[0]
		for v := range runs.Y[4] {
			runs.Y[4][v] *= 1e6
		}
		testkit.Close(t, "the unit", NewBasis(team, x, runs).Units[0]/want, 2, 0.55)
	})
}
