// Package acquire scores candidate points and chooses the next ones to run.
package acquire

import (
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
