package plan

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/acquire"
	"libpalc/internal/array"
	"libpalc/internal/design"
	"libpalc/internal/linalg"
	"libpalc/internal/settings"
)

// Reference returns the measure that Score integrates over: the user's, or else the pool, or else the box.
func Reference(s *settings.Settings, toUnit func(array.Array) linalg.Matrix) acquire.Reference {
	const boxPoints, poolPoints = 1024, 2048
	rng, x := s.Random(settings.ForReference, 0), s.Pool
	if s.Reference.Rows > 0 {
		x = s.Reference
	}
	if x.Rows == 0 {
		return uniformReference(rng, boxPoints, len(s.Space))
	}
	weights := linalg.Filled(x.Rows, 1)
	copy(weights, s.Weights)
	total := floats.Sum(weights)
	for i := range weights {
		weights[i] /= total
	}
	if s.Reference.Rows > 0 || x.Rows <= poolPoints {
		return acquire.Reference{X: toUnit(x), Weights: weights}
	}
	drawn := acquire.Reference{X: linalg.Wrap(x.Data, x.Rows, x.Cols), Weights: weights}.Draw(rng, slices.Clone(weights), poolPoints)
	drawn.X = toUnit(array.Array{Rows: drawn.X.Rows, Cols: x.Cols, Data: drawn.X.Data})
	return drawn
}

func uniformReference(rng *rand.Rand, n, d int) acquire.Reference {
	return acquire.Reference{X: design.Halton(rng, n, d), Weights: linalg.Filled(n, 1/float64(n))}
}
