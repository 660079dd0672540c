package core

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/study/engine"
)

// query returns width values for each row of x. answer gets them in chunks, as the user and the model see them.
func (s *Study) query(
	ctx context.Context, x Array, width int, answer func(j *engine.Job, x array.Array, u linalg.Matrix,
		dst array.Array),
) (result Array, err error) {
	err = s.compute(ctx, func(j *engine.Job) {
		result = Array(j.Query(array.Array(x), width, func(x array.Array, u linalg.Matrix, dst array.Array) {
			answer(j, x, u, dst)
		}))
	})
	return result, err
}

// predict is query at the last level of any fidelity.
func (s *Study) predict(
	ctx context.Context, x Array, width int, answer func(j *engine.Job, x array.Array, u linalg.Matrix,
		dst array.Array),
) (Array, error) {
	return s.query(ctx, x, width, func(j *engine.Job, x array.Array, u linalg.Matrix, dst array.Array) {
		work.Must(j.CheckLevel())
		if j.Settings.Space.Fidelity() >= 0 {
			u = j.ToUnit(j.Settings.Space.AtLastLevel(x))
		}
		answer(j, x, u, dst)
	})
}

// perOutput returns some blocks of columns, each with one for every output. answer gives an output's column in each.
func (s *Study) perOutput(
	ctx context.Context, x Array, blocks int, ofRegions bool,
	answer func(*work.Team, *ensemble.Fit, linalg.Matrix) [][]float64,
) (Array, error) {
	m := len(s.settings().Outputs)
	if warnings := s.unknownWarning(); warnings != nil && !ofRegions {
		s.warn(warnings)
	}
	return s.predict(ctx, x, blocks*m, func(j *engine.Job, _ array.Array, u linalg.Matrix, dst array.Array) {
		for k := range m {
			for block, values := range answer(j.Team, j.Fit(k), u) {
				if j.Unknown(k) && !ofRegions {
					values = linalg.Filled(u.Rows, math.NaN())
				}
				dst.SetColumn(block*m+k, values)
			}
		}
	})
}

func pair(first, second []float64) [][]float64 { return [][]float64{first, second} }

// Mean returns a column for each output, with the prediction at each row of x. With log_output it is the median.
// It is NaN for an output that has no result.
func (s *Study) Mean(ctx context.Context, x Array) (Array, error) {
	return s.perOutput(ctx, x, 1, false, func(team *work.Team, fit *ensemble.Fit, u linalg.Matrix) [][]float64 {
		return [][]float64{fit.Mean(team, u)}
	})
}

// Predict returns what Mean does, and then a column for each output with its standard deviation, without the noise.
func (s *Study) Predict(ctx context.Context, x Array) (Array, error) {
	return s.perOutput(ctx, x, 2, false, func(team *work.Team, fit *ensemble.Fit, u linalg.Matrix) [][]float64 {
		return pair(fit.Predict(team, u))
	})
}

// Interval returns the lower ends, and then the upper ends, of the central intervals that hold the outputs with the
// given probability.
func (s *Study) Interval(ctx context.Context, x Array, level float64) (Array, error) {
	return s.interval(ctx, x, level, false)
}

// ResultInterval is Interval for the result of a run, which has its noise.
func (s *Study) ResultInterval(ctx context.Context, x Array, level float64) (Array, error) {
	return s.interval(ctx, x, level, true)
}

// normalReach returns the z for which a standard normal lies within ∓z with the given probability.
func normalReach(level float64) (float64, error) {
	if !(level > 0 && level < 1) {
		return 0, fault.WrongValue("level", level, "above 0 and below 1")
	}
	return -distuv.UnitNormal.Quantile((1 - level) / 2), nil
}

func (s *Study) interval(ctx context.Context, x Array, level float64, noisy bool) (Array, error) {
	z, err := normalReach(level)
	if err != nil {
		return Array{}, err
	}
	return s.perOutput(ctx, x, 2, false, func(team *work.Team, fit *ensemble.Fit, u linalg.Matrix) [][]float64 {
		return pair(fit.Interval(team, u, z, noisy))
	})
}

// Gradient returns the gradient of Mean at each row of x, in the user's units, for one output after another.
// Steps between regions do not count, and it is 0 along a choice.
func (s *Study) Gradient(ctx context.Context, x Array) (Array, error) {
	c := s.settings()
	gradient, err := s.predict(ctx, x, len(c.Outputs)*len(c.Space), func(j *engine.Job, x array.Array, u linalg.Matrix,
		dst array.Array) {
		for k := range c.Outputs {
			slopes := j.Fit(k).Gradient(j.Team, u)
			gradient := j.Settings.Space.Gradient(x, linalg.Wrap(slopes.Data, len(slopes.Data), 1))
			if j.Unknown(k) {
				floats.Scale(math.NaN(), gradient.Data)
			}
			for i := range x.Rows {
				copy(dst.Row(i)[k*x.Cols:], gradient.Row(i))
			}
		}
	})
	return Array(c.Space.SlopesOf(x.Cols, array.Array(gradient))), err
}

// Score returns a column with the drop in weighted mean variance that a run at each row of x would bring,
// in units of y², or of (ln y)² with log_output. With several outputs it is the weighted sum of the shares by which
// their variances drop. It takes no account of pending points.
func (s *Study) Score(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 1, func(j *engine.Job, _ array.Array, u linalg.Matrix, dst array.Array) {
		copy(dst.Data, j.Score(u))
	})
}

// Region returns, for each output, the label of each point's region, and then the probabilities that it lies there.
func (s *Study) Region(ctx context.Context, x Array) (Array, error) {
	return s.perOutput(ctx, x, 2, true, func(team *work.Team, fit *ensemble.Fit, u linalg.Matrix) [][]float64 {
		labels, certainty := fit.Model.Locate(team, u)
		return pair(column(labels).Data, certainty)
	})
}

// Probability returns a column with the chance that every limit is met at each row of x.
func (s *Study) Probability(ctx context.Context, x Array) (Array, error) {
	if !s.snapshot().Settings.Limited() {
		return Array{}, fault.Argument("probability needs limits, on one output at least")
	}
	return s.predict(ctx, x, 1, func(j *engine.Job, _ array.Array, u linalg.Matrix, dst array.Array) {
		copy(dst.Data, j.Probability(j.Team, u))
	})
}

// FailureProbability returns a column with the chance that a run at each row of x gives no result.
func (s *Study) FailureProbability(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 1, func(j *engine.Job, _ array.Array, u linalg.Matrix, dst array.Array) {
		copy(dst.Data, j.Failure(j.Team, u))
	})
}

// Allowed returns a column with 1 for each row of x that is within the bounds and meets the constraints, and otherwise
// 0.
func (s *Study) Allowed(ctx context.Context, x Array) (Array, error) {
	return s.query(ctx, x, 1, func(j *engine.Job, x array.Array, _ linalg.Matrix, dst array.Array) {
		for _, row := range array.Where(j.Whole().Allows(x)) {
			dst.Data[row] = 1
		}
	})
}
