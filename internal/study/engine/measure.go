package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/region"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/space"
)

// Errors returns a metric of each output on the test set, or else the models' estimates of it.
func (j *Job) Errors(metric ensemble.Metric) (errors []float64) {
	s := j.Settings
	for k := range s.Outputs {
		if j.Unknown(k) && len(j.Ledger.Observed) > 0 {
			errors = append(errors, math.Inf(1))
			continue
		}
		if s.TestX.Rows > 0 {
			predicted := j.Fit(k).Mean(j.Team, j.ToUnit(s.Space.AtLastLevel(s.TestX)))
			errors = append(errors, metric.Of(s.TestY.Column(k), predicted, nil))
			continue
		}
		reference := j.Reference(j.Team)
		errors = append(errors, j.Fit(k).Error(j.Team, metric, j.Results(k), reference.X, reference.Weights))
	}
	return errors
}

// FieldError estimates the root mean square error over a field's values. It is infinite if there is no result.
func (j *Job) FieldError(f int) float64 {
	if len(j.HavingField(f)) == 0 {
		return math.Inf(1)
	}
	reference := j.Reference(j.Team)
	return j.Field(f).Field.Error(j.Team, reference.X, reference.Weights)
}

// InferredNoise returns the deviation of the noise that an output's model has found for itself, if that matters beside
// its estimated error; and otherwise 0. Fields are counted after the numbers.
func (j *Job) InferredNoise(output int) float64 {
	const fewestRuns, leastShare, leastOfError = 8, 1e-8, 0.5
	t := j.Training(output)
	unknown := slices.ContainsFunc(t.Noise, func(noise []float64) bool { return noise == nil })
	if len(t.Observed) < fewestRuns || !unknown || j.Settings.Model.Given != nil || j.Fit(output).Scale.Flat {
		return 0
	}
	fit, reference := j.Fit(output), j.Reference(j.Team)
	share := fit.NoiseShare(j.Team)
	_, variances := mixture.Predict(j.Team, fit.Model, reference.X)
	matters := share > max(leastShare, leastOfError*leastOfError*floats.Dot(variances, reference.Weights))
	switch {
	case fit.Field != nil && fit.Field.Noise != nil:
		return math.Sqrt(stat.Mean(fit.Field.Noise, nil))
	case !matters:
		return 0
	}
	return math.Sqrt(share) * fit.Scale.Slope(0)
}

// Measure adds the current error to the job's learning curve, and reports whether it meets the tolerance.
// That is costly, so unless it is wanted or needed, a large study is measured only at anchors.
func (j *Job) Measure(wanted bool) (met bool) {
	const fewest, alwaysCheap = 3, 200
	s, l := j.Settings, j.Ledger
	n, tested := len(l.Observed), s.TestX.Rows > 0
	cheap := (n <= alwaysCheap || ensemble.Anchor(n) == n) && !s.Strategy.Passive()
	if n < max(plan.Initial(s, l), fewest) || len(s.Outputs) == 0 || j.CheckLevel() != nil ||
		!(wanted || s.Tolerant || tested || cheap) {
		return false
	}
	if last := len(l.Curve) - 1; last < 0 || int(l.Curve[last][0]) != n {
		row := []float64{float64(n)}
		for _, value := range j.Errors(s.Metric) {
			row = append(row, min(value, array.MaxMagnitude)) // which a file can hold
		}
		l.Curve = append(slices.Clip(l.Curve), row)
	}
	met = s.Tolerant
	for k, output := range s.Outputs {
		met = met && l.Curve[len(l.Curve)-1][1+k] <= output.Tolerance && (tested || ensemble.Informative(j.Results(k)))
	}
	return met
}

// Regions returns a row for each region of an output, as ensemble.Fit's Regions does, with one length for each input.
func (j *Job) Regions(output int) array.Array {
	s, reference := j.Settings.Space, j.Reference(j.Team)
	var widths []float64
	for _, input := range s.Owners() {
		widths = append(widths, s.ColumnWidth(input))
	}
	table := j.Fit(output).Regions(j.Team, j.Training(output).X, reference.X, reference.Weights, widths)
	leading := table.Cols - len(widths)
	var regions array.Array
	for i := range table.Rows {
		lengths := linalg.Filled(len(s), math.Inf(1))
		for column, input := range s.Owners() {
			lengths[input] = min(lengths[input], table.Row(i)[leading+column])
		}
		regions.Append(slices.Concat(table.Row(i)[:leading], lengths)...)
	}
	return regions
}

// Clarity returns, for each row of u, 1 if it surely lies in its region and 0 if it is on a boundary.
func (j *Job) Clarity(output int, u linalg.Matrix) []float64 {
	model, runs := j.Fit(output).Model, j.Training(output).X
	labels, certainty := model.Locate(j.Team, u)
	ofRuns, _ := model.Locate(j.Team, runs)
	return region.Clarity(u, labels, certainty, runs, ofRuns)
}

// LeaveOneOut returns a row for each observation: the mean of each output as the other runs predict it, and then
// the deviation of each. They are NaN where the result is missing, or is of a cheap level.
func (j *Job) LeaveOneOut() array.Array {
	n, m := len(j.Ledger.Observed), len(j.Settings.Outputs)
	table := array.Array{Rows: n, Cols: 2 * m, Data: linalg.Filled(2*n*m, math.NaN())}
	for k := range m {
		heldOut, runs := j.Fit(k).LeaveOneOut(j.Team), j.Having(k)
		for _, i := range j.Dear(runs) {
			table.Row(runs[i])[k], table.Row(runs[i])[m+k] = heldOut.Row(i)[0], heldOut.Row(i)[1]
		}
	}
	return table
}

// Suspects returns the observations of which some result looks wrong.
func (j *Job) Suspects() (runs []int) {
	for k := range j.Settings.AllNames() {
		if having := j.Having(k); len(having) > 0 {
			runs = append(runs, linalg.Pick(having, j.Fit(k).Suspects())...)
		}
	}
	slices.Sort(runs)
	return slices.Compact(runs)
}

// Score returns what a run at each row of u would bring. With one output that is the drop in mean variance,
// and with several the weighted sum of the shares by which theirs drop.
func (j *Job) Score(u linalg.Matrix) []float64 {
	work.Reserve(4096*len(j.Ledger.Observed), "scoring")
	s := j.Settings
	fields := slices.DeleteFunc(linalg.Indices(len(s.Fields)), func(f int) bool { return len(j.HavingField(f)) < 2 })
	aims := j.Aims(linalg.Indices(len(s.Outputs)), fields)
	for k := range aims {
		aims[k].Reference = j.Reference(j.Team)
	}
	switch aims = plan.Balance(j.Team, aims); {
	case len(aims) == 0:
		return make([]float64, u.Rows)
	case len(s.Outputs) == 1 && len(s.Fields) == 0:
		aims[0].Weight = j.Fit(0).Scale.Spread * j.Fit(0).Scale.Spread
	}
	return acquire.Merit(j.Team, aims, acquire.Rule{}, u)
}

// Query checks x, and returns width values for each of its rows, which answer writes chunk by chunk.
func (j *Job) Query(
	x array.Array, width int, answer func(x array.Array, unit linalg.Matrix, dst array.Array),
) array.Array {
	const chunk = 32768
	work.Reserve(x.Rows*width, "the answer")
	x = j.Settings.Space.WithLevel(x)
	work.Must(j.Settings.Space.CheckPoints("x", x, space.MaxOutside))
	result := array.New(x.Rows, width)
	for lo := 0; lo < x.Rows; lo += chunk {
		hi := min(lo+chunk, x.Rows)
		if lo > 0 {
			clear(j.originals)
		}
		answer(x.Slice(lo, hi), j.ToUnit(x.Slice(lo, hi)), result.Slice(lo, hi))
	}
	return result
}
