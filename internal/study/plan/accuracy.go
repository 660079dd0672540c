package plan

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/condition"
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
	if s.Partition != settings.Automatic || s.Reference.Rows > 0 || s.Uncertain() || !b.searches() ||
		!tuning.Centre.On() {
		return
	}
	c := b.fresh(b.allowed.Quantiles(linalg.Wrap(linalg.Filled(len(s.Space), 0.5), 1, len(s.Space))))
	if !b.allowed.Allows(c.x)[0] {
		return
	}
	runs := b.ToUnit(b.Points(b.taken()))
	reference := b.Reference(b.team)
	nearest := 0.0
	for i, weight := range reference.Weights {
		point := reference.X.Row(i)
		_, distance := design.Neighbour(runs, point, -1)
		if design.SquaredDistance(point, c.unit.Row(0)) < 0.999*distance*distance {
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
	if due == 0 || !tuning.Probes.On() || s.Partition != settings.Automatic || s.Reference.Rows > 0 ||
		s.Weights != nil || s.Uncertain() {
		return 0
	}
	reference := b.Reference(b.team)
	for _, aim := range b.models() {
		if meanVariance(b.team, aim.Model, reference) > sure*sure {
			return 0
		}
	}
	return due
}

func meanVariance(team *work.Team, model mixture.Model, reference acquire.Reference) float64 {
	_, variance := mixture.Predict(team, model, reference.X)
	return floats.Dot(variance, reference.Weights)
}

// Aims returns the parts of some outputs and fields in the accuracy of a study, as yet without their references.
// A derived output counts as far as its field does not predict it.
func (v View) Aims(outputs, fields []int) (aims []acquire.Aim) {
	for _, k := range outputs {
		aim := acquire.Aim{Model: v.Fit(k).Model, Weight: v.Settings.Outputs[k].Weight}
		if v.Settings.Goal != settings.Accuracy {
			aim.Weight = 1
		}
		if guide := v.Fit(k).Guide; guide != nil {
			aims = append(aims, acquire.Aim{Model: v.Field(v.Settings.Outputs[k].Field).Model, Weight: aim.Weight *
				guide.Share})
			aim.Weight *= 1 - guide.Share
		}
		aims = append(aims, aim)
	}
	for _, f := range fields {
		aims = append(aims, acquire.Aim{Model: v.Field(f).Model, Weight: 1})
	}
	var merged []acquire.Aim
	for _, aim := range aims {
		i := slices.IndexFunc(merged, func(other acquire.Aim) bool { return other.Model == aim.Model })
		if i >= 0 {
			merged[i].Weight += aim.Weight
		} else if aim.Weight > 0 {
			merged = append(merged, aim)
		}
	}
	return merged
}

// Balance weighs each aim by the share of its remaining variance that a run removes, so that neither its units nor its
// difficulty decide.
func Balance(team *work.Team, aims []acquire.Aim) []acquire.Aim {
	const negligible = 1e-3 // an error, as a fraction of the response's deviation
	for k := 0; k < len(aims) && len(aims) > 1; k++ {
		aims[k].Weight /= meanVariance(team, aims[k].Model, aims[k].Reference) + negligible*negligible
	}
	return aims
}

func (b *batch) models() []acquire.Aim { return b.Aims(b.informative(), b.informativeFields()) }

// aimsAt returns the aims that make all that serves the goal accurate at some points.
func (b *batch) aimsAt(reference acquire.Reference) []acquire.Aim {
	aims := b.models()
	for k := range aims {
		aims[k].Reference = reference
	}
	return Balance(b.team, aims)
}

// learnAround chooses q points that make all that serves the goal accurate at points with weights.
func (b *batch) learnAround(x array.Array, weights []float64, q int) {
	b.learn(func(targets int, _ bool) []acquire.Aim {
		floats.Scale(1/floats.Sum(weights), weights)
		return b.aimsAt(acquire.Reference{X: b.ToUnit(x), Weights: weights}.Draw(b.rng, slices.Clone(weights), targets))
	}, q)
}

func (b *batch) accuracyAims(targets int, searched bool) []acquire.Aim {
	aims := b.models()
	for k, aim := range aims {
		cloud, kept := max(targets, papersTargets), mostTargets
		if searched {
			cloud, kept = max(cloudSize(aim.Model), 2*targets), targets
		}
		aims[k].Reference = b.cloud(b.zonesOf(aim), cloud).Thin(b.team, b.rng, aim.Model, kept)
	}
	return Balance(b.team, aims)
}

// zonesOf returns where an aim can be served. For accuracy that is wherever runs give its own output.
func (b *batch) zonesOf(aim acquire.Aim) condition.Set {
	for k := range b.Settings.AllNames() {
		complete := len(b.Having(k)) == len(b.Ledger.Observed)
		if b.Settings.Goal == settings.Accuracy && !complete && len(b.Having(k)) > 0 && b.Fit(k).Model == aim.Model {
			return b.giving(k)
		}
	}
	return b.zones
}

// cloudSize is how many points the targets are drawn from. It takes many to find the band along a boundary.
func cloudSize(model mixture.Model) int {
	const whole, divided, fewestLeaves = 1024, 4096, 1.1
	leaves := 0.0 // of the mean member
	if partitioned, ok := model.(partition.Model); ok {
		for _, assignment := range partitioned.Assignments() {
			leaves += assignment.Weight
		}
	}
	if leaves > fewestLeaves {
		return divided
	}
	return whole
}
