package core

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/acquire"
	"libpalc/internal/surrogate"
)

// query checks x, and returns width values for each of its rows, which answer writes chunk by chunk.
func (s *Study) query(ctx context.Context, x Array, width int, answer func(j *job, f *surrogate.Fit, x, dst Array)) (result Array, err error) {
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
	return s.query(ctx, x, 1, func(j *job, f *surrogate.Fit, x, dst Array) { copy(dst.Data, f.Mean(j.crew, j.unit(x))) })
}

// Predict returns two columns: what Mean does, and the standard deviation of the response without its noise.
func (s *Study) Predict(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 2, func(j *job, f *surrogate.Fit, x, dst Array) {
		dst.setColumns(f.Predict(j.crew, j.unit(x)))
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
		return Array{}, wrongValue("level", level, "above 0 and below 1")
	}
	z := -distuv.UnitNormal.Quantile((1 - level) / 2)
	return s.query(ctx, x, 2, func(j *job, f *surrogate.Fit, x, dst Array) {
		dst.setColumns(f.Interval(j.crew, j.unit(x), z, noisy))
	})
}

// Gradient returns the gradient of Mean at each row of x, in the user's units. Steps between regions do not count.
func (s *Study) Gradient(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, len(s.snapshot().space), func(j *job, f *surrogate.Fit, x, dst Array) {
		gradient := f.Gradient(j.crew, j.unit(x))
		for i := range x.Rows {
			for input, a := range j.space {
				dst.row(i)[input] = gradient.Row(i)[input] / a.stretch(x.row(i)[input])
			}
		}
	})
}

// Score returns a column with the drop in weighted mean variance that a run at each row of x would bring,
// in units of y², or of (ln y)² with log_output. It takes no account of pending points.
func (s *Study) Score(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 1, func(j *job, f *surrogate.Fit, x, dst Array) {
		must(reserve(4096*len(j.observed), "scoring"))
		floats.ScaleTo(dst.Data, f.Scale.Spread*f.Scale.Spread, acquire.Score(j.crew, f.Model, j.unit(x), j.reference()))
	})
}

// Region returns two columns: the label of each point's region, and the probability that it lies there.
func (s *Study) Region(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 2, func(j *job, f *surrogate.Fit, x, dst Array) {
		labels, certainty := f.Model.Locate(j.crew, j.unit(x))
		for i, label := range labels {
			dst.row(i)[0], dst.row(i)[1] = float64(label), certainty[i]
		}
	})
}
