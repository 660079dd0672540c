package engine

import (
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/field"
	"libpalc/internal/model/levels"
	"libpalc/internal/model/transform"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/plan"
)

// training returns what an output's model learns from. Fields are counted after the numbers.
func (j *Job) training(output int) *plan.Training {
	f := &j.current().outputs[output]
	if f.training != nil && f.trainedOn == len(j.Ledger.Observed) {
		return f.training
	}
	t := &plan.Training{}
	t.Observed, t.Results, t.Log = j.results(output)
	if t.Log {
		t.Results = t.Logarithm()
	}
	if j.Settings.Space.Fidelity() >= 0 {
		j.align(t, f)
	}
	if output < len(j.Settings.Outputs) && j.Settings.Outputs[output].Summary != "" {
		j.addBounds(output, t, f)
	}
	for i, noise := range t.Noise {
		if noise == nil && j.Settings.Exact {
			t.Noise[i] = make([]float64, t.Kinds)
		}
	}
	runs := linalg.Pick(j.Ledger.Observed, t.Observed)
	t.X, t.Given = j.ToUnit(j.Points(runs)), given(runs)
	f.training, f.trainedOn = t, len(j.Ledger.Observed)
	return t
}

// results returns the observed runs that gave an output, what they gave, and whether that is to go on a log scale.
func (j *Job) results(output int) (observed []int, results transform.Results, log bool) {
	s, m := j.Settings, len(j.Settings.Outputs)
	if output < m {
		observed = j.Ledger.Having(output)
		runs := linalg.Pick(j.Ledger.Observed, observed)
		results = transform.Numbers(ledger.Results(runs, m).Column(output), ledger.Noise(runs, m).Column(output))
		return observed, results, s.Outputs[output].Log
	}
	own := s.Fields[output-m]
	observed, results.Kinds = j.Ledger.HavingField(output-m), own.Kinds
	for _, r := range linalg.Pick(j.Ledger.Observed, observed) {
		results.Y, results.Noise = append(results.Y, r.Fields[output-m]), append(results.Noise, own.NoiseIn(r.Noise))
	}
	return observed, results, own.Log && results.Positive()
}

// align puts the cheap levels on the scale of the last, and leaves out those that would mislead.
func (j *Job) align(t *plan.Training, f *outputFit) {
	inputs, runs := j.Settings.Space, linalg.Pick(j.Ledger.Observed, t.Observed)
	fidelity := inputs.Fidelity()
	all := levels.Runs{
		X: inputs.ToUnit(inputs.AtLastLevel(j.Points(runs))), Last: int(inputs[fidelity].To), Results: t.Results,
		Given: given(runs),
	}
	for i, r := range runs {
		all.Levels = append(all.Levels, int(r.X[fidelity]))
		if !r.Learnt && !inputs.IsDearest(r.X) { // a table may come at any time
			all.Given = max(all.Given, i+1)
		}
	}
	standIn, earlier := f.fitter.Settings.StandIn(j.Team, all), f.standIns
	remembered := map[string][][]float64{}
	t.Levels = levels.Judge(all, func(runs []int, x linalg.Matrix) [][]float64 {
		key := fmt.Sprint(runs, x.Data, t.Log)
		remembered[key] = earlier[key]
		if remembered[key] == nil {
			remembered[key] = standIn(runs, x)
		}
		return remembered[key]
	})
	f.standIns = remembered
	kept, aligned := levels.Align(all, t.Levels)
	t.Observed, t.Results = linalg.Pick(t.Observed, kept), aligned
}

// given counts the runs that came before the first that a model chose.
func given(runs []ledger.Run) int {
	if first := slices.IndexFunc(runs, func(r ledger.Run) bool { return r.Learnt }); first >= 0 {
		return first
	}
	return len(runs)
}

// continues reports whether a training goes on from an earlier one, which may be nil.
func continues(t, earlier *plan.Training) bool {
	if earlier == nil {
		return true
	}
	sameRuns := slices.Equal(earlier.Observed, t.Observed[:min(len(earlier.Observed), len(t.Observed))])
	return sameRuns && t.Log == earlier.Log && levels.Same(t.Levels, earlier.Levels)
}

// source returns the field that a derived output comes from.
func (j *Job) source(output int) ensemble.Source {
	own, inputs := j.Settings.Outputs[output], j.Settings.Space
	whole, having := j.Field(own.Field), j.HavingField(own.Field)
	source := ensemble.Source{
		Fit: whole, Derived: field.NewDerived(j.Team, whole.Field.Model, own.Summary, nil, inputs.Columns()),
		Summary: slices.Index(j.Settings.Summaries(own.Field), own.Summary),
	}
	for _, run := range j.Having(output) {
		place, found := slices.BinarySearch(having, run)
		if r := j.Ledger.Observed[run]; !found || !inputs.IsDearest(r.X) || math.IsNaN(r.Y[output]) {
			place = -1
		}
		source.Runs = append(source.Runs, place)
	}
	return source
}
