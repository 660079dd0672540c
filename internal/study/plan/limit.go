package plan

import (
	"math"
	"math/rand/v2"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/rare"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/settings"
)

func init() { goals[settings.Limit] = (*batch).findLimits }

func (b *batch) findLimits(q int) {
	const cloudPoints, mostPoints, tailPoints = 8192, 32768, 3072
	if len(b.allowed.Varying()) > 0 {
		x, weights := b.Tail(b.team, b.rng, b.allowed, tailPoints)
		b.learnLimits(b.safely(acquire.Reference{X: b.ToUnit(x), Weights: weights}), q)
		return
	}
	cloud := b.cloud(cloudPoints)
	if cloud.X.Rows > mostPoints {
		cloud = cloud.Draw(b.rng, slices.Clone(cloud.Weights), mostPoints)
	}
	b.learnLimits(cloud, q)
}

// learnLimits aims at the points of a cloud that may be on the wrong side of a limit. With p the chance that an output
// meets its limits at s, a run at x is worth
//
//	Σₛ w(s)·p(1 − p)·(the chance that the other outputs meet theirs)·correlation(x, s)².
func (b *batch) learnLimits(cloud acquire.Reference, q int) {
	const leastChance = 1e-3
	b.learn(func(targets int, _ bool) (aims []acquire.Aim) {
		outputs := slices.DeleteFunc(b.informative(), func(k int) bool { return !b.Settings.Outputs[k].Limited() })
		if len(outputs) == 0 {
			return b.accuracyAims(targets, true)
		}
		sides, all := make([]side, len(outputs)), linalg.Filled(cloud.X.Rows, 1)
		for i, k := range outputs {
			sides[i] = b.sideOf(b.team, k, cloud.X)
			for s, chance := range sides[i].chance {
				all[s] *= max(chance, leastChance)
			}
		}
		for i, k := range outputs {
			mass, weights := make([]float64, len(all)), make([]float64, len(all))
			for s, chance := range sides[i].chance {
				mass[s] = cloud.Weights[s]*sides[i].doubt[s]*all[s]/max(chance, leastChance) + 1e-300
				weights[s] = mass[s] / sides[i].variance[s]
			}
			reference := acquire.Reference{X: cloud.X, Weights: weights}.Draw(b.rng, mass, targets)
			aims = append(aims, acquire.Aim{Model: b.Fit(k).Model, Weight: 1, Reference: reference})
		}
		return aims
	}, q)
}

// side is what is known of one output's limits, at each of some points.
type side struct{ chance, doubt, variance []float64 }

func (v View) sideOf(team *work.Team, output int, x linalg.Matrix) side {
	// A model is sometimes wrong by many deviations, so the doubt has a heavy tail.
	const surprise = 0.05
	fit := v.Fit(output)
	lower, upper := v.Limits(output)
	s := side{make([]float64, x.Rows), make([]float64, x.Rows), make([]float64, x.Rows)}
	fit.Marginals(team, x, func(i int, m mixture.Marginal) {
		p := m.Between(fit.Scale.Threshold(lower), fit.Scale.Threshold(upper))
		mean, variance := m.Moments()
		margin := min(math.Abs(fit.Margin(mean, lower, upper)), 1e6)
		nearness := (variance + 1e-30) / (variance + 1e-30 + margin*margin)
		s.chance[i], s.doubt[i], s.variance[i] = p, p*(1-p)+surprise*nearness*nearness, variance+1e-30
	})
	return s
}

// Tail returns about n points of a domain whose inputs vary by chance, drawn where a limit may be exceeded. The sum of
// their weights times any function estimates its mean.
func (v View) Tail(team *work.Team, rng *rand.Rand, within *domain.Domain, n int) (x array.Array, weights []float64) {
	const designs = 1024
	chosen := within.Draw(team, rng, design.Halton, designs)
	points := func(z linalg.Matrix) array.Array {
		rows := make([]int, z.Rows)
		for i := range rows {
			rows[i] = rng.IntN(designs)
		}
		return Vary(within, chosen.Take(rows), z)
	}
	proposal := rare.Find(rng, len(within.Varying()), func(z linalg.Matrix) []float64 {
		u, chance := v.ToUnit(points(z)), linalg.Filled(z.Rows, 1e-200)
		for _, k := range v.Limited() {
			own := v.sideOf(team, k, u)
			for i := range chance {
				chance[i] = max(chance[i], 1-own.chance[i], own.doubt[i]*own.doubt[i])
			}
		}
		return chance
	})
	z, weights := proposal.Draw(rng, n)
	return points(z), weights
}

// Vary sets the inputs that vary by chance, in each row of x, from a row of independent standard normals.
func Vary(within *domain.Domain, x array.Array, z linalg.Matrix) array.Array {
	varying, all := within.Varying(), linalg.New(z.Rows, x.Cols)
	for i := range z.Rows {
		for k, j := range varying {
			all.Row(i)[j] = z.Row(i)[k]
		}
	}
	drawn := within.FromNormal(all)
	for _, j := range varying {
		x.SetColumn(j, drawn.Column(j))
	}
	return x
}
