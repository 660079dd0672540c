package plan

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/design"
	"libpalc/internal/study/settings"
)

// Reference returns the measure that errors are taken over: the user's, or else the pool, or else the domain.
func (v View) Reference(team *work.Team) acquire.Reference {
	const domainPoints, poolPoints = 1024, 2048
	s := v.Settings
	rng := s.Random(settings.ForReference, 0)
	x, weights := v.Distribution(team, rng, domainPoints)
	if s.Reference.Rows == 0 && x.Rows > poolPoints {
		drawn := acquire.Reference{X: linalg.Wrap(x.Data, x.Rows, x.Cols), Weights: weights}.Draw(rng,
			slices.Clone(weights), poolPoints)
		x, weights = array.Array{Rows: drawn.X.Rows, Cols: x.Cols, Data: drawn.X.Data}, drawn.Weights
	}
	return acquire.Reference{X: v.ToUnit(x), Weights: weights}
}

// Distribution returns the inputs' distribution, as points with weights that sum to 1. If the user gave none, and no
// pool, it draws n points.
func (v View) Distribution(team *work.Team, rng *rand.Rand, n int) (x array.Array, weights []float64) {
	s := v.Settings
	switch {
	case s.Reference.Rows > 0:
		x, weights = s.Sketch()
		weights = slices.Clone(weights)
	case s.Pool.Rows > 0:
		x, weights = s.Pool, slices.Clone(s.Weights)
		if rows := array.Where(v.Domain.Allows(x)); len(rows) > 0 && len(rows) < x.Rows {
			x = x.Take(rows)
			if weights != nil {
				weights = linalg.Pick(weights, rows)
			}
		}
	default:
		x = v.Domain.Draw(team, rng, design.Halton, n)
	}
	if floats.Sum(weights) == 0 {
		weights = linalg.Filled(x.Rows, 1)
	}
	total := floats.Sum(weights)
	for i := range weights {
		weights[i] /= total
	}
	return x, weights
}

// cloud returns points to draw targets from, within some zones: the fixed reference, or else n fresh ones.
func (b *batch) cloud(zones condition.Set, n int) (reference acquire.Reference) {
	if s := b.Settings; s.Pool.Rows > 0 || s.Reference.Rows > 0 {
		reference = b.Reference(b.team)
	} else {
		x, weights := b.Distribution(b.team, b.rng, n)
		reference = acquire.Reference{X: b.ToUnit(x), Weights: weights}
	}
	return b.within(zones, reference)
}

// safely lowers the weights of the points that may fail.
func (b *batch) safely(reference acquire.Reference) acquire.Reference {
	return b.within(b.zones, reference)
}

// within lowers the weights of the points that may lie outside some zones.
func (b *batch) within(zones condition.Set, reference acquire.Reference) acquire.Reference {
	const leastChance = 1e-6
	for i, chance := range zones.Chance(b.team, reference.X) {
		reference.Weights[i] *= max(chance, leastChance)
	}
	return reference
}
