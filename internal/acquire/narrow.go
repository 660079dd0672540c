package acquire

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/array"
	"libpalc/internal/design"
	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
	"libpalc/internal/work"
)

// Thin returns at most n of the reference points, reweighted to stand for them all.
// Since cov(x, s)² ≤ var(x)·var(s), drawing them in proportion to their variance loses least, and
// finds the thin band along an uncertain boundary.
//
// A solver that is exact in one place is probably exact in others, so a point counts for more where the model sees
// unusual noise: that may be detail that more runs would resolve.
func (r Reference) Thin(pool *work.Pool, rng *rand.Rand, model mixture.Model, n int) Reference {
	if r.X.Rows <= n {
		return r
	}
	const mostUrgency, unusual = 40, 10
	mass, noise := variances(pool, model, r.X)
	usual := slices.Sorted(slices.Values(noise))[len(noise)/10]
	r.Weights = slices.Clone(r.Weights)
	for i, variance := range mass {
		variance += 1e-200
		r.Weights[i] *= 1 + max(0, min((noise[i]-unusual*usual)/variance, mostUrgency))
		mass[i] = r.Weights[i] * variance
	}
	return r.Draw(rng, mass, n)
}

// variances returns those of the response and of its noise, at each row of x.
func variances(pool *work.Pool, model mixture.Model, x linalg.Matrix) (response, noise []float64) {
	response, noise = make([]float64, x.Rows), make([]float64, x.Rows)
	mixture.Stream(pool, model, x, func(lo int, tile mixture.Routed) {
		belief := tile.Belief(pool)
		defer belief.Release()
		copy(response[lo:], belief.Variance)
		copy(noise[lo:], belief.Noise)
	})
	return response, noise
}

// Draw returns at most n of the reference points, drawn in proportion to mass and reweighted.
func (r Reference) Draw(rng *rand.Rand, mass []float64, n int) Reference {
	rows, weights := design.Thin(rng, mass, n)
	floats.Mul(weights, linalg.Pick(r.Weights, rows))
	return Reference{X: r.X.Take(rows), Weights: weights}
}

// Shortlist returns n of the candidates: the best, and a spread of the rest to serve a batch.
func Shortlist(pool *work.Pool, rng *rand.Rand, aims []Aim, rule Rule, candidates linalg.Matrix, n int) []int {
	if candidates.Rows <= n {
		return linalg.Indices(candidates.Rows)
	}
	order := array.Descending(Merit(pool, aims, rule, candidates))
	rest := order[n/4:]
	rng.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	return order[:n]
}
