// Package answer draws an engineer's conclusions from a study: what is best, what matters, and how often a limit is passed.
package answer

import (
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// Design is a recommended point, with its predicted outputs.
type Design struct {
	X, Mean, Deviation []float64
	// Probability is the chance that it meets every limit.
	Probability float64
	// Warnings say why the design may not be what the user hopes for.
	Warnings []string
}

// WeakNotes returns a warning for each output that is predicted little better than by a constant.
func WeakNotes(outputs []string) (notes []string) {
	for _, name := range outputs {
		notes = append(notes, fmt.Sprintf("the model of %q predicts little better than a constant, "+
			"so do not rely on it: it needs more runs, or the results are mostly noise", name))
	}
	return notes
}

// Likely reports whether the design probably meets the limits. If not, none does, and it is the nearest.
func (d Design) Likely() bool { return d.Probability >= likely }

const (
	likely, sure = 0.5, 0.975
	// caution is how many deviations count against a design, so that it is not chosen for being unknown.
	caution = 0.5
)

// Best returns the design with the best objective among those that surely meet the limits, or without an
// objective the one that lies deepest inside them. Failing that it returns the likeliest, or else the nearest.
func Best(team *work.Team, v plan.View) Design {
	const starts = 2048
	s, rng := v.Settings, v.Settings.Random(settings.ForQuestion, 0)
	switch {
	case s.Objective < 0 && !s.Limited():
		work.Abort(fault.Argument("best needs an objective, which is one of the outputs %q, or limits", s.OutputNames()))
	case len(v.Ledger.Observed) == 0:
		work.Abort(fault.Argument("best needs a result, but the study has none yet"))
	}
	work.Must(v.CheckResults(s.Objective))
	x := array.Stack(v.Points(v.Ledger.Observed), s.Pool)
	x = x.Take(array.Where(v.Domain.Allows(x)))
	merit := merit(team, v)
	if s.Pool.Rows == 0 {
		x = v.Domain.Climb(rng, array.Stack(x, v.Domain.Draw(team, rng, design.Halton, starts)), merit)
		x = v.Domain.Climb(rng, x.Slice(0, min(x.Rows, 8)), merit)
	} else if x = x.Take(array.Descending(merit(x))); x.Rows == 0 {
		work.Abort(fault.Argument("no run and no candidate is within the bounds and the constraints"))
	}
	u := v.ToUnit(x.Slice(0, 1))
	best := Design{X: slices.Clone(x.Row(0)), Probability: v.Probability(team, u)[0]}
	for k := range s.Outputs {
		mean, deviation := v.Fit(k).Predict(team, u)
		best.Mean, best.Deviation = append(best.Mean, mean[0]), append(best.Deviation, deviation[0])
	}
	if !best.Likely() {
		best.Warnings = []string{"no design is likely to meet the limits; this is the nearest"}
	}
	best.Warnings = append(best.Warnings, WeakNotes(slices.DeleteFunc(v.Weak(team), func(name string) bool {
		k := slices.Index(s.OutputNames(), name)
		return k != s.Objective && !s.Outputs[k].Limited()
	}))...)
	return best
}

// success returns a function that gives the chance of a result at each row of u, over that in the safest place.
// It is 1 where a run has given one. An optimum often lies against the zone of failures, and must not be just inside it.
func success(team *work.Team, v plan.View) func(u linalg.Matrix) []float64 {
	failure, runs, worked := v.Failure(team), v.ToUnit(v.Points(v.Ledger.Observed)), map[string]bool{}
	for i := range runs.Rows {
		worked[design.Cell(runs.Row(i))] = true
	}
	safest := 1 - slices.Min(failure(runs))
	return func(u linalg.Matrix) []float64 {
		chances := failure(u)
		for i, failing := range chances {
			chances[i] = min((1-failing)/safest, 1)
			if worked[design.Cell(u.Row(i))] {
				chances[i] = 1
			}
		}
		return chances
	}
}

// merit ranks designs in tiers: sure to work and meet the limits, likely to, unlikely to, and likely to give no result.
func merit(team *work.Team, v plan.View) func(x array.Array) []float64 {
	const tier, resolution = 1e7, 1e-3
	s, success := v.Settings, success(team, v)
	return func(x array.Array) []float64 {
		u := v.ToUnit(x)
		gain, depth := make([]float64, x.Rows), linalg.Filled(x.Rows, tier/4)
		chance, shortfall := linalg.Filled(x.Rows, 1), make([]float64, x.Rows)
		for k, output := range s.Outputs {
			if k != s.Objective && !output.Limited() {
				continue
			}
			fit := v.Fit(k)
			fit.Marginals(team, u, func(i int, m mixture.Marginal) {
				mean, variance := m.Moments()
				if k == s.Objective {
					gain[i] = v.Direction()*mean - caution*math.Sqrt(variance)
				}
				if margin := fit.Margin(mean, output.Lower, output.Upper); output.Limited() {
					chance[i] *= m.Between(fit.Scale.Threshold(output.Lower), fit.Scale.Threshold(output.Upper))
					depth[i] = min(depth[i], margin-2*math.Sqrt(variance))
					shortfall[i] += math.Log1p(max(-margin, 0) / resolution)
				}
			})
		}
		if s.Objective < 0 {
			gain = depth
		}
		works, merits := success(u), make([]float64, x.Rows)
		for i := range merits {
			switch {
			case works[i] < likely:
				merits[i] = -3*tier + works[i]
			case chance[i] >= sure && works[i] >= sure:
				merits[i] = max(gain[i], -tier/2)
			case chance[i] >= likely:
				merits[i] = -tier + chance[i]*works[i]
			default:
				merits[i] = -2*tier - shortfall[i] + chance[i]
			}
		}
		return merits
	}
}
