package answer

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// Risk is the probability that some limit is exceeded, with a 95% interval.
type Risk struct {
	Probability, Lower, Upper float64
	// Hidden is the share of the inputs in the largest gap between the runs, and Next is the middle of that gap.
	// No model can know of a zone that lies wholly in it.
	Hidden   float64
	Next     []float64
	Warnings []string
}

// population is weighted points that stand for the inputs' distribution.
type population struct {
	u       linalg.Matrix
	weights []float64
	// exceeding is the chance of exceeding a limit at each point, and risk its mean.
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

// sample draws the population. If inputs have named distributions, it draws where limits are exceeded.
func sample(team *work.Team, rng *rand.Rand, v plan.View, fixed []float64) population {
	s, within, n := v.Settings, v.Domain.Holding(fixed), 32768
	for _, k := range v.Limited() {
		n = min(n, 32768/v.Fit(k).CostFactor())
	}
	p := population{independence: 1}
	var x array.Array
	if listed := s.Reference.Rows+s.Pool.Rows > 0; !listed && len(within.Varying()) > 0 {
		x, p.weights = v.Tail(team, rng, within, n)
	} else if x, p.weights = distribution(team, rng, v, fixed, n); !listed {
		p.independence = float64(within.Independent(n)) / float64(n)
	}
	p.u = v.ToUnit(x)
	p.exceeding = v.Probability(team, p.u)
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

// Exceedance returns the risk over the inputs' distribution, with some of them fixed as for Best. The interval allows
// for the surrogate's error, which is correlated from point to point, and for the finite number of points.
func Exceedance(team *work.Team, v plan.View, fixed []float64) Risk {
	const doubtfulPoints, draws = 512, 400
	s, rng := v.Settings, v.Settings.Random(settings.ForQuestion, 0)
	if !s.Limited() {
		work.Abort(fault.Argument("exceedance needs limits, on one output at least"))
	}
	work.Must(v.CheckResults())
	p := sample(team, rng, v, fixed)
	mass := make([]float64, len(p.weights))
	for i, chance := range p.exceeding {
		mass[i] = p.weights[i] * math.Sqrt(chance*(1-chance))
	}
	rows, inflation := design.Thin(rng, mass, doubtfulPoints)
	exceeded, zone := drawExceedances(team, v, rng, p.u.Take(rows), draws), surprises(team, v, p)
	// Jeffreys's posterior for a rate seen in this many points.
	size := min(p.size(), 1e15)
	sampling := distuv.Beta{Alpha: p.risk*size + 0.5, Beta: (1-p.risk)*size + 0.5, Src: rng}
	risks := make([]float64, draws)
	for k := range risks {
		risks[k] = sampling.Rand() + zone.draw(rng)
		for i, row := range rows {
			risks[k] += inflation[i] * p.weights[row] * (exceeded.Row(k)[i] - p.exceeding[row])
		}
	}
	slices.Sort(risks)
	r := Risk{Probability: min(p.risk+zone.missed(), 1), Warnings: WeakNotes(v.Weak(team, v.Limited()))}
	r.Lower, r.Upper = max(0, min(risks[draws/40], p.risk)), min(1, max(risks[draws-1-draws/40], r.Probability))
	r.Hidden, r.Next = largestGap(team, rng, v, fixed)
	return r
}

// drawExceedances returns a row for each draw, with 1 at the points where it exceeds a limit.
// Each point has the mixture's own distribution, and they are joined by its correlation.
func drawExceedances(team *work.Team, v plan.View, rng *rand.Rand, u linalg.Matrix, draws int) linalg.Matrix {
	exceeded := linalg.New(draws, u.Rows)
	if u.Rows == 0 {
		return exceeded
	}
	for _, k := range v.Limited() {
		fit := v.Fit(k)
		least, most := v.Limits(k)
		posterior := fit.Model.Route(team, u).Posterior(team)
		covariance, _ := posterior.Covariance(team, posterior)
		root := linalg.Root(team, covariance)
		errors := linalg.New(draws, u.Rows)
		errors.AddProduct(1, design.Normal(rng, draws, u.Rows), root)
		fit.Marginals(team, u, func(i int, m mixture.Marginal) {
			lower, upper := m.Below(fit.Scale.Threshold(least)), m.Below(fit.Scale.Threshold(most))
			deviation := floats.Norm(root.Row(i), 2)
			for draw := range draws {
				if rank := distuv.UnitNormal.CDF(errors.Row(draw)[i] / deviation); rank < lower || rank > upper {
					exceeded.Row(draw)[i] = 1
				}
			}
		})
	}
	return exceeded
}
