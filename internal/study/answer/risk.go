package answer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/design"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// Risk is the probability that some limit is exceeded, or that no result says otherwise, with a 95% interval.
type Risk struct {
	Probability, Lower, Upper float64
	// Failing is the part of Probability where runs give no result. Lower takes that zone to be safe.
	Failing float64
	// Hidden is the share of the inputs in the largest gap between the runs, and Next is the middle of that gap.
	// No model can know of a zone that lies wholly in it.
	Hidden   float64
	Next     []float64
	Warnings []string
}

// population is weighted points that stand for the inputs' distribution.
type population struct {
	u          linalg.Matrix
	weights    []float64
	conditions condition.Set
	// exceeding is the chance of breaking a condition at each point, and risk its mean.
	exceeding []float64
	risk      float64
	// independence is the share of the points that count as independent.
	independence float64
}

// distribution is View.Distribution with some inputs held.
func distribution(team *work.Team, rng *rand.Rand, v plan.View, fixed []float64, n int) (array.Array, []float64) {
	if v.Settings.Pool.Rows == 0 {
		v.Domain = v.Domain.Holding(fixed)
	}
	x, weights := v.Distribution(team, rng, n)
	x = x.Clone()
	for j, value := range fixed {
		if !math.IsNaN(value) {
			x.SetColumn(j, linalg.Filled(x.Rows, value))
		}
	}
	return x, weights
}

// sample draws the population. If inputs have named distributions, it draws where conditions are broken.
func sample(team *work.Team, rng *rand.Rand, v plan.View, conditions condition.Set, fixed []float64) population {
	s, within, n := v.Settings, v.Domain.Holding(fixed), 32768
	for _, k := range v.Limited() {
		n = min(n, 32768/v.Fit(k).CostFactor())
	}
	p := population{conditions: conditions, independence: 1}
	var x array.Array
	listed := s.Reference.Rows+s.Pool.Rows > 0
	switch {
	case listed:
		x, p.weights = distribution(team, rng, v, fixed, n)
	case len(within.Varying()) > 0:
		x, p.weights = v.Tail(team, rng, within, conditions, n)
	default:
		x, p.weights = distribution(team, rng, v, fixed, n)
		p.independence = float64(within.Independent(n)) / float64(n)
	}
	p.u = v.ToUnit(x)
	p.exceeding = conditions.Chance(team, p.u)
	for i, meeting := range p.exceeding {
		p.exceeding[i] = max(1-meeting, 0)
	}
	p.risk = min(floats.Dot(p.weights, p.exceeding), 1)
	return p
}

// size returns how many plain points would give the risk as well. A point that exceeds counts by the weight of such
// points.
func (p population) size() float64 {
	exceeding, meeting := 1e-300*floats.Max(p.weights), 0.0
	for i, w := range p.weights {
		exceeding, meeting = exceeding+w*w*p.exceeding[i], meeting+w*w*(1-p.exceeding[i])
	}
	return p.independence / ((1-p.risk)*exceeding/(p.risk+1e-300) + p.risk*meeting/max(1-p.risk, 1e-9) + 1e-300)
}

// within returns the population without the weight of the points that break some other conditions.
func (p population) within(team *work.Team, others condition.Set) population {
	p.weights = floats.MulTo(make([]float64, p.u.Rows), p.weights, others.Chance(team, p.u))
	p.risk = min(floats.Dot(p.weights, p.exceeding), 1)
	return p
}

// jointWidening is the factor on the model's doubt about a sum over many points. Its deviations are checked point by
// point, but its errors go together more than it knows. "make truth" measures that.
const jointWidening = 1.4

// riskDraws is how many an interval is taken from.
const riskDraws = 400

// draw returns draws of the risk. They allow for the surrogate's error, which is correlated from point to point, and
// for the finite number of points.
func (p population) draw(team *work.Team, rng *rand.Rand) []float64 {
	const doubtfulPoints = 512
	mass := make([]float64, len(p.weights))
	for i, chance := range p.exceeding {
		mass[i] = p.weights[i] * math.Sqrt(chance*(1-chance))
	}
	rows, inflation := design.Thin(rng, mass, doubtfulPoints)
	exceeded := p.conditions.Draw(team, rng, p.u.Take(rows), riskDraws)
	// Jeffreys's posterior for a rate seen in this many points.
	size := min(p.size(), 1e15)
	sampling := distuv.Beta{Alpha: p.risk*size + 0.5, Beta: (1-p.risk)*size + 0.5, Src: rng}
	risks := make([]float64, riskDraws)
	for k := range risks {
		off := 0.0
		for i, row := range rows {
			off += inflation[i] * p.weights[row] * (exceeded.Row(k)[i] - p.exceeding[row])
		}
		risks[k] = sampling.Rand() + jointWidening*off
	}
	return risks
}

// Exceedance returns the risk over the inputs' distribution, with some of them fixed as for Best.
func Exceedance(team *work.Team, v plan.View, fixed []float64) Risk {
	s, rng := v.Settings, v.Settings.Random(settings.ForQuestion, 0)
	if !s.Limited() {
		work.Abort(fault.Argument("exceedance needs limits, on one output at least"))
	}
	work.Must(v.CheckResults())
	conditions := v.Conditions(team)
	// One result that was lost at random would otherwise swamp a rare event. The upper end allows for every zone.
	likelyZones := conditions.Likely().OfZones()
	p := sample(team, rng, v, conditions.OfLimits(), fixed).within(team, likelyZones)
	unforeseen := v.Unforeseen(team, conditions.Limits)
	risks, nearby := p.draw(team, rng), surprises(team, v, p, unforeseen)
	for k := range risks {
		risks[k] += nearby.draw(rng)
	}
	r := Risk{Probability: p.risk + nearby.missed(), Warnings: WeakNotes(v.Weak(team, v.Limited()))}
	r.Lower = max(0, min(slices.Sorted(slices.Values(risks))[riskDraws/40], p.risk))
	for _, own := range unforeseen { // the zone may reach as far as any surface that keeps the safe runs out
		reach := sample(team, rng, v, condition.Set{Zones: []*condition.Zone{own.Clear}}, fixed)
		for k, share := range reach.within(team, conditions.Likely()).draw(team, rng) {
			risks[k] = max(risks[k], p.risk+share)
		}
	}
	upperOfLimits := slices.Sorted(slices.Values(risks))[riskDraws-1-riskDraws/40]
	if len(conditions.Zones) > 0 {
		zones := sample(team, rng, v, conditions.OfZones(), fixed)
		for k, failing := range zones.draw(team, rng) {
			risks[k] += max(failing, 0)
		}
		for i, chance := range likelyZones.Chance(team, zones.u) {
			r.Failing += zones.weights[i] * (1 - chance)
		}
	}
	r.Failing = min(r.Failing, 1)
	r.Probability = min(r.Probability+r.Failing, 1)
	r.Upper = min(1, max(slices.Sorted(slices.Values(risks))[riskDraws-1-riskDraws/40], r.Probability))
	if r.Failing > r.Probability/100 {
		r.Warnings = append(
			r.Warnings,
			fmt.Sprintf("runs fail, or lack an output that has a limit, on a share %.2g of "+
				"the inputs; nothing is known to be safe there, so it counts as exceeding", r.Failing),
		)
	} else if len(conditions.Zones) > 0 && r.Upper > 2*upperOfLimits {
		r.Warnings = append(r.Warnings, "some runs gave no result, seemingly at random; the interval's upper end "+
			"allows that their points were to blame, so retry or withdraw them to narrow it")
	}
	r.Warnings = append(r.Warnings, asideNotes(v)...)
	r.Hidden, r.Next = largestGap(team, rng, v, fixed)
	return r
}
