package plan

import (
	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// View is a study at one moment, to read from.
type View struct {
	Settings *settings.Settings
	Ledger   *ledger.Ledger
	Domain   *domain.Domain
	// Fit returns the model of an output. It is called only if one is needed.
	Fit func(output int) *ensemble.Fit
	// ToUnit maps the user's points to the model's.
	ToUnit func(array.Array) linalg.Matrix
}

// Points returns those of some runs.
func (v View) Points(runs []ledger.Run) array.Array {
	return ledger.Points(runs, len(v.Settings.Space))
}

// Probability returns the chance that every limit is met at each row of u. The outputs' errors count as independent.
func (v View) Probability(team *work.Team, u linalg.Matrix) []float64 {
	work.Must(v.CheckResults(-1))
	return v.probability(team, u)
}

// CheckResults returns an error if an output with a limit, or the objective, has nothing to be predicted from.
// Its units are then unknown, so any answer would be made up. objective may be −1.
func (v View) CheckResults(objective int) error {
	for k, output := range v.Settings.Outputs {
		if (k == objective || output.Limited()) && len(v.Ledger.Having(k)) == 0 && v.Settings.Model.Given == nil {
			return fault.Argument("the answer depends on the output %q, which has no result yet", output.Name)
		}
	}
	return nil
}

func (v View) probability(team *work.Team, u linalg.Matrix) []float64 {
	chance := linalg.Filled(u.Rows, 1)
	for k, output := range v.Settings.Outputs {
		if output.Limited() {
			floats.Mul(chance, v.Fit(k).Chance(team, u, output.Lower, output.Upper))
		}
	}
	return chance
}

// Weak lists the outputs that the model predicts little better than a constant.
func (v View) Weak(team *work.Team) (names []string) {
	reference := v.Reference(team)
	for k, output := range v.Settings.Outputs {
		y := ledger.Results(linalg.Pick(v.Ledger.Observed, v.Ledger.Having(k)), len(v.Settings.Outputs)).Column(k)
		if v.Fit(k).Weak(team, y, reference.X, reference.Weights) {
			names = append(names, output.Name)
		}
	}
	return names
}
