package plan

import (
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/posterior"
	"libpalc/internal/study/settings"
)

// question returns one that needs some outputs, beside those with limits.
func (v View) question(needed []int) condition.Question {
	number := func(k int) *posterior.Number { return &v.Fit(k).Number }
	return condition.Question{Ranges: v.Settings.Ranges(), Number: number, Needed: needed}
}

// Conditions returns what a design must meet: the limits, and a result for them and for the further outputs needed.
func (v View) Conditions(team *work.Team, needed ...int) condition.Set {
	return v.Record().Conditions(team, v.question(needed))
}

// Probability returns the chance that a run at each row of u would show every limit to be met.
func (v View) Probability(team *work.Team, u linalg.Matrix) []float64 {
	work.Must(v.CheckResults())
	return v.Conditions(team).Chance(team, u)
}

// Failure returns the chance that a run at each row of u fails, or lacks a result that the limits or the goal need.
func (v View) Failure(team *work.Team, u linalg.Matrix) []float64 {
	failure := make([]float64, u.Rows)
	for _, zone := range v.Record().Zones(team, v.question(v.Settings.Sought())) {
		for i, missing := range zone.Missing(team, u) {
			failure[i] += missing * (1 - failure[i])
		}
	}
	return failure
}

// needs returns what every run must give to serve the goal. For accuracy, any output will do.
func (v View) needs() condition.Question {
	if v.Settings.Goal == settings.Accuracy {
		return condition.Question{}
	}
	return v.question(v.Settings.Sought())
}

// conditions returns those of the goal. It fits the outputs that have limits.
func (b *batch) conditions() condition.Set { return b.Conditions(b.team, b.Settings.Sought()...) }

// giving returns where runs give one output. Fields are counted after the numbers.
func (b *batch) giving(output int) condition.Set {
	return condition.Set{Zones: b.Record().Zones(b.team, condition.Question{Needed: []int{output}})}
}
