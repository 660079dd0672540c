package answer

import (
	"slices"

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

// Front returns the designs that no other beats in every objective, in order of the first.
func Front(team *work.Team, v plan.View) (front Designs) {
	const directions, generations, caution = 200, 60, 0.25
	s := v.Settings
	if len(s.Tradeoffs) == 0 {
		work.Abort(fault.Argument(`front needs two to four objectives, each with "minimize" or "maximize"`))
	}
	work.Must(v.CheckResults(s.Sought()...))
	front.X = v.Front(team, s.Random(settings.ForQuestion, 0), v.Domain, directions, generations, caution)
	if front.X.Rows == 0 {
		work.Abort(fault.Argument("no run and no candidate is within the bounds and the constraints"))
	}
	front.Mean, front.Deviation = Predict(team, v, front.X)
	if front.Probability = v.Probability(team, v.ToUnit(front.X)); slices.Max(front.Probability) < likely {
		front.Warnings = []string{"no design is likely to meet the limits; these are the nearest"}
	}
	front.Warnings = append(front.Warnings, WeakNotes(v.Weak(team, append(v.Limited(), s.Sought()...)))...)
	return front
}
