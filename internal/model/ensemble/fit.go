package ensemble

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/transform"
)

// Fit is a fitted model. Its methods take points in the unit cube, and answer in the user's units.
type Fit struct {
	Model partition.Model
	Scale transform.Scale
	// Calibration is what Model applies to its GPs' variances.
	Calibration mixture.Calibration
	// Guide is nil, or a second opinion. It is in all the methods, but not in Model.
	Guide *Guide

	x       linalg.Matrix
	rows    []int  // the model's row for each run
	suspect []bool // by row; may be nil
	heldOut linalg.Matrix
}

// newFit blends the stage's models of the first n rows.
func newFit(team *work.Team, settings Settings, st *stage, s sample, n int) *Fit {
	const cloudPoints = 384
	data := st.data(s, n)
	cloud := design.Halton(settings.random(forChecking, 0), cloudPoints, data.X.Cols)
	for i := range cloudPoints / 3 * data.X.Cols { // wild swings are widest on the faces
		cloud.Data[i] = max(0, min(2*cloud.Data[i]-0.5, 1))
	}
	weights := st.scores.Weights(func(e int) bool { return st.models[e] != nil })
	b := newBlend(st.models, weights, wildMembers(team, st.models, weights, data.Y, cloud))
	b.calibration = mixture.Calibrate(data, st.scores.Widening(settings.priorWidening(data.X)))

	fit := &Fit{Model: b, Scale: st.scale, Calibration: b.calibration, x: data.X}
	fit.suspect = farSuspects(st.scale.Gaps, s.y[:n])
	for _, spike := range st.spikes {
		b.islands = append(b.islands, newIsland(team, s.standardised(n, st.scale), spike.Row))
		fit.suspect[spike.Row] = true
	}
	return fit
}

// farSuspects marks the results across a gap, unless they are many and all different: that is a regime of its own.
func farSuspects(gaps transform.Gaps, y []float64) []bool {
	const fewShare = 10
	far := slices.DeleteFunc(slices.Clone(y), func(value float64) bool { return !gaps.Far(value) })
	slices.Sort(far)
	distinct := len(slices.Compact(slices.Clone(far)))
	suspect := make([]bool, len(y))
	for i, value := range y {
		suspect[i] = gaps.Far(value) && (fewShare*distinct <= len(y) || 2*distinct <= len(far))
	}
	return suspect
}

// Suspects returns the runs whose results look wrong.
func (f *Fit) Suspects() (runs []int) {
	for run, row := range f.rows {
		if f.suspect != nil && f.suspect[row] {
			runs = append(runs, run)
		}
	}
	return runs
}

// Mean returns the prediction at each row of x, in O(n) a point. On a log scale it is the median.
func (f *Fit) Mean(team *work.Team, x linalg.Matrix) []float64 {
	mean, _ := mixture.Mean(team, f.Model, x)
	for i, standard := range mean {
		mean[i] = f.Scale.Value(standard)
	}
	if f.Guide != nil {
		return f.Guide.Blend(team, x, mean)
	}
	return mean
}

// Standard is Mean on the model's scale.
func (f *Fit) Standard(team *work.Team, x linalg.Matrix) []float64 {
	if f.Guide == nil {
		mean, _ := mixture.Mean(team, f.Model, x)
		return mean
	}
	mean := f.Mean(team, x)
	for i, value := range mean {
		mean[i] = f.Scale.Threshold(value)
	}
	return mean
}

// Marginals calls body, in parallel, with the distribution of the response at each row of x, on the model's scale.
func (f *Fit) Marginals(team *work.Team, x linalg.Matrix, body func(row int, m mixture.Marginal)) {
	if f.Guide == nil {
		mixture.Marginals(team, f.Model, x, body)
		return
	}
	blended := f.Standard(team, x)
	mixture.Marginals(team, f.Model, x, func(row int, m mixture.Marginal) {
		m.Shrink(f.Guide.Shrinkage * f.Guide.Shrinkage)
		own, _ := m.Moments()
		m.Shift(blended[row] - own)
		body(row, m)
	})
}

// Predict returns the prediction at each row of x, and the standard deviation of the response without its noise.
func (f *Fit) Predict(team *work.Team, x linalg.Matrix) (mean, sd []float64) {
	mean, sd = mixture.Predict(team, f.Model, x)
	for i, standard := range mean {
		mean[i], sd[i] = f.Scale.Value(standard), f.Scale.Deviation(standard, sd[i])
	}
	if f.Guide != nil {
		return f.Guide.Blend(team, x, mean), floats.ScaleTo(sd, f.Guide.Shrinkage, sd)
	}
	return mean, sd
}

// Interval returns the mixture's quantiles that stand for ∓z in a standard normal, of a result if noisy.
func (f *Fit) Interval(team *work.Team, x linalg.Matrix, z float64, noisy bool) (lower, upper []float64) {
	lower, upper = make([]float64, x.Rows), make([]float64, x.Rows)
	f.Marginals(team, x, func(i int, m mixture.Marginal) {
		if noisy {
			m.AddNoise()
		}
		lower[i], upper[i] = f.Scale.Value(m.Quantile(-z)), f.Scale.Value(m.Quantile(z))
	})
	return lower, upper
}

// Chance returns the probability that the response lies between two limits, at each row of x.
func (f *Fit) Chance(team *work.Team, x linalg.Matrix, lower, upper float64) []float64 {
	chance := make([]float64, x.Rows)
	f.Marginals(team, x, func(i int, m mixture.Marginal) {
		chance[i] = m.Between(f.Scale.Threshold(lower), f.Scale.Threshold(upper))
	})
	return chance
}

// Margin returns how far a value on the model's scale lies inside two limits. It is negative outside.
func (f *Fit) Margin(standard, lower, upper float64) float64 {
	return min(standard-f.Scale.Threshold(lower), f.Scale.Threshold(upper)-standard)
}

// Gradient returns the gradient of Mean at each row of x. Steps between regions do not count.
func (f *Fit) Gradient(team *work.Team, x linalg.Matrix) linalg.Matrix {
	gradient := mixture.Gradient(team, f.Model, x)
	mean, _ := mixture.Mean(team, f.Model, x)
	for i, standard := range mean {
		for j := range x.Cols {
			gradient.Row(i)[j] *= f.Scale.Slope(standard)
		}
	}
	if f.Guide != nil {
		guide := Slopes(x, func(x linalg.Matrix) linalg.Matrix { return linalg.Wrap(f.Guide.At(team, x), x.Rows, 1) })
		floats.AddScaled(gradient.Data, f.Guide.Share, floats.SubTo(guide.Data, guide.Data, gradient.Data))
	}
	return gradient
}

// LeaveOneOut returns a row for each run: its mean and deviation, noise included, as the others predict it.
func (f *Fit) LeaveOneOut(team *work.Team) linalg.Matrix {
	if f.heldOut.Cols == 0 {
		mean, deviation := mixture.LeaveOneOut(team, f.Model.Assignments(), len(f.rows))
		heldOut := linalg.New(len(f.rows), 2)
		for i, row := range f.rows {
			heldOut.Row(i)[0], heldOut.Row(i)[1] = f.Scale.Value(mean[row]),
				f.Scale.Deviation(mean[row], deviation[row]*deviation[row])
		}
		f.heldOut = heldOut
	}
	return f.heldOut
}
