package answer

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// Risk is the probability that some limit is exceeded, with a 95% interval.
type Risk struct{ Probability, Lower, Upper float64 }

// Exceedance returns the risk over the inputs' distribution. The interval allows for the surrogate's error,
// which is correlated from point to point, and for the finite number of points.
func Exceedance(team *work.Team, v plan.View) Risk {
	const domainPoints, doubtfulPoints, draws = 32768, 512, 400
	s, rng := v.Settings, v.Settings.Random(settings.ForQuestion, 0)
	if !s.Limited() {
		work.Abort(fault.Argument("exceedance needs limits, on one output at least"))
	}
	x, weights := v.Distribution(team, rng, domainPoints)
	u := v.ToUnit(x)
	chance, mass := v.Probability(team, u), make([]float64, x.Rows)
	risk := 0.0
	for i, p := range chance {
		risk += weights[i] * (1 - p)
		mass[i] = weights[i] * math.Sqrt(p*max(1-p, 0))
	}
	risk = max(0, min(risk, 1))
	rows, inflation := design.Thin(rng, mass, doubtfulPoints)
	exceeded := drawExceedances(team, v, rng, u.Take(rows), draws)
	// Jeffreys's posterior for a rate seen in this many points.
	points := 1 / floats.Dot(weights, weights)
	sampling := distuv.Beta{Alpha: risk*points + 0.5, Beta: (1-risk)*points + 0.5, Src: rng}
	risks := make([]float64, draws)
	for k := range risks {
		risks[k] = sampling.Rand()
		for i, row := range rows {
			risks[k] += inflation[i] * weights[row] * (exceeded.Row(k)[i] - (1 - chance[row]))
		}
	}
	slices.Sort(risks)
	return Risk{risk, max(0, min(risks[draws/40], risk)), min(1, max(risks[draws-1-draws/40], risk))}
}

// drawExceedances returns a row for each draw, with 1 at the points where it exceeds a limit.
// Each point has the mixture's own distribution, and they are joined by its correlation.
func drawExceedances(team *work.Team, v plan.View, rng *rand.Rand, u linalg.Matrix, draws int) linalg.Matrix {
	exceeded := linalg.New(draws, u.Rows)
	for k, output := range v.Settings.Outputs {
		if !output.Limited() || u.Rows == 0 {
			continue
		}
		fit := v.Fit(k)
		posterior := fit.Model.Route(team, u).Posterior(team)
		covariance, _ := posterior.Covariance(team, posterior)
		root := linalg.Root(team, covariance)
		errors := linalg.New(draws, u.Rows)
		errors.AddProduct(1, design.Normal(rng, draws, u.Rows), root)
		fit.Marginals(team, u, func(i int, m mixture.Marginal) {
			lower, upper := m.Below(fit.Scale.Threshold(output.Lower)), m.Below(fit.Scale.Threshold(output.Upper))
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
