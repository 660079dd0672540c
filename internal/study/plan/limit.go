package plan

import (
	"math"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/settings"
)

func init() { goals[settings.Limit] = func(b *batch, q int) { b.learn(b.limitAims, q) } }

// limitAims aims at the points that may be on the wrong side of a limit. With p the chance that an output meets its
// limits at s, a run at x is worth
//
//	Σₛ w(s)·p(1 − p)·(the chance that the other outputs meet theirs)·correlation(x, s)².
func (b *batch) limitAims(targets int, _ bool) (aims []acquire.Aim) {
	const cloudPoints, mostPoints, leastChance = 8192, 32768, 1e-3
	cloud := b.cloud(cloudPoints)
	if cloud.X.Rows > mostPoints {
		cloud = cloud.Draw(b.rng, slices.Clone(cloud.Weights), mostPoints)
	}
	outputs, all := b.informative(), linalg.Filled(cloud.X.Rows, 1)
	sides := make([]side, len(outputs))
	for i, k := range outputs {
		sides[i] = b.sideOf(k, cloud.X)
		for s, chance := range sides[i].chance {
			all[s] *= max(chance, leastChance)
		}
	}
	for i, k := range outputs {
		mass, weights := make([]float64, len(all)), make([]float64, len(all))
		for s, chance := range sides[i].chance {
			mass[s] = cloud.Weights[s] * sides[i].doubt[s] * all[s] / max(chance, leastChance)
			weights[s] = mass[s] / sides[i].variance[s]
		}
		aims = append(aims, acquire.Aim{Model: b.Fit(k).Model, Weight: 1, Reference: acquire.Reference{X: cloud.X, Weights: weights}.Draw(b.rng, mass, targets)})
	}
	return aims
}

// side is what is known of one output's limits, at each of some points.
type side struct{ chance, doubt, variance []float64 }

func (b *batch) sideOf(output int, x linalg.Matrix) side {
	// A model is sometimes wrong by many deviations, so the doubt has a heavy tail.
	const surprise = 0.05
	fit, limits := b.Fit(output), b.Settings.Outputs[output]
	s := side{make([]float64, x.Rows), make([]float64, x.Rows), make([]float64, x.Rows)}
	fit.Marginals(b.team, x, func(i int, m mixture.Marginal) {
		p := m.Between(fit.Scale.Threshold(limits.Lower), fit.Scale.Threshold(limits.Upper))
		mean, variance := m.Moments()
		margin := min(math.Abs(fit.Margin(mean, limits.Lower, limits.Upper)), 1e6)
		nearness := (variance + 1e-30) / (variance + 1e-30 + margin*margin)
		s.chance[i], s.doubt[i], s.variance[i] = p, p*(1-p)+surprise*nearness*nearness, variance+1e-30
	})
	return s
}
