package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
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

// Limits returns an output's limits as its model should see them. A result that equals a limit meets it, but a model
// would give that even odds. So where results lie on a limit, it moves halfway to the nearest one beyond it.
func (v View) Limits(output int) (lower, upper float64) {
	own, y := v.Settings.Outputs[output], v.Results(output)
	moved := func(limit, side float64) float64 {
		if !slices.Contains(y, limit) {
			return limit
		}
		gap := math.Inf(1)
		for _, value := range y {
			if beyond := side * (value - limit); beyond > 0 {
				gap = min(gap, beyond)
			}
		}
		if math.IsInf(gap, 1) {
			gap = v.Fit(output).Scale.Spread
		}
		ties := len(slices.DeleteFunc(slices.Clone(y), func(value float64) bool { return value != limit }))
		if ties == 1 {
			gap *= 1e-3 // a single one may be chance
		}
		return limit + side*gap/2
	}
	return moved(own.Lower, -1), moved(own.Upper, 1)
}

// Probability returns the chance that every limit is met at each row of u. The outputs' errors count as independent.
func (v View) Probability(team *work.Team, u linalg.Matrix) []float64 {
	work.Must(v.CheckResults())
	return v.probability(team, u)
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
		if outputs = append(outputs, t.Output); t.Field >= 0 && len(v.HavingField(t.Field)) == 0 {
			return fault.Argument("the answer depends on the field %q, which has no result yet", t.Name)
		}
	}
	return v.CheckResults(outputs...)
}

func (v View) probability(team *work.Team, u linalg.Matrix) []float64 {
	chance := linalg.Filled(u.Rows, 1)
	for _, k := range v.Limited() {
		lower, upper := v.Limits(k)
		floats.Mul(chance, v.Fit(k).Chance(team, u, lower, upper))
	}
	return chance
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
func (v View) Models(team *work.Team, allowed *domain.Domain) inverse.Models {
	const mostStarts = 128
	s, observed := v.Settings, v.Ledger.Observed
	m := inverse.Models{
		Settings: s, Domain: allowed, Starts: v.Points(observed[max(len(observed)-mostStarts, 0):]),
		Limits: v.Limits, Derived: v.Derived, ToUnit: v.ToUnit,
		Field:  func(f int) *field.Model { return v.Field(f).Field.Model },
		Number: func(k int) *posterior.Number { return &v.Fit(k).Number }, Unknown: v.Unknown,
	}
	if m.Listed = s.Pool.Rows > 0; m.Listed {
		if m.Starts = array.Stack(m.Starts, s.Pool); !slices.Contains(allowed.Allows(m.Starts), true) {
			work.Abort(fault.Argument("no run and no candidate is within the bounds and the constraints"))
		}
	}
	return m
}
