// Package answer draws an engineer's conclusions from a study: what is best, what matters, and how often a limit is
// passed.
package answer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/rare"
	"libpalc/internal/study/inverse"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// Design is a recommended point, with its predicted outputs.
type Design struct {
	X, Mean, Deviation []float64
	// Probability is the chance that it meets every limit.
	Probability float64
	// Misfit is how far from a target its outputs are expected to be, if it was matched to one.
	Misfit float64
	// Risky means that its risk is more than the study allows.
	Risky bool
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

// asideNotes returns a warning if some failed runs count for nothing.
func asideNotes(v plan.View) []string {
	aside := len(v.Ledger.Failed) - v.Record().Failed.Rows
	if aside == 0 {
		return nil
	}
	return []string{fmt.Sprintf("this leaves out %d failed runs, which were put down to a broken solver or a lost "+
		"worker; retry them, in case their points are to blame", aside)}
}

// doubts returns warnings about a design that is not sure to meet its limits, or to give a result.
func (d Design) doubts(failure float64) []string {
	const leastSure, mostFailure = 0.9, 0.15
	switch {
	case !d.Likely():
		return []string{"no design is likely to meet the limits; this is the nearest"}
	case d.Probability < leastSure:
		return []string{
			fmt.Sprintf("no design is sure to meet the limits; this is the likeliest, at %.2g", d.Probability),
		}
	case failure > mostFailure && d.Probability < 1:
		return []string{fmt.Sprintf("a run of this design gives no result with a chance of %.2g, which has been taken "+
			"for losses at random; confirm it with a run", failure)}
	}
	return nil
}

// Likely reports whether the design probably meets the limits. If not, none does, and it is the nearest.
func (d Design) Likely() bool { return d.Probability >= likely && !d.Risky }

const (
	likely, sure = 0.5, 0.975
	// caution is how many deviations count against a design, so that it is not chosen for being unknown.
	caution = 0.5
)

// Best returns the design with the best objective among those that surely meet the limits, or without an
// objective the one that lies deepest inside them. Failing that it returns the likeliest, or else the nearest.
// If inputs vary by chance, it returns the design with the best expected objective whose risk is small enough.
// fixed is nil, or holds some inputs as Space.Fixing does.
func Best(team *work.Team, v plan.View, fixed []float64) Design {
	const starts = 2048
	s, rng := v.Settings, v.Settings.Random(settings.ForQuestion, 0)
	v.Domain = v.Domain.Holding(fixed)
	switch {
	case s.Goal == settings.Match && len(s.Typical) > 1:
		work.Abort(fault.Argument("best needs one target, but the study has %d typical ones; ask match for each",
			len(s.Typical)))
	case s.Goal == settings.Match:
		work.Must(v.CheckLevel())
		design, _ := Match(team, rng, v.Models(v.Domain), inverse.Plain(s.Target))
		return design
	case s.Objective < 0 && len(s.Tradeoffs) > 0:
		work.Abort(fault.Argument("best needs one objective, but the study trades %d off; ask for its front",
			len(s.Tradeoffs)))
	case s.Objective < 0 && !s.Limited():
		work.Abort(fault.Argument("best needs an objective, which is one of the outputs %q, or limits",
			s.OutputNames()))
	case len(v.Ledger.Observed) == 0:
		work.Abort(fault.Argument("best needs a result, but the study has none yet"))
	}
	work.Must(v.CheckResults(s.Objective))
	weak := append(WeakNotes(v.Weak(team, append(v.Limited(), s.Objective))), asideNotes(v)...)
	if len(v.Domain.Varying()) > 0 {
		best := robust(team, rng, v)
		best.Warnings = append(best.Warnings, weak...)
		return best
	}
	x := array.Stack(v.Points(v.Ledger.Observed), s.Pool)
	x = x.Take(array.Where(v.Domain.Allows(x)))
	conditions := v.Conditions(team, s.Objective)
	merit := merit(team, v, conditions.ForSearch())
	if s.Pool.Rows == 0 {
		x = v.Domain.Climb(rng, array.Stack(x, v.Domain.Draw(team, rng, design.Halton, starts)), merit)
		x = v.Domain.Climb(rng, x.Slice(0, min(x.Rows, 8)), merit)
	} else {
		x = x.Take(array.Descending(merit(x)))
	}
	if x.Rows == 0 {
		work.Abort(fault.Argument("no run and no candidate is within the bounds and the constraints"))
	}
	best := Design{X: slices.Clone(x.Row(0)), Probability: conditions.Chance(team, v.ToUnit(x.Slice(0, 1)))[0]}
	mean, deviation := Predict(team, v, x.Slice(0, 1))
	best.Mean, best.Deviation = mean.Data, deviation.Data
	best.Warnings = append(best.doubts(v.Failure(team, v.ToUnit(x.Slice(0, 1)))[0]), weak...)
	return best
}

// Predict returns a row for each row of x, with the mean of each output; and their deviations. Both are NaN for an
// output that has no result.
func Predict(team *work.Team, v plan.View, x array.Array) (mean, deviation array.Array) {
	m, u := len(v.Settings.Outputs), v.ToUnit(x)
	mean = array.Array{Rows: x.Rows, Cols: m, Data: linalg.Filled(x.Rows*m, math.NaN())}
	deviation = mean.Clone()
	for k := range m {
		if !v.Unknown(k) {
			own, sd := v.Fit(k).Predict(team, u)
			mean.SetColumn(k, own)
			deviation.SetColumn(k, sd)
		}
	}
	return mean, deviation
}

// robust is Best where inputs vary by chance. The design has their medians. Its outputs are means over them, and
// their deviations hold both the chance and the model's doubt.
func robust(team *work.Team, rng *rand.Rand, v plan.View) (best Design) {
	const passes, children, draws, mostCaution = 3, 24, 1024, 3
	s := v.Settings
	if len(v.Domain.Chosen()) == 0 {
		work.Abort(fault.Argument("best needs an input to choose, but each one is fixed or varies by chance"))
	}
	search, risk := plan.NewRobust(team, rng, v, v.Domain), 0.0
	for caution := 1.0; caution <= mostCaution && (best.X == nil || risk > search.Allowed()); caution++ {
		best.X = slices.Clone(search.Search(passes, children, caution).Row(0))
		fixed := slices.Clone(best.X)
		for _, j := range v.Domain.Varying() {
			fixed[j] = math.NaN()
		}
		if len(search.Conditions.All()) > 0 {
			risk = sample(team, rng, v, search.Conditions, fixed).risk
		}
	}
	point := array.Array{Rows: 1, Cols: len(best.X), Data: best.X}
	means, deviations := Predict(team, v, search.Cross(point, rare.Even(rng, draws, len(v.Domain.Varying()))))
	for k := range s.Outputs {
		mean, spread := stat.PopMeanStdDev(means.Column(k), nil)
		best.Mean = append(best.Mean, mean)
		best.Deviation = append(best.Deviation,
			math.Hypot(spread, floats.Norm(deviations.Column(k), 2)/math.Sqrt(draws)))
	}
	best.Probability, best.Risky = 1-risk, risk > search.Allowed()
	if best.Risky {
		best.Warnings = []string{fmt.Sprintf("no design is known to meet the risk of %.3g; this is the safest, with "+
			"%.3g",
			search.Allowed(), risk)}
	}
	return best
}

// merit ranks designs in tiers: sure to work and meet the limits, likely to, unlikely to, and likely to give no result.
func merit(team *work.Team, v plan.View, conditions condition.Set) func(x array.Array) []float64 {
	const tier, resolution = 1e7, 1e-3
	return func(x array.Array) []float64 {
		u := v.ToUnit(x)
		works := conditions.OfZones().Chance(team, u)
		chance := slices.Clone(works)
		gain := linalg.Filled(x.Rows, tier/4)
		shortfall := make([]float64, x.Rows)
		for _, limit := range conditions.Limits {
			standing := limit.At(team, u)
			floats.Mul(chance, standing.Chance)
			for i, margin := range standing.Margin {
				gain[i] = min(gain[i], margin-2*standing.Deviation[i]) // without an objective, the depth counts
				shortfall[i] += math.Log1p(max(-margin, 0) / resolution)
			}
		}
		if k := v.Settings.Objective; k >= 0 {
			v.Fit(k).Marginals(team, u, func(i int, m mixture.Marginal) {
				mean, variance := m.Moments()
				gain[i] = v.Direction()*mean - caution*math.Sqrt(variance)
			})
		}
		merits := make([]float64, x.Rows)
		for i := range merits {
			switch {
			case works[i] < likely:
				merits[i] = -3*tier + works[i]
			case chance[i] >= sure:
				merits[i] = max(gain[i], -tier/2)
			case chance[i] >= likely:
				merits[i] = -tier + chance[i]
			default:
				merits[i] = -2*tier - shortfall[i] + chance[i]
			}
		}
		return merits
	}
}
