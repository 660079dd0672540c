package answer

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// Indices are an output's Sobol indices, one for each input, with their standard deviations.
type Indices struct{ First, FirstDeviation, Total, TotalDeviation []float64 }

// Sensitivity returns the indices of an output's mean. Their deviations are how far those of draws from the
// posterior differ, together with the error of the sampling.
func Sensitivity(team *work.Team, v plan.View, output int) Indices {
	const evaluations, fewestPoints, mostPoints, pointsPerDraw, draws = 100_000, 2048, 16384, 8, 32
	work.Must(v.CheckResults(output))
	fit := v.Fit(output)
	d := len(v.Settings.Space)
	rng := v.Settings.Random(settings.ForQuestion, 0)
	t, err := newPickFreeze(team, v, rng, max(fewestPoints, min(evaluations/fit.CostFactor()/(d+1), mostPoints)))
	work.Must(err)
	y := t.evaluate(func(x array.Array) linalg.Matrix { return linalg.Wrap(fit.Mean(team, v.ToUnit(x)), x.Rows, 1) })
	found := Indices{FirstDeviation: make([]float64, d), TotalDeviation: make([]float64, d)}
	found.First, found.Total = t.indices(y, 0, 0, t.base.Rows)
	addSquares := func(weight float64, first, total, firstCentre, totalCentre []float64) {
		for j := range d {
			found.FirstDeviation[j] += weight * (first[j] - firstCentre[j]) * (first[j] - firstCentre[j])
			found.TotalDeviation[j] += weight * (total[j] - totalCentre[j]) * (total[j] - totalCentre[j])
		}
	}
	half := t.base.Rows / 2
	for _, start := range []int{0, half} {
		first, total := t.indices(y, 0, start, start+half)
		addSquares(0.5, first, total, found.First, found.Total)
	}

	small := t.head(t.base.Rows / pointsPerDraw)
	paths := small.evaluate(posteriorPaths(team, v, fit, rng, t.base, draws))
	firstCentre, totalCentre := small.indices(paths, 0, 0, small.base.Rows)
	for path := 1; path <= draws; path++ {
		first, total := small.indices(paths, path, 0, small.base.Rows)
		addSquares(jointWidening*jointWidening/draws, first, total, firstCentre, totalCentre)
	}
	for j := range d {
		found.FirstDeviation[j] = math.Sqrt(found.FirstDeviation[j] + t.doubt(found.First[j]))
		found.TotalDeviation[j] = math.Sqrt(found.TotalDeviation[j] + t.doubt(1-found.Total[j]))
	}
	return found
}

// doubt returns the variance of an explained share R² that comes from having only some points to stand for the inputs.
// It is 4R²(1 − R²)²/n, as for a regression (Olkin and Finn, 1995).
func (t pickFreeze) doubt(explained float64) float64 {
	if t.random == 0 {
		return 0
	}
	return 4 * explained * (1 - explained) * (1 - explained) / float64(t.random)
}

// Importance ranks the inputs by rough total indices of an output, largest first.
func Importance(team *work.Team, v plan.View, output int) []int {
	const points = 256
	t, _ := newPickFreeze(team, v, v.Settings.Random(settings.ForQuestion, 0), points)
	y := t.evaluate(func(x array.Array) linalg.Matrix { // for a field, its leading component
		return linalg.Wrap(v.Fit(output).Mean(team, v.ToUnit(x)), x.Rows, 1)
	})
	first, total := t.indices(y, 0, 0, points)
	if v.Domain.Equalities.Rows > 0 { // an input in an equality cannot vary alone
		floats.Add(total, first)
	}
	return array.Descending(total)
}

// posteriorPaths returns a function that gives, for each point, the mean and then some draws from the posterior.
// A draw is made at a few points, and carried to the rest by their covariance.
func posteriorPaths(
	team *work.Team, v plan.View, fit *ensemble.Fit, rng *rand.Rand, points array.Array, draws int,
) func(array.Array) linalg.Matrix {
	const knots, ridge = 192, 1e-6
	known := fit.Model.Route(team, v.ToUnit(points.Slice(points.Rows-knots, points.Rows))).Posterior(team)
	among, scale := known.Covariance(team, known)
	for i := range knots {
		among.Row(i)[i] *= 1 + ridge
	}
	root, weights := linalg.Root(team, among), design.Normal(rng, draws, knots)
	for k := range draws {
		linalg.SolveTransposed(root, weights.Row(k))
	}
	return func(x array.Array) linalg.Matrix {
		paths := linalg.New(x.Rows, 1+draws)
		mixture.Stream(team, fit.Model, v.ToUnit(x), func(lo int, tile mixture.Routed) {
			posterior := tile.Posterior(team)
			defer posterior.Release()
			c, own := posterior.Covariance(team, known)
			defer c.Release()
			paths.Block(lo, lo+c.Rows, 1, 1+draws).AddProduct(own/math.Sqrt(scale), c, weights)
			for i, mean := range posterior.Mean {
				for k, offset := range paths.Row(lo + i) {
					paths.Row(lo + i)[k] = fit.Scale.Value(mean + offset)
				}
			}
		})
		return paths
	}
}
