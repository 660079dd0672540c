package core

import (
	"math"

	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
)

// currentError returns the metric on the test set, or else by leave-one-out.
func (j *job) currentError() float64 {
	if j.options.has("test_x") {
		return j.metric(j.vector("test_y"), j.mean(j.fit(), j.array("test_x")), nil)
	}
	heldOut, predicted := j.leaveOneOut(), make([]float64, len(j.observed))
	for i := range predicted {
		predicted[i] = heldOut.row(i)[0]
	}
	return max(j.metric(outputs(j.observed), predicted, nil), j.boundaryError())
}

// boundaryError returns the metric of the disagreement between partitions. Leave-one-out holds each
// point in its region, so by itself it would call a surrogate exact while the place of a jump is unknown.
func (j *job) boundaryError() float64 {
	if j.partition() != "auto" {
		return 0
	}
	f, reference := j.fit(), j.reference()
	mean, other := mixture.Mean(j.crew, f.model, reference.X)
	for i := range mean {
		mean[i], other[i] = f.scale.value(mean[i]), f.scale.value(mean[i]+math.Sqrt(other[i]))
	}
	return j.metric(mean, other, reference.Weights)
}

// metric returns the RMSE, MAE or MRE. A true value of 0 has no relative error, and is left out of the MRE.
func (c *config) metric(truth, predicted, weights []float64) float64 {
	if weights == nil {
		weights = linalg.Filled(len(truth), 1)
	}
	name, total, mass := c.text("metric"), 0.0, 1e-300
	for i, y := range truth {
		switch miss := math.Abs(predicted[i] - y); {
		case name == "rmse":
			total = math.Hypot(total, math.Sqrt(weights[i])*miss)
		case name == "mae":
			total += weights[i] * miss
		case y == 0:
			continue
		default:
			total += weights[i] * miss / math.Abs(y)
		}
		mass += weights[i]
	}
	if name == "rmse" {
		mass = math.Sqrt(mass)
	}
	return min(total/mass, math.MaxFloat64)
}

// leaveOneOut returns each observation's mean and deviation, noise included, as the others predict it.
func (j *job) leaveOneOut() Array {
	f := j.fit()
	if f.heldOut == nil {
		mean, deviation := mixture.LeaveOneOut(j.crew, f.model.Holdings(), len(f.rows))
		heldOut := newArray(len(f.rows), 2)
		for i, row := range f.rows {
			heldOut.row(i)[0], heldOut.row(i)[1] = f.scale.value(mean[row]), f.scale.deviation(mean[row], deviation[row]*deviation[row])
		}
		f.heldOut = &heldOut
	}
	return *f.heldOut
}
