// Package acquire scores candidate points and chooses the next ones to run.
package acquire

import (
	"gonum.org/v1/gonum/floats"

	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
	"libpalc/internal/work"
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
func Score(pool *work.Pool, model mixture.Model, x linalg.Matrix, reference Reference) []float64 {
	scores := make([]float64, x.Rows)
	for start := 0; start < reference.X.Rows; start += referenceBlock {
		end := min(start+referenceBlock, reference.X.Rows)
		targets := model.Route(pool, reference.X.Slice(start, end)).Belief(pool)
		mixture.Stream(pool, model, x, func(lo int, tile mixture.Routed) {
			belief := tile.Belief(pool)
			defer belief.Release()
			c, scale := belief.Covariance(pool, targets)
			defer c.Release()
			for i, sum := range c.WeightedSquares(reference.Weights[start:end]) {
				scores[lo+i] += sum * scale * (scale / (belief.Variance[i] + belief.Noise[i]))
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
func Merit(pool *work.Pool, aims []Aim, rule Rule, x linalg.Matrix) []float64 {
	merit := make([]float64, x.Rows)
	for _, aim := range aims {
		if rule.Variance {
			_, variance := mixture.Predict(pool, aim.Model, x)
			floats.AddScaled(merit, aim.Weight, variance)
		} else {
			floats.AddScaled(merit, aim.Weight, Score(pool, aim.Model, x, aim.Reference))
		}
	}
	return merit
}

// Unexplained returns the share of the variance at each row of x that remains once the running points are observed.
func Unexplained(pool *work.Pool, model mixture.Model, running linalg.Matrix) func(x linalg.Matrix) []float64 {
	if running.Rows == 0 {
		return func(x linalg.Matrix) []float64 { return linalg.Filled(x.Rows, 1) }
	}
	seen := model.Route(pool, running).Belief(pool)
	among, scale := seen.Covariance(pool, seen)
	for i, noise := range seen.Noise {
		among.Row(i)[i] += noise / scale
	}
	root := linalg.Root(pool, among)
	return func(x linalg.Matrix) []float64 {
		shares := make([]float64, x.Rows)
		mixture.Stream(pool, model, x, func(lo int, tile mixture.Routed) {
			belief := tile.Belief(pool)
			defer belief.Release()
			c, own := belief.Covariance(pool, seen)
			defer c.Release()
			linalg.SolveRows(pool, root, c)
			for i, sum := range c.WeightedSquares(linalg.Filled(c.Cols, own/scale*own)) {
				shares[lo+i] = max(1-sum/(belief.Variance[i]+1e-300), 1e-12)
			}
		})
		return shares
	}
}
