package plan

import (
	"cmp"
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/levels"
)

// Training is what an output's model learns from.
type Training struct {
	// Observed lists the runs: those with a result, at a level that helps.
	Observed []int
	ensemble.Runs
	// Log means that the results are logarithms.
	Log bool
	// Levels has each cheap level of a fidelity.
	Levels []levels.Level
}

// Having returns the observed runs that an output's model learns from.
func (v View) Having(output int) []int { return v.Training(output).Observed }

// HavingField is Having for a field.
func (v View) HavingField(f int) []int { return v.Having(len(v.Settings.Outputs) + f) }

// Field returns the fit of one.
func (v View) Field(f int) *ensemble.Fit { return v.Fit(len(v.Settings.Outputs) + f) }

// Results returns those of a number that its model learns from, in the user's units.
func (v View) Results(output int) []float64 {
	t := v.Training(output)
	y := t.First()
	for i := 0; i < len(y) && t.Log; i++ {
		y[i] = min(max(math.Exp(y[i]), 1/array.MaxMagnitude), array.MaxMagnitude)
		if r := v.Ledger.Observed[t.Observed[i]]; v.Settings.Space.IsDearest(r.X) && !math.IsNaN(r.Y[output]) {
			y[i] = r.Y[output]
		}
	}
	return y
}

// Agreement returns a cheap level's best correlation with the last, over the outputs and fields, or NaN if that is not
// known yet.
func (v View) Agreement(level int) float64 {
	var all []float64
	for k := range v.Settings.AllNames() {
		all = append(all, v.Training(k).Levels[level].Agreement)
	}
	return slices.MaxFunc(all, cmp.Compare) // which puts NaN first
}

// Dear returns the places, in a list of observed runs, of those at the last level.
func (v View) Dear(runs []int) []int {
	return slices.DeleteFunc(linalg.Indices(len(runs)), func(i int) bool {
		return !v.Settings.Space.IsDearest(v.Ledger.Observed[runs[i]].X)
	})
}
