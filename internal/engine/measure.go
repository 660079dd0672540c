package engine

import (
	"slices"

	"libpalc/internal/acquire"
	"libpalc/internal/array"
	"libpalc/internal/ledger"
	"libpalc/internal/linalg"
	"libpalc/internal/plan"
	"libpalc/internal/space"
	"libpalc/internal/surrogate"
	"libpalc/internal/work"
)

// Reference returns the measure that errors and scores are taken over.
func (j *Job) Reference() acquire.Reference { return plan.Reference(j.Settings, j.ToUnit) }

// Error returns a metric on the test set, or else the model's estimate of it.
func (j *Job) Error(metric surrogate.Metric) float64 {
	if s := j.Settings; s.TestX.Rows > 0 {
		return metric.Of(s.TestY, j.Fit().Mean(j.Pool, j.ToUnit(s.TestX)), nil)
	}
	reference := j.Reference()
	return j.Fit().Error(j.Pool, metric, ledger.Results(j.Ledger.Observed), reference.X, reference.Weights)
}

// Measure adds the current error to the job's learning curve, and reports whether it meets the tolerance.
// That is costly, so unless it is wanted or needed, a large study is measured only at anchors.
func (j *Job) Measure(wanted bool) (met bool) {
	const fewest, alwaysCheap = 3, 200
	s, l := j.Settings, &j.Ledger
	n, tested := len(l.Observed), s.TestX.Rows > 0
	cheap := (n <= alwaysCheap || surrogate.Anchor(n) == n) && !s.Strategy.Passive()
	if n < max(s.Initial, fewest) || !(wanted || s.Tolerance != nil || tested || cheap) {
		return false
	}
	if last := len(l.Curve) - 1; last < 0 || int(l.Curve[last][0]) != n {
		l.Curve = append(slices.Clip(l.Curve), [2]float64{float64(n), j.Error(s.Metric)})
	}
	return s.Tolerance != nil && l.Curve[len(l.Curve)-1][1] <= *s.Tolerance && (tested || surrogate.Telling(ledger.Results(l.Observed)))
}

// Regions returns a row for each region, as surrogate.Fit's Regions does, in the user's units.
func (j *Job) Regions() array.Array {
	var widths []float64
	for _, a := range j.Settings.Space {
		widths = append(widths, a.Width())
	}
	reference := j.Reference()
	table := j.Fit().Regions(j.Pool, j.observed(), reference.X, reference.Weights, widths)
	return array.Array{Rows: table.Rows, Cols: table.Cols, Data: table.Data}
}

// Query checks x, and returns width values for each of its rows, which answer writes chunk by chunk.
func (j *Job) Query(x array.Array, width int, answer func(x array.Array, unit linalg.Matrix, dst array.Array)) array.Array {
	const chunk = 32768
	work.Reserve(x.Rows*width, "the answer")
	work.Must(j.Settings.Space.CheckPoints("x", x, space.MaxOutside))
	j.Fit()
	result := array.New(x.Rows, width)
	for lo := 0; lo < x.Rows; lo += chunk {
		hi := min(lo+chunk, x.Rows)
		clear(j.originals)
		answer(x.Slice(lo, hi), j.ToUnit(x.Slice(lo, hi)), result.Slice(lo, hi))
	}
	return result
}
