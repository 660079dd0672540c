package acquire

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/design"
	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
	"libpalc/internal/work"
)

// Thin returns at most n of the reference points, reweighted to give the same integrals on average.
// Since cov(x, s)² ≤ var(x)·var(s), drawing them in proportion to their variance loses least, and
// finds the thin band along an uncertain boundary.
func (r Reference) Thin(pool *work.Pool, rng *rand.Rand, model mixture.Model, n int) Reference {
	if r.X.Rows <= n {
		return r
	}
	_, mass := mixture.Predict(pool, model, r.X)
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

// Shortlist returns n of the candidates: the best, and a spread of the rest to serve a batch.
func Shortlist(pool *work.Pool, rng *rand.Rand, model mixture.Model, rule Rule, candidates linalg.Matrix, reference Reference, n int) []int {
	if candidates.Rows <= n {
		return linalg.Indices(candidates.Rows)
	}
	var merit []float64
	if rule.Variance {
		_, merit = mixture.Predict(pool, model, candidates)
	} else {
		merit = Score(pool, model, candidates, reference)
	}
	order := descending(merit)
	rest := order[n/4:]
	rng.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	return order[:n]
}

func descending(values []float64) []int {
	order := linalg.Indices(len(values))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	return order
}

// Propose returns at least n fresh candidates in the unit cube: where the variance is, on the faces
// of the cube, where the best point often lies, and then closer and closer around the best so far.
func Propose(pool *work.Pool, rng *rand.Rand, model mixture.Model, reference Reference, n int) linalg.Matrix {
	const rounds, parents, children = 2, 8, 96
	d := reference.X.Cols
	candidates := design.Hypercube(rng, n, d)
	for i, row := range rng.Perm(reference.X.Rows)[:min(reference.X.Rows, n*2/3)] {
		nudge(rng, candidates.Row(i), reference.X.Row(row), 1e-4)
	}
	for i := 0; i < n; i += 3 {
		stretch := 1 + rng.Float64()
		for j, u := range candidates.Row(i) {
			candidates.Row(i)[j] = clip(0.5 + stretch*(u-0.5))
		}
	}
	scores := Score(pool, model, candidates, reference)
	for round := range rounds {
		best, near := descending(scores), linalg.New(children, d)
		for i := range children {
			nudge(rng, near.Row(i), candidates.Row(best[i%parents]), 0.2*math.Pow(0.05, rng.Float64())/float64(round+1))
		}
		candidates = linalg.Stack(candidates, near)
		if round+1 < rounds {
			scores = append(scores, Score(pool, model, near, reference)...)
		}
	}
	return candidates
}

func nudge(rng *rand.Rand, dst, from []float64, spread float64) {
	for j, u := range from {
		dst[j] = clip(u + spread*rng.NormFloat64())
	}
}

func clip(u float64) float64 { return max(0, min(u, 1)) }
