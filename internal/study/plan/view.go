package plan

import (
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/field"
	"libpalc/internal/model/posterior"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/inverse"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// View is a study at one moment, to read from.
type View struct {
	Settings *settings.Settings
	Ledger   *ledger.Ledger
	// Domain is what answers are about: the points that may be run, at the last level of any fidelity.
	Domain *domain.Domain
	// Fit returns the model of an output, and Training what it learns from. Fields are counted after the numbers.
	// They are called only if one is needed.
	Fit      func(output int) *ensemble.Fit
	Training func(output int) *Training
	// Derived returns what predicts an output from its field, or nil if that does not help.
	Derived func(output int) *field.Derived
	// Record returns what the runs gave, from which the conditions on a design follow.
	Record func() *condition.Record
	// ToUnit maps the user's points to the model's.
	ToUnit func(array.Array) linalg.Matrix
}

// Points returns those of some runs.
func (v View) Points(runs []ledger.Run) array.Array {
	return ledger.Points(runs, len(v.Settings.Space))
}

// Unknown reports whether an output has nothing to be predicted from. Its units are then unknown, so any answer would
// be made up.
func (v View) Unknown(output int) bool {
	return len(v.Ledger.Having(output)) == 0 && v.Settings.Model.Given == nil
}

// CheckResults returns an error if an output with a limit, or one of some others, has no result to be predicted from.
func (v View) CheckResults(others ...int) error {
	for k, output := range v.Settings.Outputs {
		if (slices.Contains(others, k) || output.Limited()) && v.Unknown(k) {
			return fault.Argument("the answer depends on the output %q, which has no result yet", output.Name)
		}
	}
	return v.CheckLevel()
}

// CheckTargets is CheckResults for the outputs and the fields of some targets.
func (v View) CheckTargets(targets []settings.Target) error {
	var outputs []int
	for _, t := range targets {
		outputs = append(outputs, t.Output)
		if t.Field >= 0 && len(v.HavingField(t.Field)) == 0 {
			return fault.Argument("the answer depends on the field %q, which has no result yet", t.Name)
		}
	}
	return v.CheckResults(outputs...)
}

// Limited lists the outputs that have a limit.
func (v View) Limited() []int {
	outputs := v.Settings.Outputs
	return slices.DeleteFunc(linalg.Indices(len(outputs)), func(k int) bool { return !outputs[k].Limited() })
}

// Weak lists those of some outputs that the model predicts little better than a constant.
func (v View) Weak(team *work.Team, outputs []int) (names []string) {
	reference := v.Reference(team)
	for k, output := range v.Settings.Outputs {
		if slices.Contains(outputs, k) && v.Fit(k).Weak(team, v.Results(k), reference.X, reference.Weights) {
			names = append(names, output.Name)
		}
	}
	return names
}

// Models returns the view as package inverse takes it.
func (v View) Models(allowed *domain.Domain) inverse.Models {
	s := v.Settings
	m := inverse.Models{
		Settings: s, Domain: allowed, Starts: v.Starts(), Listed: s.Pool.Rows > 0,
		Record: v.Record(), Derived: v.Derived, ToUnit: v.ToUnit,
		Field:  func(f int) *field.Model { return v.Field(f).Field.Model },
		Number: func(k int) *posterior.Number { return &v.Fit(k).Number }, Unknown: v.Unknown,
	}
	return m
}

// Starts returns the points that a search for a design begins at: the latest runs, and any pool.
func (v View) Starts() array.Array {
	const mostRuns = 128
	observed := v.Ledger.Observed
	return array.Stack(v.Points(observed[max(len(observed)-mostRuns, 0):]), v.Settings.Pool)
}
