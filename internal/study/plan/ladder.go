package plan

import (
	"cmp"
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/design"
	"libpalc/internal/model/levels"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// The level of a fidelity is one more input of the models, so all levels share their fronts and kinks.
// This file chooses the levels of runs, and package levels judges them.
const (
	// The first mostPairs dear runs get their pairs.
	mostPairs   = 12
	fewestPairs = levels.FewestPairs
	// Cheap runs take at most this share of the cost, and are at most so many.
	cheapShare, mostCheap = 0.5, 200
)

// CheckLevel returns an error if the study has a fidelity, and no result at its last level.
func (v View) CheckLevel() error {
	s := v.Settings.Space
	if j := s.Fidelity(); j >= 0 && !slices.ContainsFunc(v.Ledger.Observed, func(r ledger.Run) bool {
		return s.IsDearest(r.X)
	}) {
		return fault.Argument("answers are about the level %q, which has no result yet", s[j].Show(s[j].To))
	}
	return nil
}

// cheapLevels lists those that are not dropped, if the batch chooses its levels.
func (b *batch) cheapLevels() (cheap []int) {
	for level := 0; b.laddered && level < int(b.Settings.Space[b.Settings.Space.Fidelity()].To); level++ {
		if !levels.Dropped(b.Agreement(level)) {
			cheap = append(cheap, level)
		}
	}
	return cheap
}

func (b *batch) atLevel(x array.Array, level int) array.Array {
	x = x.Clone()
	x.SetColumn(b.Settings.Space.Fidelity(), linalg.Filled(x.Rows, float64(level)))
	return x
}

// byPrice divides the runs so far into those at the last level and the rest.
func (b *batch) byPrice() (dear, cheap []ledger.Run) {
	for _, r := range b.taken() {
		if b.Settings.Space.IsDearest(r.X) {
			dear = append(dear, r)
		} else {
			cheap = append(cheap, r)
		}
	}
	return dear, cheap
}

// openLadder chooses up to q runs that come before any that a model chooses: a few dear ones, their pairs, and then a
// spread of cheap ones.
func (b *batch) openLadder(opening *Opening, q int) {
	// These are shares of the budget. A model that has seen mostly cheap runs would crowd the dear ones together.
	const dearShare, spreadShare, cheapPerInput = 0.45, 0.25, 16
	s := b.Settings
	left := func() int { return q - len(b.chosen) }
	dear, _ := b.byPrice()
	allowed := budget(s, b.Ledger)
	initial := s.InitialWithin(allowed.Runs)
	cost := cmp.Or(allowed.Cost, 1.5*float64(initial)*s.Space.DearestCost())
	size := min(initial, max(int(dearShare*cost/s.Space.DearestCost()), fewestPairs+1))
	if wanted := min(q, size-len(dear)); wanted > 0 {
		b.spread(b.offer(opening.design(b, size), 0), wanted)
		b.fill(wanted - len(b.chosen))
	}
	dear, _ = b.byPrice()
	levels := b.cheapLevels()
	for rank, level := range levels {
		pairs := mostPairs
		if rank > 0 { // these cost more
			pairs = fewestPairs + 1
		}
		c := b.fresh(b.atLevel(b.Points(dear[:min(len(dear), pairs)]), level))
		rows := b.untaken(c)
		b.choose(c, rows[:min(len(rows), left())])
	}
	if len(levels) == 0 || left() == 0 || initial == 0 {
		return
	}
	_, cheap := b.byPrice()
	wanted := min(int(spreadShare*cost/s.Space[s.Space.Fidelity()].Costs[levels[0]]), cheapPerInput*len(s.Space))
	if allowed.Runs > 0 {
		wanted = min(wanted, allowed.Runs/2)
	}
	wanted = min(wanted, mostCheap/2)
	if len(cheap) < wanted {
		even := b.allowed.Draw(b.team, s.Random(settings.ForDesign, 1), design.Halton, wanted)
		c := b.offer(b.fresh(b.atLevel(even, levels[0])), 0)
		b.choose(c, linalg.Indices(min(c.x.Rows, left(), wanted-len(cheap))))
	}
}

// withLevels returns candidates at every level that may be run now, and a rule that takes value per cost.
func (b *batch) withLevels(c candidates, rule acquire.Rule) (candidates, acquire.Rule) {
	// The value of a run is that of one step ahead, which flatters small steps. So none counts as cheaper than this.
	const leastCost = 0.1
	s := b.Settings.Space
	levels := b.cheapLevels()
	if len(levels) == 0 {
		return c, rule
	}
	dear, cheap := b.byPrice()
	if len(cheap) >= mostCheap || ledger.Cost(s, cheap) >= cheapShare*ledger.Cost(s, dear, cheap) {
		return c, rule
	}
	x := c.x
	for _, level := range levels {
		x = array.Stack(x, b.atLevel(c.x, level))
	}
	a, column := s[s.Fidelity()], slices.Index(s.Owners(), s.Fidelity())
	rule.Cost = func(u []float64) float64 {
		return max(a.Costs[int(math.Round(u[column]*a.To))]/s.DearestCost(), leastCost)
	}
	c = b.fresh(x)
	return c.take(b.untaken(c)), rule
}

// recommendPoint chooses one of the candidates, at the level that says most about it for its cost.
func (b *batch) recommendPoint(c candidates, pick int) {
	c = c.take([]int{pick})
	here := acquire.Reference{X: c.unit, Weights: []float64{1}}
	c, rule := b.withLevels(c, acquire.Rule{})
	if rule.Cost == nil {
		b.recommend(c, []int{0})
		return
	}
	b.recommend(c, acquire.Choose(b.team, b.aimsAt(here), rule, c.unit, b.running(), 1))
}
