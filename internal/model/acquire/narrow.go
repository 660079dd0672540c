package acquire

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
)

// Thin returns at most n of the reference points, reweighted to give the same integrals on average.
// Since cov(x, s)² ≤ var(x)·var(s), drawing them in proportion to their variance loses least, and
// finds the thin band along an uncertain boundary.
func (r Reference) Thin(team *work.Team, rng *rand.Rand, model mixture.Model, n int) Reference {
	if r.X.Rows <= n {
		return r
	}
	_, mass := mixture.Predict(team, model, r.X)
	for i := range mass {
		mass[i] = r.Weights[i] * (mass[i] + 1e-200)
	}
	return r.Draw(rng, mass, n)
}

// Draw returns at most n of the reference points, drawn in proportion to mass and reweighted.
func (r Reference) Draw(rng *rand.Rand, mass []float64, n int) Reference {
	rows, weights := design.Thin(rng, mass, n)
	floats.Mul(weights, linalg.Pick(r.Weights, rows))
	return Reference{X: r.X.Take(rows), Weights: weights}
}

// Split sets aside up to n of the points, and at most a third of them. The rest keep the total weight.
func (r Reference) Split(rng *rand.Rand, n int) (aside linalg.Matrix, rest Reference) {
	order := rng.Perm(r.X.Rows)
	n = min(n, len(order)/3)
	rest = Reference{X: r.X.Take(order[n:]), Weights: linalg.Pick(r.Weights, order[n:])}
	floats.Scale(float64(len(order))/float64(max(len(order)-n, 1)), rest.Weights)
	return r.X.Take(order[:n]), rest
}

// Sift is a cheap Shortlist for a large pool. Each aim keeps only a few of its reference points.
func Sift(team *work.Team, rng *rand.Rand, aims []Aim, rule Rule, candidates linalg.Matrix, n int) []int {
	const fewTargets = 128
	if candidates.Rows <= n {
		return linalg.Indices(candidates.Rows)
	}
	rough := slices.Clone(aims)
	for k, aim := range aims {
		rough[k].Reference = aim.Reference.Thin(team, rng, aim.Model, fewTargets)
	}
	return Shortlist(team, rng, rough, rule, candidates, n)
}

// Shortlist returns n of the candidates: the best, and a spread of the rest to serve a batch.
func Shortlist(team *work.Team, rng *rand.Rand, aims []Aim, rule Rule, candidates linalg.Matrix, n int) []int {
	if candidates.Rows <= n {
		return linalg.Indices(candidates.Rows)
	}
	order := array.Descending(Merit(team, aims, rule, candidates))
	rest := order[n/4:]
	rng.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	return order[:n]
}
