package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/settings"
)

// mostImproving is how many points of one batch seek the optimum. Further ones would crowd, so they go to accuracy.
const mostImproving = 32

func init() {
	goals[settings.Minimize], goals[settings.Maximize] = (*batch).optimise, (*batch).optimise
}

func (b *batch) optimise(q int) {
	end := len(b.chosen) + q
	switch {
	case b.Settings.Uncertain() && len(b.allowed.Varying()) > 0:
		b.refineDesign(q)
	case (q > 1 || len(b.awaited()) > 0) && b.noisy(b.team, b.Settings.Objective):
		if len(b.awaited()) == 0 {
			b.improve(1)
		}
		b.compare(end - len(b.chosen))
	default:
		b.improve(min(q, mostImproving))
	}
	b.learn(b.accuracyAims, end-len(b.chosen))
}

// Direction returns 1 if the objective is to be large, and −1 if it is to be small.
func (v View) Direction() float64 {
	if goal := v.Settings.Goal; goal == settings.Maximize || (goal != settings.Minimize && v.Ledger.Maximized) {
		return 1
	}
	return -1
}

// improve chooses up to q points in turn, each with the largest expected improvement times the chance that it counts.
// It stops once the optimum is pinned down.
func (b *batch) improve(q int) {
	const leaders, nearLeaders, widest, narrowest = 4, 256, 0.2, 1e-3
	for range q {
		standings, record := b.standings()
		merit := b.improvement(record)
		c := b.everything(design.Hypercube, 1)
		if b.searches() {
			for i := 0; i < c.x.Rows/3; i++ {
				b.allowed.Stretch(c.x.Row(i), 1+2*b.rng.Float64())
			}
			near := b.allowed.Near(b.rng, standings.Slice(0, min(leaders, standings.Rows)), nearLeaders, widest,
				narrowest)
			c = b.offer(b.fresh(b.allowed.Climb(b.rng, array.Stack(b.allowed.Mend(c.x), near), merit)), 1)
			if b.isFutile(c.take([]int{0}), merit) {
				return
			}
			b.recommendPoint(c, 0)
		} else {
			c = b.offer(c, 1)
			b.recommendPoint(c, floats.MaxIdx(merit(c.x)))
		}
	}
}

// isFutile reports whether the only candidate all but repeats a run, and promises next to nothing.
func (b *batch) isFutile(c candidates, merit func(x array.Array) []float64) bool {
	const samePlace, leastGain = 1e-4, 1e-6 // of the range, and of the response's deviation
	_, distance := design.Neighbour(b.ToUnit(b.Points(b.taken())), c.unit.Row(0), -1)
	return distance < samePlace && merit(c.x)[0] < math.Log(leastGain)
}

// standings returns the observed and the awaited points that are likely to count, best first, and the predicted
// objective of the best, on the model's scale. A prediction, unlike a result, has no lucky noise.
func (b *batch) standings() (x array.Array, record float64) {
	x = b.Points(slices.Concat(b.Ledger.Observed, b.awaited()))
	counts := b.allowed.Allows(x)
	for i, chance := range b.conditions().Chance(b.team, b.ToUnit(x)) {
		counts[i] = counts[i] && chance > 0.5
	}
	x = x.Take(array.Where(counts))
	if x.Rows == 0 {
		return x, math.NaN()
	}
	merits := b.Fit(b.Settings.Objective).Standard(b.team, b.ToUnit(x))
	floats.Scale(b.Direction(), merits)
	return x.Take(array.Descending(merits)), b.Direction() * floats.Max(merits)
}

// improvement returns the logarithm of a run's worth. Without a record, that is its chance of meeting the limits.
// The running points count as observed at their predictions.
func (b *batch) improvement(record float64) func(x array.Array) []float64 {
	const least = 1e-300
	fit, conditions := b.Fit(b.Settings.Objective), b.conditions()
	unexplained := acquire.Unexplained(b.team, fit.Model, b.running())
	return func(x array.Array) []float64 {
		u := b.ToUnit(x)
		merits, shares := conditions.Chance(b.team, u), unexplained(u)
		fit.Marginals(b.team, u, func(i int, m mixture.Marginal) {
			m.Shrink(shares[i])
			merits[i] = math.Log(merits[i]*shares[i] + least)
			if math.IsNaN(record) {
				_, variance := m.Moments()
				merits[i] += math.Log(variance+least) / 4
			} else {
				merits[i] += math.Log(m.Improvement(record, b.Direction()) + least)
			}
		})
		return merits
	}
}
