package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
)

// covariance is diag(white) + patternsᵀ·patterns, over some readings.
type covariance struct {
	white    []float64
	patterns linalg.Matrix
}

// fieldError returns the covariance of the surrogate's error in a source's readings, about the points u.
//
// Most of that error is correlated along the field, so many readings do not average it away. What matters is the part
// that looks like a change of the inputs. Each run shows how large that is: the error that it has when it is left out
// would move the inputs by a step δ. So the first patterns are the slopes at u times each run's δ. The rest of the
// error counts twice, as the runs' own errors and as white, since a new error is only partly like theirs.
//
// noises has the variance of each reading's noise.
func (s *source) fieldError(team *work.Team, u linalg.Matrix, columns []int, noises []float64) covariance {
	const mostRuns, leastRest, priorPrecision = 40, 0.1, 12 // the last is that of an even spread from 0 to 1
	c := covariance{white: s.surrogateVariances(team, u), patterns: linalg.New(0, len(s.means))}
	runs := slices.DeleteFunc(linalg.Indices(s.model.X.Rows), func(run int) bool { return s.model.Variances[run] <= 0 })
	runs = runs[max(len(runs)-mostRuns, 0):]
	if len(runs) == 0 || len(columns) == 0 {
		return c
	}
	weights := floats.AddTo(make([]float64, len(noises)), noises, c.white)
	for v, variance := range weights {
		weights[v] = 1 / math.Sqrt(variance)
	}
	errors := s.model.LeftOutErrors(runs).TakeColumns(s.kept)
	scaleColumns(errors, weights)
	expected := 0.0
	for v, variance := range c.white {
		expected += float64(len(runs)) * variance * weights[v] * weights[v]
	}
	floats.Scale(math.Sqrt(expected)/(floats.Norm(errors.Data, 2)+1e-300), errors.Data)
	explained := 0.0
	c.patterns = linalg.New(len(runs), len(weights))
	for i, run := range runs {
		slopes := s.slopes(team, s.model.X.Row(run), columns)
		scaleColumns(slopes, weights)
		step, precision := slopes.Apply(errors.Row(i)), slopes.Gram()
		for k := range step {
			precision.Row(k)[k] += priorPrecision
		}
		linalg.SolveSymmetric(team, precision, step)
		explained += math.Pow(floats.Norm(slopes.Transposed().Apply(step), 2), 2) / (expected + 1e-300)
		floats.Scale(1/math.Sqrt(float64(len(runs))), step)
		s.slopes(team, u.Row(i%u.Rows), columns).Transposed().ApplyTo(c.patterns.Row(i), step)
	}
	rest := max(1-explained, leastRest)
	floats.Scale(rest, c.white)
	for i := range errors.Rows {
		floats.Div(errors.Row(i), weights)
	}
	floats.Scale(math.Sqrt(rest/float64(len(runs))), errors.Data)
	c.patterns = linalg.Stack(c.patterns, errors)
	return c
}

// surrogateVariances returns each reading's, on average over the points u. It is evened out over the readings of a
// kind, since the model knows less well where it errs than by how much.
func (s *source) surrogateVariances(team *work.Team, u linalg.Matrix) []float64 {
	_, sd := s.predict(team, u)
	variances := sd.Transposed().WeightedSquares(linalg.Filled(u.Rows, 1/float64(u.Rows)))
	means, counts := make([]float64, s.kinds), make([]float64, s.kinds)
	for v, variance := range variances {
		means[s.kind(v)] += variance
		counts[s.kind(v)]++
	}
	for v, variance := range variances {
		variances[v] = (variance + means[s.kind(v)]/counts[s.kind(v)]) / 2
	}
	return variances
}

func scaleColumns(m linalg.Matrix, factors []float64) {
	for i := range m.Rows {
		floats.Mul(m.Row(i), factors)
	}
}

// beside returns the covariance of two sets of readings whose patterns go together.
func (c covariance) beside(other covariance) covariance {
	rows := max(c.patterns.Rows, other.patterns.Rows)
	both := covariance{slices.Concat(c.white, other.white), linalg.New(rows, len(c.white)+len(other.white))}
	both.patterns.Copy(c.patterns)
	for i := range other.patterns.Rows {
		copy(both.patterns.Row(i)[len(c.white):], other.patterns.Row(i))
	}
	return both
}

// principal returns the same covariance of some patterns in fewer of them, which are orthogonal once each reading is
// in its unit. It leaves out those that are below a share of the first, and also returns the variance of each.
func principal(patterns linalg.Matrix, units []float64, leastShare float64) (linalg.Matrix, []float64) {
	if patterns.Rows == 0 {
		return patterns, nil
	}
	scaled := patterns.Clone()
	for i := range scaled.Rows {
		floats.Div(scaled.Row(i), units)
	}
	variances, vectors := linalg.Eigen(scaled.Gram())
	count := floats.Count(func(variance float64) bool { return variance > leastShare*variances[0] }, variances)
	return vectors.Slice(0, count).Times(patterns), variances[:count]
}

// discrepancy returns the covariance of a solver's own error, at a size of 1 in the given units (Kennedy and O'Hagan,
// 2001). Half of it is smooth over some features of the readings. Half looks like a change of the inputs, along some
// slopes: the measurements cannot show that part, so it is taken to be as large as the part that they can.
func discrepancy(features, slopes linalg.Matrix, units []float64) covariance {
	const mostPatterns, white, weakest = 20, 0.01, 1e-6
	n := features.Rows
	c := covariance{white: linalg.Filled(n, 0.5), patterns: linalg.New(0, n)}
	for c.patterns.Rows < mostPatterns && floats.Max(c.white) > white/10 { // Cholesky's method, with pivots
		pivot, pattern := floats.MaxIdx(c.white), linalg.New(1, n)
		for v := range n {
			pattern.Data[v] = smoothCorrelation(features.Row(v), features.Row(pivot)) / 2
		}
		for k := range c.patterns.Rows {
			floats.AddScaled(pattern.Data, -c.patterns.Row(k)[pivot], c.patterns.Row(k))
		}
		floats.Scale(1/math.Sqrt(c.white[pivot]), pattern.Data)
		for v, value := range pattern.Data {
			c.white[v] = max(c.white[v]-value*value, 0)
		}
		c.patterns = linalg.Stack(c.patterns, pattern)
	}
	scaleColumns(c.patterns, units)
	for v, unit := range units {
		c.white[v] = (c.white[v] + white) * unit * unit
	}
	tangents, variances := principal(slopes, units, weakest)
	for k, variance := range variances {
		floats.Scale(math.Sqrt(float64(n)/(2*variance*float64(len(variances)))), tangents.Row(k))
	}
	c.patterns = linalg.Stack(c.patterns, tangents)
	return c
}

// smoothCorrelation mixes a short length and a long one, for features that span 1.
func smoothCorrelation(a, b []float64) float64 {
	const short, long = 0.15, 0.6
	squared := design.SquaredDistance(a, b)
	return (math.Exp(-squared/(2*short*short)) + 2*math.Exp(-squared/(2*long*long))) / 3
}

// features returns a row for each reading, with its place's coordinates, which each span 1.
func (m Models) features(s *source) linalg.Matrix {
	where := m.coordinates(s.Part)
	if where.Rows == 0 {
		features := linalg.New(len(s.sources), 1)
		for k, v := range s.sources {
			features.Data[k] = float64(v/s.kinds) / float64(s.Size/s.kinds)
		}
		return features
	}
	own, features := m.Settings.Fields[s.Field].Where, array.New(len(s.sources), where.Cols)
	for j := range where.Cols {
		span := floats.Max(own.Column(j)) - floats.Min(own.Column(j)) + 1e-300
		for k, v := range s.sources {
			features.Row(k)[j] = (where.Row(v / s.Components)[j] - own.Data[j]) / span
		}
	}
	return asMatrix(features)
}
