package acquire_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/mixture"
	"libpalc/internal/testkit"
)

type single struct{ *gp.Model }

func (s single) Route(_ *work.Team, x linalg.Matrix) mixture.Routed {
	return mixture.Routed{
		X: x, Members: 1, Shares: []mixture.Share{{Leaf: s.Model, Members: slices.Repeat([]uint64{1}, x.Rows)}},
	}
}

// fit returns a GP with fixed hyperparameters that has seen the points x.
func fit(team *work.Team, x linalg.Matrix) single {
	hyper := gp.Stationary(kernel.Matern52, linalg.Filled(x.Cols, 0.5), -1, 1e-3)
	return single{gp.Condition(team, hyper, &gp.Known{Variance: 2}, gp.Data{X: x, Y: make([]float64, x.Rows)})}
}

func TestScoresAndChoicesMatchRefitting(t *testing.T) {
	testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
		x, candidates := design.Uniform(rng, 10, 2), design.Uniform(rng, 15, 2)
		reference := acquire.Reference{X: design.Uniform(rng, 50, 2), Weights: linalg.Filled(50, 0.02)}
		remaining := func(x linalg.Matrix) float64 {
			_, variance := mixture.Predict(team, fit(team, x), reference.X)
			return floats.Dot(variance, reference.Weights)
		}
		aims := []acquire.Aim{{Model: fit(team, x), Reference: reference, Weight: 1}}
		for _, chosen := range acquire.Choose(team, aims, acquire.Rule{}, candidates, linalg.New(0, 2), 3) {
			scores := acquire.Score(team, fit(team, x), candidates, reference)
			for i, score := range scores {
				testkit.Close(t, "a score", score, remaining(x)-remaining(linalg.Stack(x, candidates.Slice(i, i+1))),
					1e-9)
			}
			testkit.Equal(t, "the choice", chosen, floats.MaxIdx(scores))
			x = linalg.Stack(x, candidates.Slice(chosen, chosen+1))
		}
	})
}
