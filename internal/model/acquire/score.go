// Package acquire scores candidate points and chooses the next ones to run.
package acquire

import (
	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/mixture"
)

// Reference is the measure over which the variance is integrated.
type Reference struct {
	X       linalg.Matrix
	Weights []float64
}

// referenceBlock bounds the memory that the reference points take.
const referenceBlock = 2048

// Score returns, for each row x, the drop in weighted mean variance that observing it would bring:
//
//	score(x) = Σₛ w(s)·cov(x, s)² / (var(x) + noise(x)).
func Score(team *work.Team, model mixture.Model, x linalg.Matrix, reference Reference) []float64 {
	scores := make([]float64, x.Rows)
	for start := 0; start < reference.X.Rows; start += referenceBlock {
		end := min(start+referenceBlock, reference.X.Rows)
		targets := model.Route(team, reference.X.Slice(start, end)).Posterior(team)
		mixture.Stream(team, model, x, func(lo int, tile mixture.Routed) {
			posterior := tile.Posterior(team)
			defer posterior.Release()
			c, scale := posterior.Covariance(team, targets)
			defer c.Release()
			for i, sum := range c.WeightedSquares(reference.Weights[start:end]) {
				scores[lo+i] += sum * scale * (scale / (posterior.Variance[i] + posterior.Noise[i]))
			}
		})
		targets.Release()
	}
	return scores
}

// Aim is one output's part in a choice: its model, where it matters, and how much.
type Aim struct {
	Model     mixture.Model
	Reference Reference
	Weight    float64
}

// Merit returns the weighted sum of the aims' scores at each row of x, or of their variances if the rule says so.
func Merit(team *work.Team, aims []Aim, rule Rule, x linalg.Matrix) []float64 {
	merit := make([]float64, x.Rows)
	for _, aim := range aims {
		if rule.Variance {
			_, variance := mixture.Predict(team, aim.Model, x)
			floats.AddScaled(merit, aim.Weight, variance)
		} else {
			floats.AddScaled(merit, aim.Weight, Score(team, aim.Model, x, aim.Reference))
		}
	}
	rule.perCost(merit, x)
	return merit
}

// Unexplained returns the share of the variance at each row of x that remains once the running points are observed.
func Unexplained(team *work.Team, model mixture.Model, running linalg.Matrix) func(x linalg.Matrix) []float64 {
	if running.Rows == 0 {
		return func(x linalg.Matrix) []float64 { return linalg.Filled(x.Rows, 1) }
	}
	seen := model.Route(team, running).Posterior(team)
	among, scale := seen.Covariance(team, seen)
	for i, noise := range seen.Noise {
		among.Row(i)[i] += noise / scale
	}
	root := linalg.Root(team, among)
	return func(x linalg.Matrix) []float64 {
		shares := make([]float64, x.Rows)
		mixture.Stream(team, model, x, func(lo int, tile mixture.Routed) {
			posterior := tile.Posterior(team)
			defer posterior.Release()
			c, own := posterior.Covariance(team, seen)
			defer c.Release()
			linalg.SolveRows(team, root, c)
			for i, sum := range c.WeightedSquares(linalg.Filled(c.Cols, own/scale*own)) {
				shares[lo+i] = max(1-sum/(posterior.Variance[i]+1e-300), 1e-12)
			}
		})
		return shares
	}
}
