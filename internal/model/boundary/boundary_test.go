package boundary

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/testkit"
)

func labelled(rng *rand.Rand, n int, inside func(x []float64) bool) (x linalg.Matrix, side []bool) {
	x = design.Hypercube(rng, n, 2)
	for i := range n {
		side = append(side, inside(x.Row(i)))
	}
	return x, side
}

func TestEvidenceMatchesMonteCarlo(t *testing.T) {
	testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
		x, side := labelled(rng, 8, func(x []float64) bool { return x[0]+0.5*x[1] > 0.8 })
		a := (&Boundary{x: x, side: side}).constraints(newBasis([]int{0, 1}, plane))
		const draws = 200_000
		kept := 0.0
		for range draws {
			if floats.Min(a.Apply([]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})) > 0 {
				kept++
			}
		}
		testkit.Close(t, "the log evidence", propagate(team, a, sharp, math.Inf(-1)).logEvidence, math.Log(kept/draws),
			0.08)
	})
}

func TestSampledSurfacesKeepTheLabelsAndFindACircle(t *testing.T) {
	inside := func(x []float64) bool { return math.Hypot(x[0]-0.5, x[1]-0.45) < 0.3 }
	testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
		x, side := labelled(rng, 80, inside)
		b := Fit(team, x, side, math.Inf(-1))
		for i, members := range b.Sample(team, rng, math.MaxUint64).Sides(team, x) {
			if votes := bits.OnesCount64(members); (side[i] && votes < 62) || (!side[i] && votes > 2) {
				t.Errorf("point %d is on side %v, and has %d votes for true", i, side[i], votes)
			}
		}
		fresh, truth := labelled(rng, 1000, inside)
		wrong := 0
		for i, chance := range b.Probability(team, fresh) {
			if chance > 0.5 != truth[i] {
				wrong++
			}
		}
		if wrong > 50 {
			t.Errorf("%d of 1000 points are misplaced", wrong)
		}
	})
}
