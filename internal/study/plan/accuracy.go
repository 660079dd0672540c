package plan

import (
	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/tuning"
	"libpalc/internal/study/settings"
)

func init() { goals[settings.Accuracy] = (*batch).refine }

// refine chooses q points that make the predictions accurate.
func (b *batch) refine(q int) {
	end := len(b.chosen) + q
	b.fill(b.probesDue(q))
	if len(b.chosen) < end {
		b.visitCentre()
	}
	b.learn(b.accuracyAims, end-len(b.chosen))
}

// visitCentre chooses the centre of the domain, if it would stand for far more than a run's share of it.
// With many inputs, every run and every reference point lies near the walls, so no score would lead there.
func (b *batch) visitCentre() {
	const shares = 3
	s := b.Settings
	if s.Partition != settings.Automatic || s.Reference.Rows > 0 || !b.searches() || !tuning.Centre.On() {
		return
	}
	c := b.fresh(b.allowed.Quantiles(linalg.Wrap(linalg.Filled(len(s.Space), 0.5), 1, len(s.Space))))
	if !b.allowed.Allows(c.x)[0] {
		return
	}
	runs, reference, nearest := b.ToUnit(b.Points(b.taken())), b.Reference(b.team), 0.0
	for i, weight := range reference.Weights {
		point := reference.X.Row(i)
		if _, distance := design.Neighbour(runs, point, -1); design.SquaredDistance(point, c.unit.Row(0)) < 0.999*distance*distance {
			nearest += weight
		}
	}
	if nearest > shares/float64(runs.Rows) {
		b.recommend(c, []int{0})
	}
}

// probesDue returns how many of the next q runs go to the largest gaps: every fifth, once the default
// model is sure of itself. Its remaining variance is then worth less than a feature that no run has touched.
func (b *batch) probesDue(q int) int {
	const period, sure = 5, 0.02 // sure is a fraction of the response's deviation
	s, taken := b.Settings, len(b.taken())
	due := (taken+q)/period - taken/period
	if due == 0 || !tuning.Probes.On() || s.Partition != settings.Automatic || s.Reference.Rows > 0 || s.Weights != nil {
		return 0
	}
	reference := b.Reference(b.team)
	for _, k := range b.informative() {
		if meanVariance(b.team, b.Fit(k).Model, reference) > sure*sure {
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
		aims = append(aims, b.AccuracyAim(b.team, k, fit.Model, b.cloud(cloud).Thin(b.team, b.rng, fit.Model, kept)))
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
