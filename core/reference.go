package core

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/acquire"
	"libpalc/internal/design"
	"libpalc/internal/linalg"
)

// reference returns the measure that Score integrates over: the user's, or else the pool, or else the box.
func (j *job) reference() acquire.Reference {
	const boxPoints, poolPoints = 1024, 2048
	rng, x := j.random(forReference, 0), j.pool
	if j.options.has("reference") {
		x = j.array("reference")
	}
	if x.Rows == 0 {
		return uniformReference(rng, boxPoints, len(j.space))
	}
	weights := linalg.Filled(x.Rows, 1)
	copy(weights, j.vector("weights"))
	total := floats.Sum(weights)
	for i := range weights {
		weights[i] /= total
	}
	if j.options.has("reference") || x.Rows <= poolPoints {
		return acquire.Reference{X: j.unit(x), Weights: weights}
	}
	drawn := acquire.Reference{X: linalg.Wrap(x.Data, x.Rows, x.Cols), Weights: weights}.Draw(rng, slices.Clone(weights), poolPoints)
	drawn.X = j.unit(Array{Rows: drawn.X.Rows, Cols: x.Cols, Data: drawn.X.Data})
	return drawn
}

func uniformReference(rng *rand.Rand, n, d int) acquire.Reference {
	return acquire.Reference{X: design.Halton(rng, n, d), Weights: linalg.Filled(n, 1/float64(n))}
}
