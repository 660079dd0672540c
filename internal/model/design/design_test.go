package design

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/testkit"
)

func closestPair(x linalg.Matrix) float64 {
	least := math.Inf(1)
	for i := range x.Rows {
		for k := range i {
			least = min(least, SquaredDistance(x.Row(i), x.Row(k)))
		}
	}
	return least
}

func TestMaximinIsLatinAndBeatsRandomHypercubes(t *testing.T) {
	testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
		const n = 20
		for d := 1; d <= 5; d++ {
			x := Maximin(team, rng, n, d)
			filled := map[[2]int]bool{}
			for i, u := range x.Data {
				filled[[2]int{i % d, int(u * n)}] = true
			}
			if len(filled) != n*d {
				t.Errorf("d = %d: %d slices are filled", d, len(filled))
			}
			for range 20 {
				if closestPair(Hypercube(rng, n, d)) > closestPair(x) {
					t.Errorf("d = %d: a random hypercube is better spread", d)
				}
			}
		}
	})
}

func TestThinningIsUnbiased(t *testing.T) {
	rng, mass := testkit.Random(1, 1), []float64{50, 1, 2, 3, 1, 4, 0}
	mean := make([]float64, len(mass))
	for range 40_000 {
		indices, inflation := Thin(rng, mass, 3)
		for k, i := range indices {
			mean[i] += inflation[k] / 40_000
		}
	}
	for i, value := range mean {
		testkit.Close(t, "a mean weight", value, min(mass[i], 1), 0.04)
	}
}

func TestApportionIsProportional(t *testing.T) {
	got := Apportion(0xFF0, []float64{math.Log(0.5), math.Log(0.375), -50, math.Log(0.125)})
	if want := []uint64{0x0F0, 0x700, 0, 0x800}; !slices.Equal(got, want) {
		t.Errorf("got %x", got)
	}
}
