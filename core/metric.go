package core

import "libpalc/internal/surrogate"

var metrics = map[string]surrogate.Metric{"rmse": surrogate.RMSE, "mae": surrogate.MAE, "mre": surrogate.MRE}

// currentError returns a metric on the test set, or else the model's estimate of it.
func (j *job) currentError(metric surrogate.Metric) float64 {
	if j.options.has("test_x") {
		return metric.Of(j.vector("test_y"), j.fit().Mean(j.crew, j.unit(j.array("test_x"))), nil)
	}
	reference := j.reference()
	return j.fit().Error(j.crew, metric, outputs(j.observed), reference.X, reference.Weights)
}
