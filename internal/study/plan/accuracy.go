package plan

import (
	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
	"libpalc/internal/study/settings"
)

// probesDue returns how many of the next q runs go to the largest gaps: every fifth, once the default
// model is sure of itself. Its remaining variance is then worth less than a feature that no run has touched.
func (b *batch) probesDue(q int) int {
	const period, sure = 5, 0.02 // sure is a fraction of the response's deviation
	s, taken := b.Settings, len(b.taken())
	due := (taken+q)/period - taken/period
	if due == 0 || s.Partition != settings.Automatic || s.Reference.Rows > 0 || s.Weights != nil {
		return 0
	}
	reference := b.Reference(b.team)
	for _, k := range b.informative() {
		if meanVariance(b.team, b.Fit(k).Planning, reference) > sure*sure {
			return 0
		}
	}
	return due
}

func meanVariance(team *work.Team, model mixture.Model, reference acquire.Reference) float64 {
	_, variance := mixture.Predict(team, model, reference.X)
	return floats.Dot(variance, reference.Weights)
}

// AccuracyAim returns an output's part in the accuracy of a study. Among several, each counts by the share of its
// remaining variance that a run removes, so that neither its units nor its difficulty decide.
func (v View) AccuracyAim(team *work.Team, output int, model mixture.Model, reference acquire.Reference) acquire.Aim {
	const negligible = 1e-3 // an error, as a fraction of the response's deviation
	aim := acquire.Aim{Model: model, Reference: reference, Weight: 1}
	if outputs := v.Settings.Outputs; len(outputs) > 1 {
		aim.Weight = outputs[output].Weight / (meanVariance(team, model, reference) + negligible*negligible)
	}
	return aim
}

func (b *batch) accuracyAims(targets int, searched bool) (aims []acquire.Aim) {
	for _, k := range b.informative() {
		fit, cloud, kept := b.Fit(k), max(targets, papersTargets), mostTargets
		if searched {
			cloud, kept = max(cloudSize(fit.Model), 2*targets), targets
		}
		aims = append(aims, b.AccuracyAim(b.team, k, fit.Planning, b.cloud(cloud).Thin(b.team, b.rng, fit.Planning, kept)))
	}
	return aims
}

// cloudSize is how many points the targets are drawn from. It takes many to find the band along a boundary.
func cloudSize(model partition.Model) int {
	const whole, divided, fewestLeaves = 1024, 4096, 1.1
	leaves := 0.0 // of the mean member
	for _, assignment := range model.Assignments() {
		leaves += assignment.Weight
	}
	if leaves > fewestLeaves {
		return divided
	}
	return whole
}
