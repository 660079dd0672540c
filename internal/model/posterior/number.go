package posterior

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/transform"
)

// Number is the posterior of one value. Beside what every Posterior has, it gives the whole distribution at a point.
type Number struct {
	Mixture Mixture
	Scale   transform.Scale
	// Guide is nil, or a second opinion. It is in all the methods, but not in Mixture.
	Guide *Guide
}

func (n *Number) ownMean(team *work.Team, x linalg.Matrix) []float64 {
	mean, _ := mixture.Mean(team, n.Mixture, x)
	for i, standard := range mean {
		mean[i] = n.Scale.Value(standard)
	}
	return mean
}

// Mean returns the prediction at each row of x, in O(n) a point. On a log scale it is the median.
func (n *Number) Mean(team *work.Team, x linalg.Matrix) []float64 {
	return n.guided(team, x, n.ownMean(team, x))
}

// Standard is Mean on the model's scale.
func (n *Number) Standard(team *work.Team, x linalg.Matrix) []float64 {
	if n.Guide == nil {
		mean, _ := mixture.Mean(team, n.Mixture, x)
		return mean
	}
	mean := n.Mean(team, x)
	for i, value := range mean {
		mean[i] = n.Scale.Threshold(value)
	}
	return mean
}

// Marginals calls body, in parallel, with the distribution of the response at each row of x, on the model's scale.
func (n *Number) Marginals(team *work.Team, x linalg.Matrix, body func(row int, m mixture.Marginal)) {
	if n.Guide == nil {
		mixture.Marginals(team, n.Mixture, x, body)
		return
	}
	blended, stretches := n.Standard(team, x), n.stretches(team, x)
	mixture.Marginals(team, n.Mixture, x, func(row int, m mixture.Marginal) {
		m.Shrink(stretches[row] * stretches[row])
		own, _ := m.Moments()
		m.Shift(blended[row] - own)
		body(row, m)
	})
}

// Predict returns the prediction at each row of x, and the standard deviation of the response without its noise.
func (n *Number) Predict(team *work.Team, x linalg.Matrix) (mean, sd []float64) {
	mean, sd = n.ownPrediction(team, x)
	return n.Guided(team, x, mean, sd)
}

func (n *Number) ownPrediction(team *work.Team, x linalg.Matrix) (mean, sd []float64) {
	mean, sd = mixture.Predict(team, n.Mixture, x)
	for i, standard := range mean {
		mean[i], sd[i] = n.Scale.Value(standard), n.Scale.Deviation(standard, sd[i])
	}
	return mean, sd
}

// Interval returns the mixture's quantiles that stand for ∓z in a standard normal, of a result if noisy.
func (n *Number) Interval(team *work.Team, x linalg.Matrix, z float64, noisy bool) (lower, upper []float64) {
	lower, upper = make([]float64, x.Rows), make([]float64, x.Rows)
	final := n.recentring(team, x)
	mixture.Marginals(team, n.Mixture, x, func(i int, m mixture.Marginal) {
		if noisy {
			m.AddNoise()
		}
		lower[i] = final(i, n.Scale.Value(m.Quantile(-z)))
		upper[i] = final(i, n.Scale.Value(m.Quantile(z)))
	})
	return lower, upper
}

// Chance returns the probability that the response lies between two limits, at each row of x.
func (n *Number) Chance(team *work.Team, x linalg.Matrix, lower, upper float64) []float64 {
	chance := make([]float64, x.Rows)
	n.Marginals(team, x, func(i int, m mixture.Marginal) {
		chance[i] = m.Between(n.Scale.Threshold(lower), n.Scale.Threshold(upper))
	})
	return chance
}

// Margin returns how far a value on the model's scale lies inside two limits. It is negative outside.
func (n *Number) Margin(standard, lower, upper float64) float64 {
	return min(standard-n.Scale.Threshold(lower), n.Scale.Threshold(upper)-standard)
}

// Gradient returns the gradient of Mean at each row of x. Steps between regions do not count.
func (n *Number) Gradient(team *work.Team, x linalg.Matrix) linalg.Matrix {
	gradient := mixture.Gradient(team, n.Mixture, x)
	mean, _ := mixture.Mean(team, n.Mixture, x)
	for i, standard := range mean {
		floats.Scale(n.Scale.Slope(standard), gradient.Row(i))
	}
	if n.Guide != nil {
		guide := Slopes(x, func(x linalg.Matrix) linalg.Matrix { return asColumn(n.Guide.At(team, x)) })
		floats.Sub(guide.Data, gradient.Data)
		floats.AddScaled(gradient.Data, n.Guide.Share, guide.Data)
	}
	return gradient
}

// Covariance returns that between the rows of x. Its diagonal is the square of what Predict gives.
func (n *Number) Covariance(team *work.Team, x linalg.Matrix) linalg.Matrix {
	covariance := mixture.Covariance(team, n.Mixture, x)
	_, scales := n.Predict(team, x)
	mixture.Rescale(covariance, scales)
	return covariance
}

// Sample returns a row for each joint draw at the rows of x.
func (n *Number) Sample(team *work.Team, rng *rand.Rand, x linalg.Matrix, draws int) linalg.Matrix {
	sample, final := mixture.Sample(team, rng, n.Mixture, x, draws), n.recentring(team, x)
	for k, standard := range sample.Data {
		sample.Data[k] = final(k%x.Rows, n.Scale.Value(standard))
	}
	return sample
}

// AsField returns the number as a Posterior: a field of one value.
func (n *Number) AsField() Posterior { return single{n} }

type single struct{ number *Number }

func asColumn(values []float64) linalg.Matrix { return linalg.Wrap(values, len(values), 1) }

func (s single) Mean(team *work.Team, x linalg.Matrix) linalg.Matrix {
	return asColumn(s.number.Mean(team, x))
}

func (s single) Predict(team *work.Team, x linalg.Matrix) (mean, sd linalg.Matrix) {
	means, deviations := s.number.Predict(team, x)
	return asColumn(means), asColumn(deviations)
}

func (s single) Interval(team *work.Team, x linalg.Matrix, z float64, noisy bool) (lower, upper linalg.Matrix) {
	low, high := s.number.Interval(team, x, z, noisy)
	return asColumn(low), asColumn(high)
}

func (s single) Gradient(team *work.Team, x linalg.Matrix) linalg.Matrix {
	return asColumn(s.number.Gradient(team, x).Data)
}

func (s single) Sample(team *work.Team, rng *rand.Rand, x linalg.Matrix, draws int) linalg.Matrix {
	return asColumn(s.number.Sample(team, rng, x, draws).Data)
}

func (s single) Locate(team *work.Team, x linalg.Matrix) ([]int, []float64) {
	return s.number.Mixture.Locate(team, x)
}
