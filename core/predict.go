package core

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/acquire"
	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
)

// query checks x, and returns width values for each of its rows, which answer writes chunk by chunk.
func (s *Study) query(ctx context.Context, x Array, width int, answer func(j *job, f *surrogate, x, dst Array)) (result Array, err error) {
	const chunk = 32768
	err = s.compute(ctx, func(j *job) {
		must(reserve(x.Rows*width, "the answer"))
		must(j.space.checkPoints("x", x, maxOutside))
		f := j.fit()
		result = newArray(x.Rows, width)
		for lo := 0; lo < x.Rows; lo += chunk {
			hi := min(lo+chunk, x.Rows)
			clear(j.originals)
			answer(j, f, x.slice(lo, hi), result.slice(lo, hi))
		}
	})
	if err != nil {
		return Array{}, err
	}
	return result, nil
}

// Mean returns a column with the prediction at each row of x, in O(n) a point. With log_output it is the median.
func (s *Study) Mean(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 1, func(j *job, f *surrogate, x, dst Array) { copy(dst.Data, j.mean(f, x)) })
}

func (j *job) mean(f *surrogate, x Array) []float64 {
	mean, _ := mixture.Mean(j.crew, f.model, j.unit(x))
	for i, standard := range mean {
		mean[i] = f.scale.value(standard)
	}
	return mean
}

// Predict returns two columns: what Mean does, and the standard deviation of the response without its noise.
func (s *Study) Predict(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 2, func(j *job, f *surrogate, x, dst Array) {
		mean, variance := mixture.Predict(j.crew, f.model, j.unit(x))
		for i := range mean {
			dst.row(i)[0], dst.row(i)[1] = f.scale.value(mean[i]), f.scale.deviation(mean[i], variance[i])
		}
	})
}

// Interval returns two columns: the ends of the central interval that holds the response with the given probability.
func (s *Study) Interval(ctx context.Context, x Array, level float64) (Array, error) {
	if !(level > 0 && level < 1) {
		return Array{}, wrongValue("level", level, "above 0 and below 1")
	}
	z := -distuv.UnitNormal.Quantile((1 - level) / 2)
	return s.query(ctx, x, 2, func(j *job, f *surrogate, x, dst Array) {
		mean, variance := mixture.Predict(j.crew, f.model, j.unit(x))
		for i := range mean {
			reach := z * math.Sqrt(variance[i])
			dst.row(i)[0], dst.row(i)[1] = f.scale.value(mean[i]-reach), f.scale.value(mean[i]+reach)
		}
	})
}

// Gradient returns the gradient of Mean at each row of x, in the user's units. Steps between regions do not count.
func (s *Study) Gradient(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, len(s.snapshot().space), func(j *job, f *surrogate, x, dst Array) {
		gradient, slopes := mixture.Gradient(j.crew, f.model, j.unit(x)), linalg.Filled(x.Rows, f.scale.spread)
		if f.scale.log {
			floats.Mul(slopes, j.mean(f, x))
		}
		for i, slope := range slopes {
			for input, a := range j.space {
				dst.row(i)[input] = gradient.Row(i)[input] * slope / a.stretch(x.row(i)[input])
			}
		}
	})
}

// Score returns a column with the drop in weighted mean variance that a run at each row of x would bring,
// in units of y², or of (ln y)² with log_output. It takes no account of pending points.
func (s *Study) Score(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 1, func(j *job, f *surrogate, x, dst Array) {
		must(reserve(4096*len(j.observed), "scoring"))
		floats.ScaleTo(dst.Data, f.scale.spread*f.scale.spread, acquire.Score(j.crew, f.model, j.unit(x), j.reference()))
	})
}

// Region returns two columns: the label of each point's region, and the probability that it lies there.
func (s *Study) Region(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 2, func(j *job, f *surrogate, x, dst Array) {
		labels, certainty := f.model.Locate(j.crew, j.unit(x))
		for i, label := range labels {
			dst.row(i)[0], dst.row(i)[1] = float64(label), certainty[i]
		}
	})
}
