package plan

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/settings"
)

func init() { goals[settings.Pareto] = (*batch).tradeOff }

// tradeOff chooses q points that make the models accurate where the front is predicted to be, and where it may be.
func (b *batch) tradeOff(q int) {
	const directions, generations, optimism, spread = 64, 14, 1.5, 192
	const beside = 0.5 // a run just outside a zone would be lost
	hoped := b.Front(b.team, b.rng, b.allowed, directions, generations, Caution{-optimism, -optimism, beside})
	x := array.Stack(hoped, b.Front(b.team, b.rng, b.allowed, directions, generations, Caution{Zones: beside}))
	x = array.Stack(x, b.allowed.Near(b.rng, x, spread, 0.05, 0.005))
	if x.Rows == 0 {
		b.learn(b.accuracyAims, q)
		return
	}
	b.learnAround(x, linalg.Filled(x.Rows, 1), q)
}

// Caution is how many deviations count against a design: in its objectives, at its limits, and at the edge of where
// runs give results.
type Caution struct{ Objectives, Limits, Zones float64 }

// scores returns a row for each row of x: the objectives, signed so that more is better, and last how far it is from
// meeting the conditions.
func (v View) scores(team *work.Team, x array.Array, conditions condition.Set, caution Caution) array.Array {
	u, objectives := v.ToUnit(x), v.Settings.Tradeoffs
	scores := array.New(x.Rows, len(objectives)+1)
	for j, t := range objectives {
		fit := v.Fit(t.Output)
		fit.Marginals(team, u, func(i int, m mixture.Marginal) {
			mean, variance := m.Moments()
			scores.Row(i)[j] = t.Direction * fit.Scale.Value(mean-t.Direction*caution.Objectives*math.Sqrt(variance))
		})
	}
	shortfall := make([]float64, x.Rows)
	add := func(part condition.Set, deviations float64) {
		for _, c := range part.All() {
			standing := c.At(team, u)
			for i, chance := range standing.Chance {
				if chance < distuv.UnitNormal.CDF(deviations) {
					shortfall[i] += max(deviations*standing.Deviation[i]-standing.Margin[i], 1e-12)
				}
			}
		}
	}
	add(conditions.OfLimits(), caution.Limits)
	add(conditions.OfZones(), caution.Zones)
	scores.SetColumn(len(objectives), shortfall)
	return scores
}

// Front returns designs that no other beats in every objective, at most one for each of so many directions. It evolves
// the best design in each direction, as MOEA/D does (Zhang and Li, 2007). If none meets the limits, it has the nearest.
func (v View) Front(
	team *work.Team, rng *rand.Rand, within *domain.Domain, directions, generations int, caution Caution,
) array.Array {
	const scattered, widest, narrowest = 512, 0.25, 0.004
	conditions := v.Conditions(team, v.Settings.Sought()...).ForSearch()
	x := array.Stack(v.Points(v.Ledger.Observed), v.Settings.Pool)
	x = x.Take(array.Where(within.Allows(x)))
	if v.Settings.Pool.Rows > 0 {
		generations = 0
	} else {
		x = array.Stack(x, within.Draw(team, rng, design.Halton, scattered))
	}
	scores, rays := v.scores(team, x, conditions, caution), newRays(rng, directions, len(v.Settings.Tradeoffs))
	for generation := 0; ; generation++ {
		winners := winners(scores, rays)
		x, scores = x.Take(winners), scores.Take(winners)
		if generation == generations || x.Rows == 0 {
			return x
		}
		children := within.Near(rng, x.Take(rng.Perm(x.Rows)), directions, widest, narrowest)
		children = array.Stack(children, within.Cross(rng, x, directions))
		x, scores = array.Stack(x, children), array.Stack(scores, v.scores(team, children, conditions, caution))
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
	scores = withTradeOffs(scores, Undominated(scores))
	m, front := rays.Cols, Undominated(scores)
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

// withTradeOffs adds to each objective a little of the others, each in its span over a front. A design then loses if it
// gives up far more in one than it gains in another (Ikeda, Kita and Kobayashi, 2001). Where designs truly tie in an
// objective, the model's last digits would otherwise keep any of them.
func withTradeOffs(scores array.Array, front []int) array.Array {
	const share = 0.01
	m, mixed := scores.Cols-1, scores.Clone()
	spans := make([]float64, m)
	for j := 0; j < m && len(front) > 0; j++ {
		column := scores.Take(front).Column(j)
		spans[j] = floats.Max(column) - floats.Min(column)
	}
	for i := range scores.Rows {
		total := 0.0
		for j, span := range spans {
			if span > 0 {
				total += (scores.Row(i)[j] - scores.Row(front[0])[j]) / span
			}
		}
		floats.AddScaled(mixed.Row(i)[:m], share*total, spans)
	}
	return mixed
}

// Undominated returns the rows that meet the limits and that no other such row beats, by their first objective.
// If none meets them, it returns the few nearest.
func Undominated(scores array.Array) (front []int) {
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
