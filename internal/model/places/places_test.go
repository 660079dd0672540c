package places_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/places"
	"libpalc/internal/testkit"
)

func sampled(where linalg.Matrix, f func(place []float64) float64) linalg.Matrix {
	values := linalg.New(1, where.Rows)
	for p := range where.Rows {
		values.Data[p] = f(where.Row(p))
	}
	return values
}

func inner(rng *rand.Rand, count, coordinates int) linalg.Matrix {
	where := design.Uniform(rng, count, coordinates)
	for k, u := range where.Data {
		where.Data[k] = 0.1 + 0.8*u
	}
	return where
}

func TestAGentleQuadraticIsReproduced(t *testing.T) {
	quadratic := func(p []float64) float64 { return 3 + 2*p[0] - p[0]*p[len(p)-1]/4 }
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		for coordinates := 1; coordinates <= 3; coordinates++ {
			from, to := design.Halton(rng, 600, coordinates), inner(rng, 50, coordinates)
			got := places.New(team, from, to).Values(sampled(from, quadratic), 1)
			for p, want := range sampled(to, quadratic).Data {
				testkit.Close(t, "a value", got.Data[p], want, 1e-6)
			}
		}
	})
}

func TestAFrontDoesNotRing(t *testing.T) {
	front := func(p []float64) float64 { return math.Floor(p[0] + p[1]/2 + 0.3) }
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		from, to := design.Halton(rng, 400, 2), inner(rng, 500, 2)
		for _, value := range places.New(team, from, to).Values(sampled(from, front), 1).Data {
			testkit.Close(t, "a value", value, 0.5, 0.5+1e-12)
		}
	})
}

func TestAFarPlaceGetsNoValue(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		from := design.Halton(rng, 200, 2)
		to := linalg.FromRows([][]float64{{0.5, 0.5}, {2, 0.5}, from.Row(7)}, 2)
		m := places.New(team, from, to)
		testkit.Equal(t, "the places out of reach", m.Unreached(), []int{1})
		values := m.Values(linalg.Wrap(from.Data, 1, 400), 2).Data
		testkit.Equal(t, "a far value's being missing", math.IsNaN(values[2]), true)
		testkit.Equal(t, "the components at a source", values[4:], from.Row(7))
	})
}
