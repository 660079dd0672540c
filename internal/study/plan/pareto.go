package plan

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/settings"
)

func init() { goals[settings.Pareto] = (*batch).tradeOff }

// tradeOff chooses q points that make the models accurate where the front is predicted to be, and where it may be.
func (b *batch) tradeOff(q int) {
	const directions, generations, optimism, spread = 64, 14, 1.5, 192
	hoped := b.Front(b.team, b.rng, b.allowed, directions, generations, -optimism)
	x := array.Stack(hoped, b.Front(b.team, b.rng, b.allowed, directions, generations, 0))
	x = array.Stack(x, b.allowed.Near(b.rng, x, spread, 0.05, 0.005))
	if x.Rows == 0 {
		b.learn(b.accuracyAims, q)
		return
	}
	b.learnAround(x, linalg.Filled(x.Rows, 1), q)
}

// scores returns a row for each row of x: the objectives, signed so that more is better, and last how far it is from
// meeting the limits and from giving a result. Each prediction counts less so many deviations, and more for a limit.
func (v View) scores(
	team *work.Team, x array.Array, caution float64, failure func(linalg.Matrix) []float64,
) array.Array {
	const mostFailure = 0.3
	u, objectives := v.ToUnit(x), v.Settings.Tradeoffs
	scores := array.New(x.Rows, len(objectives)+1)
	for j, t := range objectives {
		fit := v.Fit(t.Output)
		fit.Marginals(team, u, func(i int, m mixture.Marginal) {
			mean, variance := m.Moments()
			scores.Row(i)[j] = t.Direction * fit.Scale.Value(mean-t.Direction*caution*math.Sqrt(variance))
		})
	}
	shortfall := failure(u)
	for i, chance := range shortfall {
		shortfall[i] = max(chance-mostFailure, 0)
	}
	for _, k := range v.Limited() {
		fit := v.Fit(k)
		lower, upper := v.Limits(k)
		fit.Marginals(team, u, func(i int, m mixture.Marginal) {
			mean, variance := m.Moments()
			shortfall[i] += max(max(caution, 4*caution)*math.Sqrt(variance)-fit.Margin(mean, lower, upper), 0)
		})
	}
	scores.SetColumn(len(objectives), shortfall)
	return scores
}

// Front returns designs that no other beats in every objective, at most one for each of so many directions. It evolves
// the best design in each direction, as MOEA/D does (Zhang and Li, 2007). If none meets the limits, it has the nearest.
func (v View) Front(
	team *work.Team, rng *rand.Rand, within *domain.Domain, directions, generations int, caution float64,
) array.Array {
	const scattered, widest, narrowest = 512, 0.25, 0.004
	failure := v.Failure(team)
	failing := failure
	if len(diverged(v.Ledger)) > 0 { // only as far as the point is to blame
		safest := floats.Min(failure(v.ToUnit(v.Points(v.Ledger.Observed))))
		failing = func(u linalg.Matrix) []float64 {
			chances := failure(u)
			floats.AddConst(-safest, chances)
			return chances
		}
	}
	x := array.Stack(v.Points(v.Ledger.Observed), v.Settings.Pool)
	x = x.Take(array.Where(within.Allows(x)))
	if v.Settings.Pool.Rows > 0 {
		generations = 0
	} else {
		x = array.Stack(x, within.Draw(team, rng, design.Halton, scattered))
	}
	scores, rays := v.scores(team, x, caution, failing), newRays(rng, directions, len(v.Settings.Tradeoffs))
	for generation := 0; ; generation++ {
		winners := winners(scores, rays)
		if x, scores = x.Take(winners), scores.Take(winners); generation == generations || x.Rows == 0 {
			return x
		}
		children := within.Near(rng, x.Take(rng.Perm(x.Rows)), directions, widest, narrowest)
		children = array.Stack(children, within.Cross(rng, x, directions))
		x, scores = array.Stack(x, children), array.Stack(scores, v.scores(team, children, caution, failing))
	}
}

// newRays returns positive weights of m objectives, spread over the simplex. The first m are each of one alone.
func newRays(rng *rand.Rand, count, m int) linalg.Matrix {
	const least = 1e-3
	rays, cuts := linalg.New(count, m), design.Halton(rng, count, m-1)
	for i := range count {
		ends := slices.Concat([]float64{0}, slices.Sorted(slices.Values(cuts.Row(i))), []float64{1})
		floats.SubTo(rays.Row(i), ends[1:], ends[:m])
		if i < m {
			clear(rays.Row(i))
			rays.Row(i)[i] = 1
		}
		floats.AddConst(least, rays.Row(i))
	}
	return rays
}

// winners returns the rows that are best along some ray, in order of their first objective.
func winners(scores array.Array, rays linalg.Matrix) []int {
	m, front := rays.Cols, undominated(scores)
	if len(front) <= rays.Rows {
		return front
	}
	scaled := linalg.New(len(front), m)
	for j := range m {
		column := scores.Take(front).Column(j)
		top, span := floats.Max(column), floats.Max(column)-floats.Min(column)+1e-300
		for i, value := range column {
			scaled.Row(i)[j] = (top - value) / span
		}
	}
	taken, distances := make([]bool, len(front)), make([]float64, len(front))
	for ray := range rays.Rows {
		for i := range distances {
			distances[i] = 0
			for j, weight := range rays.Row(ray) {
				distances[i] = max(distances[i], weight*scaled.Row(i)[j])
			}
		}
		taken[floats.MinIdx(distances)] = true
	}
	return linalg.Pick(front, array.Where(taken))
}

// undominated returns the rows that meet the limits and that no other such row beats, by their first objective.
// If none meets them, it returns the few nearest.
func undominated(scores array.Array) (front []int) {
	const nearest = 4
	m := scores.Cols - 1
	beats := func(a, b []float64) bool {
		for j := range m {
			if a[j] < b[j] {
				return false
			}
		}
		return true
	}
	for _, i := range array.Descending(scores.Column(0)) {
		own := scores.Row(i)
		if own[m] == 0 && !slices.ContainsFunc(front, func(k int) bool { return beats(scores.Row(k), own) }) {
			front = append(slices.DeleteFunc(front, func(k int) bool { return beats(own, scores.Row(k)) }), i)
		}
	}
	if len(front) == 0 {
		front = array.Descending(scores.Column(m))
		slices.Reverse(front)
		return front[:min(len(front), nearest)]
	}
	return front
}
