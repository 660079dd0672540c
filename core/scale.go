package core

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// outputScale maps the response to the model's: y ↦ (y − centre)/spread, after the logarithm if there is one.
type outputScale struct {
	log            bool
	centre, spread float64
	leastVariance  float64
}

func (s outputScale) value(standard float64) float64 {
	if s.log {
		return math.Exp(max(-700, min(s.centre+s.spread*standard, 700)))
	}
	return s.centre + s.spread*standard
}

// deviation returns the standard deviation of the response, which is lognormal if it is log scaled.
func (s outputScale) deviation(mean, variance float64) float64 {
	if s.log {
		v := s.spread * s.spread * variance
		return min(s.value(mean)*math.Exp(v/2)*math.Sqrt(math.Expm1(v)), math.MaxFloat64)
	}
	return s.spread * math.Sqrt(variance)
}

func (c *config) newOutputScale(y []float64) outputScale {
	s := outputScale{log: c.logOutput(), spread: 1, leastVariance: 1e-8}
	sorted := slices.Sorted(slices.Values(y))
	if n := len(y); n > 0 {
		s.centre = (sorted[(n-1)/2] + sorted[n/2]) / 2
		s.spread = cmp.Or(math.Abs(s.centre), 1)
		if span := sorted[n-1] - sorted[0]; span > 1e-290 {
			for i := range sorted {
				sorted[i] = (sorted[i] - s.centre) / span
			}
			deviation := stat.StdDev(sorted, nil)
			// A wild outlier inflates the deviation. The floor follows the bulk.
			bulk := cmp.Or(min(1, (sorted[n-1-n/8]-sorted[n/8])/deviation), 1)
			s.spread, s.leastVariance = span*deviation, s.leastVariance*max(bulk*bulk, 1e-60)
		}
	}
	if c.hyperparametersFixed() {
		s.spread = math.Sqrt(option(c.options, "variance", 1.0))
	}
	return s
}
