package core

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/acquire"
	"libpalc/internal/array"
	"libpalc/internal/engine"
	"libpalc/internal/fault"
	"libpalc/internal/linalg"
	"libpalc/internal/work"
)

// query returns width values for each row of x. answer gets them in chunks, as the user and the model see them.
func (s *Study) query(ctx context.Context, x Array, width int, answer func(j *engine.Job, x array.Array, u linalg.Matrix, dst array.Array)) (result Array, err error) {
	err = s.compute(ctx, func(j *engine.Job) {
		result = Array(j.Query(array.Array(x), width, func(x array.Array, u linalg.Matrix, dst array.Array) { answer(j, x, u, dst) }))
	})
	return result, err
}

func setColumns(dst array.Array) func(first, second []float64) {
	return func(first, second []float64) {
		dst.SetColumn(0, first)
		dst.SetColumn(1, second)
	}
}

// Mean returns a column with the prediction at each row of x, in O(n) a point. With log_output it is the median.
func (s *Study) Mean(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 1, func(j *engine.Job, x array.Array, u linalg.Matrix, dst array.Array) {
		copy(dst.Data, j.Fit().Mean(j.Pool, u))
	})
}

// Predict returns two columns: what Mean does, and the standard deviation of the response without its noise.
func (s *Study) Predict(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 2, func(j *engine.Job, x array.Array, u linalg.Matrix, dst array.Array) {
		setColumns(dst)(j.Fit().Predict(j.Pool, u))
	})
}

// Interval returns two columns: the ends of the central interval that holds the response with the given probability.
func (s *Study) Interval(ctx context.Context, x Array, level float64) (Array, error) {
	return s.interval(ctx, x, level, false)
}

// ResultInterval is Interval for the result of a run, which has its noise.
func (s *Study) ResultInterval(ctx context.Context, x Array, level float64) (Array, error) {
	return s.interval(ctx, x, level, true)
}

func (s *Study) interval(ctx context.Context, x Array, level float64, noisy bool) (Array, error) {
	if !(level > 0 && level < 1) {
		return Array{}, fault.WrongValue("level", level, "above 0 and below 1")
	}
	z := -distuv.UnitNormal.Quantile((1 - level) / 2)
	return s.query(ctx, x, 2, func(j *engine.Job, x array.Array, u linalg.Matrix, dst array.Array) {
		setColumns(dst)(j.Fit().Interval(j.Pool, u, z, noisy))
	})
}

// Gradient returns the gradient of Mean at each row of x, in the user's units. Steps between regions do not count.
func (s *Study) Gradient(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, len(s.snapshot().settings.Space), func(j *engine.Job, x array.Array, u linalg.Matrix, dst array.Array) {
		gradient := j.Fit().Gradient(j.Pool, u)
		for i := range x.Rows {
			for input, a := range j.Settings.Space {
				dst.Row(i)[input] = gradient.Row(i)[input] / a.Stretch(x.Row(i)[input])
			}
		}
	})
}

// Score returns a column with the drop in weighted mean variance that a run at each row of x would bring,
// in units of y², or of (ln y)² with log_output. It takes no account of pending points.
func (s *Study) Score(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 1, func(j *engine.Job, x array.Array, u linalg.Matrix, dst array.Array) {
		work.Reserve(4096*len(j.Ledger.Observed), "scoring")
		floats.ScaleTo(dst.Data, j.Fit().Scale.Spread*j.Fit().Scale.Spread, acquire.Score(j.Pool, j.Fit().Model, u, j.Reference()))
	})
}

// Region returns two columns: the label of each point's region, and the probability that it lies there.
func (s *Study) Region(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 2, func(j *engine.Job, x array.Array, u linalg.Matrix, dst array.Array) {
		labels, certainty := j.Fit().Model.Locate(j.Pool, u)
		for i, label := range labels {
			dst.Row(i)[0], dst.Row(i)[1] = float64(label), certainty[i]
		}
	})
}
