package ensemble

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/mixture"
)

// Metric is a measure of error.
type Metric int

// The metrics: the root mean square error, the mean absolute error and the mean relative error.
const (
	RMSE Metric = iota
	MAE
	MRE
)

// Of returns the metric of predictions. weights may be nil. A true value of 0 is left out of the MRE.
func (m Metric) Of(truth, predicted, weights []float64) float64 {
	if weights == nil {
		weights = linalg.Filled(len(truth), 1)
	}
	total, mass := 0.0, 1e-300
	for i, y := range truth {
		switch miss := math.Abs(predicted[i] - y); {
		case m == RMSE:
			total = math.Hypot(total, math.Sqrt(weights[i])*miss)
		case m == MAE:
			total += weights[i] * miss
		case y == 0:
			continue
		default:
			total += weights[i] * miss / math.Abs(y)
		}
		mass += weights[i]
	}
	if m == RMSE {
		mass = math.Sqrt(mass)
	}
	return min(total/mass, math.MaxFloat64)
}

// Error estimates the metric over weighted points. y holds the result of each run.
//
// One partition has fixed hyperparameters, so its own variance is not to be trusted, and leave-one-out is used.
// The default model's variance is checked on unseen runs, and knows where a jump may lie, which leave-one-out does not.
func (f *Fit) Error(team *work.Team, metric Metric, y []float64, x linalg.Matrix, weights []float64) float64 {
	if _, calibrated := f.Model.(*blend); calibrated || f.Scale.Flat {
		return f.expectedError(team, metric, x, weights)
	}
	return f.heldOutError(team, metric, y)
}

func (f *Fit) heldOutError(team *work.Team, metric Metric, y []float64) float64 {
	heldOut, predicted := f.LeaveOneOut(team), make([]float64, len(y))
	for i := range predicted {
		predicted[i] = heldOut.Row(i)[0]
	}
	return metric.Of(y, predicted, nil)
}

func (f *Fit) expectedError(team *work.Team, metric Metric, x linalg.Matrix, weights []float64) float64 {
	reach := 1.0
	if metric != RMSE {
		reach = math.Sqrt(2 / math.Pi) // the mean size of a standard normal
	}
	if f.Guide != nil { // its mean is costly, and matters little here
		own := *f
		own.Guide = nil
		return f.Guide.Shrinkage * own.expectedError(team, metric, x, weights)
	}
	mean, other := make([]float64, x.Rows), make([]float64, x.Rows)
	f.Marginals(team, x, func(i int, m mixture.Marginal) {
		standard, variance := m.Moments()
		mean[i] = f.Scale.Value(standard)
		other[i] = mean[i] + reach*f.Scale.Deviation(standard, variance)
	})
	return metric.Of(mean, other, weights)
}

// Weak reports whether the model predicts little better than a constant would: by leave-one-out, or by its own
// estimate of its error at weighted points. y holds the result of each run.
func (f *Fit) Weak(team *work.Team, y []float64, x linalg.Matrix, weights []float64) bool {
	const mostError = 0.75 // of the results' deviation
	if f.Scale.Flat || len(y) < 2 || (f.Guide != nil && f.Guide.Shrinkage < mostError) {
		return false
	}
	standard := make([]float64, len(y))
	for i, value := range y {
		standard[i] = f.Scale.Threshold(value)
	}
	heldOut := mixture.LeaveOneOut(team, f.Model.Assignments(), len(f.rows)).Mean
	_, variance := mixture.Predict(team, f.Model, x)
	sound := slices.DeleteFunc(linalg.Indices(len(y)), func(run int) bool { return slices.Contains(f.Suspects(), run) })
	missed := RMSE.Of(linalg.Pick(standard, sound), linalg.Pick(heldOut, linalg.Pick(f.rows, sound)), nil)
	return max(missed, math.Sqrt(floats.Dot(variance, weights))) > mostError*stat.StdDev(standard, nil)
}

// NoiseShare returns the median variance of the noise at the runs, as a share of the results' variance.
func (f *Fit) NoiseShare(team *work.Team) float64 {
	noise := make([]float64, f.X.Rows)
	mixture.Marginals(team, f.Model, f.X, func(i int, m mixture.Marginal) {
		_, without := m.Moments()
		m.AddNoise()
		_, with := m.Moments()
		noise[i] = with - without
	})
	slices.Sort(noise)
	return stat.Quantile(0.5, stat.Empirical, noise, nil)
}

// Informative reports whether results say enough for an estimate of the error to end a study.
// A plateau with a run or two off it does not.
func Informative(y []float64) bool {
	const fewest, resolution = 4, 1e-9
	sorted, longest := slices.Sorted(slices.Values(y)), 0
	for lo, hi := 0, 0; hi < len(sorted); hi++ {
		for sorted[hi]-sorted[lo] > resolution*max(sorted[len(sorted)-1]-sorted[0], 1e-4*math.Abs(sorted[hi])) {
			lo++
		}
		longest = max(longest, hi+1-lo)
	}
	return len(y) > 0 && len(y)-longest >= min(fewest, (len(y)+1)/2)
}
