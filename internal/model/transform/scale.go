// Package transform maps results to the scale on which they are modelled, and back.
package transform

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/model/gp"
)

// Scale maps a result y to the model's: its logarithm if Log, then across any gaps, and then (y − Centre)/Spread.
type Scale struct {
	Log            bool
	Gaps           Gaps
	Centre, Spread float64
	// LeastVariance bounds a GP's variance from below.
	LeastVariance float64
	// Flat means that the results are all the same, so that they say nothing of the response's scale.
	Flat bool
	// Basis is nil for a number. For a field it makes the columns, and the rest describes the first of them.
	Basis *Basis
	// Values is nil, or maps a field's values to the user's.
	Values []Scale
}

const (
	leastVariance = 1e-8
	// noisiest bounds the deviation of a known noise, on the model's scale.
	noisiest = 1e10
)

// Identical reports whether results between lowest and highest differ by no more than rounding.
func Identical(lowest, highest float64) bool {
	return highest-lowest <= max(1e-14*max(-lowest, highest), 1e-290)
}

// New returns the scale of results, given after any logarithm.
func New(y []float64, log bool, gaps Gaps) Scale {
	s := Scale{Log: log, Gaps: gaps, Spread: 1, LeastVariance: leastVariance, Flat: true}
	n, sorted := len(y), slices.Sorted(slices.Values(y))
	if n == 0 {
		return s
	}
	for i, value := range sorted {
		sorted[i] = gaps.close(value)
	}
	s.Centre = (sorted[(n-1)/2] + sorted[n/2]) / 2
	s.Flat = Identical(sorted[0], sorted[n-1])
	if s.Flat {
		s.Spread = cmp.Or(math.Abs(s.Centre), 1)
		return s
	}
	span := sorted[n-1] - sorted[0]
	for i := range sorted {
		sorted[i] = (sorted[i] - s.Centre) / span
	}
	deviation := stat.StdDev(sorted, nil)
	// A wild outlier inflates the deviation. The floor follows the bulk.
	bulk := cmp.Or(min(1, (sorted[n-1-n/8]-sorted[n/8])/deviation), 1)
	s.Spread, s.LeastVariance = span*deviation, s.LeastVariance*max(bulk*bulk, 1e-60)
	return s
}

// OfField returns the scale of a field's columns.
func OfField(basis *Basis) Scale {
	return Scale{Spread: basis.Spread(), LeastVariance: leastVariance, Flat: basis.Flat(), Basis: basis}
}

// Data returns results y at the points x as the GPs see them. noise has the deviation of each, or NaN.
func (s Scale) Data(x linalg.Matrix, y, noise []float64) gp.Data {
	data := gp.Data{X: x, Y: make([]float64, len(y)), LeastVariance: s.LeastVariance}
	for i, value := range y {
		data.Y[i] = s.Standard(value)
	}
	if slices.ContainsFunc(noise, func(sd float64) bool { return sd >= 0 }) {
		for i, sd := range noise {
			standard := min(sd/s.Width(data.Y[i]), noisiest)
			data.Noise = append(data.Noise, standard*standard)
		}
	}
	return data
}

// Standard maps a result, given after any logarithm, to the model's scale.
func (s Scale) Standard(y float64) float64 { return (s.Gaps.close(y) - s.Centre) * (1 / s.Spread) }

// maxExponent keeps an exponential finite and positive.
const maxExponent = 700

// Value maps the model's scale to the user's.
func (s Scale) Value(standard float64) float64 {
	y, _ := s.Gaps.open(s.Centre + s.Spread*standard)
	if s.Log {
		return math.Exp(max(-maxExponent, min(y, maxExponent)))
	}
	return y
}

// Width returns the derivative of a result, after any logarithm, by the model's scale.
func (s Scale) Width(standard float64) float64 {
	_, slope := s.Gaps.open(s.Centre + s.Spread*standard)
	return s.Spread * slope
}

// Slope returns the derivative of Value.
func (s Scale) Slope(standard float64) float64 {
	if s.Log {
		return s.Width(standard) * s.Value(standard)
	}
	return s.Width(standard)
}

// Threshold maps a value in the user's units, which may be infinite, to the model's scale.
func (s Scale) Threshold(y float64) float64 {
	const farthest = 1e100
	if s.Log {
		y = math.Log(max(y, 0))
	}
	return max(-farthest, min(s.Standard(y), farthest))
}

// Deviation returns the standard deviation of the response, which is lognormal if it is log scaled.
// Across a gap it is half the width of the interval of one deviation.
func (s Scale) Deviation(mean, variance float64) float64 {
	switch sd := math.Sqrt(variance); {
	case len(s.Gaps.Open) > 0:
		return max(s.Value(mean+sd)/2-s.Value(mean-sd)/2, min(s.Slope(mean), s.Spread)*sd)
	case s.Log:
		v := s.Spread * s.Spread * variance
		return min(s.Value(mean)*math.Exp(v/2)*math.Sqrt(math.Expm1(v)), math.MaxFloat64)
	default:
		return s.Spread * sd
	}
}

// Transfer writes or reads the scale.
func (s *Scale) Transfer(c *codec.Codec) {
	c.Bool(&s.Log, &s.Flat)
	c.Float(&s.Centre, &s.Spread, &s.LeastVariance, &s.Gaps.Low, &s.Gaps.High)
	c.Floats(&s.Gaps.Open, &s.Gaps.Closed)
}
