package plan

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/acquire"
	"libpalc/internal/design"
	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
	"libpalc/internal/partition"
	"libpalc/internal/settings"
	"libpalc/internal/work"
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
	reference := Reference(s, b.ToUnit)
	if _, variance := mixture.Predict(b.pool, b.Fit().Planning, reference.X); floats.Dot(variance, reference.Weights) > sure*sure {
		return 0
	}
	return due
}

// The numbers of candidates and of reference points. They grow with a batch, whose points must not crowd.
const (
	proposals, shortlist, candidatesPerRun    = 160, 1024, 3
	fewestTargets, mostTargets, targetsPerRun = 256, 4096, 4
	papersTargets                             = 1000
)

// running returns the points that count as observed. A failed point is one, or the variance that it
// could not lower would draw its neighbours.
func (b *batch) running() linalg.Matrix {
	const mostFailed = 500
	l := b.Ledger
	return b.unitOf(slices.Concat(l.Failed[max(len(l.Failed)-mostFailed, 0):], l.Pending, l.Waiting, b.chosen))
}

// learn chooses q points by the strategy's rule.
func (b *batch) learn(q int) {
	if q == 0 {
		return
	}
	s, model, running := b.Settings, b.Fit().Planning, b.running()
	rule, averaged := s.Strategy.Rule, s.Partition == settings.Automatic
	rule.Global = rule.Global && !averaged && s.Partition != settings.Whole

	var c candidates
	var reference acquire.Reference
	size := min(fewestTargets+targetsPerRun*(running.Rows+q-1), mostTargets)
	if averaged && !rule.Variance && s.Pool.Rows == 0 && s.Candidates == 0 {
		reference = b.targets(model, max(cloudSize(b.Fit().Model), 2*size), size)
		c = candidates{unit: acquire.Propose(b.pool, b.rng, model, reference, proposals+candidatesPerRun*q)}
	} else {
		reference = b.targets(model, max(size, papersTargets), mostTargets)
		c = b.everything(design.Hypercube, q)
	}
	c = b.offer(c, q)
	c = c.take(acquire.Shortlist(b.pool, b.rng, model, rule, c.unit, reference, shortlist+candidatesPerRun*q))
	points := c.unit.Rows + running.Rows
	work.Reserve(2*(points+reference.X.Rows)*(points+len(b.Ledger.Observed)), "this batch")
	b.choose(c, acquire.Choose(b.pool, model, rule, c.unit, running, reference, q))
	for i := len(b.chosen) - q; i < len(b.chosen); i++ {
		b.chosen[i].Learnt = true
	}
}

// cloudSize is how many points the targets are drawn from. It takes many to find the band along a boundary.
func cloudSize(model partition.Model) int {
	const whole, divided, fewestLeaves = 1024, 4096, 1.1
	leaves := 0.0 // of the mean member
	for _, holding := range model.Holdings() {
		leaves += holding.Weight
	}
	if leaves > fewestLeaves {
		return divided
	}
	return whole
}

// targets returns at most kept reference points: the fixed ones, or else from a fresh cloud over the box.
func (b *batch) targets(model mixture.Model, cloud, kept int) acquire.Reference {
	const leastChance = 1e-6
	var reference acquire.Reference
	if s := b.Settings; s.Pool.Rows > 0 || s.Reference.Rows > 0 {
		reference = Reference(s, b.ToUnit)
	} else {
		reference = uniformReference(b.rng, cloud, len(s.Space))
	}
	for i, chance := range b.zone.chance(b.pool, reference.X) {
		reference.Weights[i] *= max(chance, leastChance)
	}
	return reference.Thin(b.pool, b.rng, model, kept)
}
