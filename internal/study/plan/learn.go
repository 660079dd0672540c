package plan

import (
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/design"
	"libpalc/internal/model/tuning"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// The numbers of candidates and of reference points. They grow with a batch, whose points must not crowd.
const (
	proposals, candidatesPerRun = 160, 3
	sifted, shortlist           = 4096, 1024
	mostTargets, targetsPerRun  = 4096, 4
	papersTargets               = 1000
)

// learn chooses q points that lower the variance where the aims say. aimsOf makes them, with so many targets each.
func (b *batch) learn(aimsOf func(targets int, searched bool) []acquire.Aim, q int) {
	if q == 0 {
		return
	}
	s, running := b.Settings, b.running()
	rule, averaged := s.Strategy.Rule, s.Partition == settings.Automatic
	rule.Global = rule.Global && !averaged && len(s.Fields) == 0 && s.Partition != settings.Whole &&
		s.Goal == settings.Accuracy
	searched := (averaged || s.Goal != settings.Accuracy) && !rule.Variance && b.searches()
	targets := tuning.Default.Targets + tuning.Default.TargetsPerInput*len(s.Space) + targetsPerRun*(running.Rows+q-1)
	aims := aimsOf(min(targets, mostTargets), searched)

	if averaged && tuning.Latest.On() {
		running = linalg.Stack(b.latest(), running)
	}

	var c candidates
	if searched {
		c = b.fresh(b.propose(aims, proposals+candidatesPerRun*q))
	}
	if !searched || len(b.untaken(c)) < q {
		c = b.everything(design.Hypercube, q)
	}
	c, rule = b.withLevels(b.offer(c, q), rule)
	if averaged {
		c = c.take(acquire.Sift(b.team, b.rng, aims, rule, c.unit, sifted+candidatesPerRun*q))
	}
	c = c.take(acquire.Shortlist(b.team, b.rng, aims, rule, c.unit, shortlist+candidatesPerRun*q))
	points := c.x.Rows + running.Rows
	work.Reserve(2*len(aims)*(points+aims[0].Reference.X.Rows)*(points+len(b.Ledger.Observed)), "this batch")
	b.recommend(c, acquire.Choose(b.team, aims, rule, c.unit, running, q))
}

// propose returns about n fresh candidates: where the targets are, on the faces of the bounds, where the
// best point often lies, and then closer and closer around the best so far.
func (b *batch) propose(aims []acquire.Aim, n int) array.Array {
	const parents, children, widest, narrowest, besideTarget = 8, 96, 0.2, 0.01, 1e-4
	drawn := b.allowed.Draw(b.team, b.rng, design.Hypercube, n)
	x, targets := drawn.Clone(), linalg.Matrix{}
	for k, aim := range aims {
		// A candidate beside a target would be credited with that target's whole variance, so seeds are targets no
		// more.
		seeds := aim.Reference.X
		if tuning.Seeds.On() {
			seeds, aims[k].Reference = aim.Reference.Split(b.rng, n*2/3/len(aims))
		}
		targets = linalg.Stack(targets, seeds)
	}
	seeds := b.Settings.Space.FromUnit(targets.Take(b.rng.Perm(targets.Rows)[:min(targets.Rows, n*2/3)]))
	for i := range seeds.Rows {
		b.allowed.Nudge(b.rng, x.Row(i), seeds.Row(i), besideTarget)
	}
	for i := 0; i < n; i += 3 {
		b.allowed.Stretch(x.Row(i), 1+b.rng.Float64())
	}
	x = b.allowed.Mend(x)
	x = array.Stack(x, drawn.Slice(x.Rows, n))
	var merits []float64
	for round := 1.0; round <= float64(tuning.Default.Rounds); round++ {
		merits = append(merits, acquire.Merit(b.team, aims, acquire.Rule{}, b.ToUnit(x.Slice(len(merits), x.Rows)))...)
		x = array.Stack(x, b.allowed.Near(b.rng, x.Take(array.Descending(merits)[:parents]), children, widest/round,
			narrowest/round))
	}
	return x
}

// latest returns the last runs that the model chose. Members that take a result for noise still disagree there,
// and would draw run after run to the same place, unless those count as running.
func (b *batch) latest() linalg.Matrix {
	const count = 16
	observed := b.Ledger.Observed
	runs := slices.DeleteFunc(slices.Clone(observed[max(len(observed)-count, 0):]), func(r ledger.Run) bool {
		return !r.Learnt
	})
	return b.ToUnit(b.Points(runs))
}
