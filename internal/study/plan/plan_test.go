package plan_test

import (
	"math"
	"testing"

	"libpalc/internal/study/engine"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

func TestEachGoalSendsItsRunWhereItShould(t *testing.T) {
	bowl := func(x []float64) float64 { return math.Cosh(3*x[0]-1) + math.Cosh(3*x[1]-2) }
	for goal, want := range map[string]float64{"minimize": 2, "limit": 3, "maximize": 2 * math.Cosh(2)} {
		options := settings.Options{"goal": goal}
		if goal == "limit" {
			options["limits"] = []float64{math.Inf(-1), want}
		}
		studykit.Compute(t, studykit.Square(t, options), studykit.Runs(20, bowl), func(j *engine.Job) {
			runs := plan.Next(j.Team, j.View, j.Domain, new(plan.Opening), 1)
			testkit.Close(t, "the result for the goal "+goal, bowl(runs[0].X), want, 0.1)
		})
	}
}
