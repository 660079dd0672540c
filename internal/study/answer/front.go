package answer

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// Designs is Design with a row for each of several.
type Designs struct {
	X, Mean, Deviation array.Array
	Probability        []float64
	Warnings           []string
}

// unbeaten returns the rows of x that no other beats in the predictions that the user sees.
func unbeaten(team *work.Team, v plan.View, x array.Array) []int {
	mean, _ := Predict(team, v, x)
	scores := array.New(x.Rows, len(v.Settings.Tradeoffs)+1)
	for j, t := range v.Settings.Tradeoffs {
		column := mean.Column(t.Output)
		floats.Scale(t.Direction, column)
		scores.SetColumn(j, column)
	}
	return plan.Undominated(scores)
}

// Front returns the designs that no other beats in every objective, in order of the first.
func Front(team *work.Team, v plan.View) (front Designs) {
	const directions, generations = 200, 60
	z := distuv.UnitNormal.Quantile(sure)
	caution := plan.Caution{Objectives: 0.25, Limits: z, Zones: z}
	s := v.Settings
	if len(s.Tradeoffs) == 0 {
		work.Abort(fault.Argument(`front needs two to four objectives, each with "minimize" or "maximize"`))
	}
	work.Must(v.CheckResults(s.Sought()...))
	front.X = v.Front(team, s.Random(settings.ForQuestion, 0), v.Domain, directions, generations, caution)
	if front.X.Rows == 0 {
		work.Abort(fault.Argument("no run and no candidate is within the bounds and the constraints"))
	}
	front.X = front.X.Take(unbeaten(team, v, front.X))
	front.Mean, front.Deviation = Predict(team, v, front.X)
	front.Probability = v.Conditions(team, s.Sought()...).Chance(team, v.ToUnit(front.X))
	if slices.Max(front.Probability) < likely {
		front.Warnings = []string{"no design is likely to meet the limits; these are the nearest"}
	}
	front.Warnings = append(front.Warnings, WeakNotes(v.Weak(team, append(v.Limited(), s.Sought()...)))...)
	front.Warnings = append(front.Warnings, asideNotes(v)...)
	return front
}
