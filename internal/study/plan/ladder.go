package plan

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/design"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// The level of a fidelity is one more input of the models, so all levels share their fronts and kinks.
// A cheap level is judged on pairs: points that have been run both at it and at the last level.
const (
	// fewestPairs judge a level, and the first mostPairs dear runs get their pairs.
	fewestPairs, mostPairs = 5, 12
	// leastAgreement is the correlation with the last level below which a level is dropped.
	leastAgreement = 0.7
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

// place names a run's point without its level.
func (v View) place(r ledger.Run) string {
	x := slices.Clone(r.X)
	x[v.Settings.Space.Fidelity()] = 0
	return design.Cell(v.Settings.Space.ToUnit(array.Array{Rows: 1, Cols: len(x), Data: x}).Data)
}

// agreement returns the size of the correlation of a level's values with the last level's, or NaN without enough pairs.
// It is pooled over the values of a field. For a number, that of the ranks counts too, as the relation may be curved.
func (v View) agreement(level int, values func(ledger.Run) []float64) float64 {
	const mostValues = 512
	s, cheap := v.Settings.Space, map[string][]float64{}
	for _, r := range v.Ledger.Observed {
		if int(r.X[s.Fidelity()]) == level && !ledger.IsEmpty(values(r)) {
			cheap[v.place(r)] = values(r)
		}
	}
	var pairs [][2][]float64
	for _, r := range v.Ledger.Observed {
		if s.IsDearest(r.X) && !ledger.IsEmpty(values(r)) && cheap[v.place(r)] != nil {
			pairs = append(pairs, [2][]float64{cheap[v.place(r)], values(r)})
		}
	}
	if len(pairs) < fewestPairs {
		return math.NaN()
	}
	var low, high []float64
	size := len(pairs[0][0])
	for place := 0; place < size; place += 1 + size/mostValues {
		var a, b []float64
		for _, pair := range pairs {
			if !math.IsNaN(pair[0][place] + pair[1][place]) {
				a, b = append(a, pair[0][place]), append(b, pair[1][place])
			}
		}
		floats.AddConst(-stat.Mean(a, nil), a)
		floats.AddConst(-stat.Mean(b, nil), b)
		low, high = append(low, a...), append(high, b...)
	}
	if len(high) == 0 || floats.Max(high) == floats.Min(high) {
		return math.NaN()
	}
	if floats.Max(low) == floats.Min(low) {
		return 0
	}
	linear := math.Abs(stat.Correlation(low, high, nil))
	if size > 1 {
		return linear
	}
	return max(linear, math.Abs(stat.Correlation(design.Ranks(low), design.Ranks(high), nil)))
}

func ofOutput(k int) func(ledger.Run) []float64 {
	return func(r ledger.Run) []float64 { return r.Y[k : k+1] }
}
func ofField(f int) func(ledger.Run) []float64 {
	return func(r ledger.Run) []float64 { return r.Fields[f] }
}

// Having returns the observed runs that an output's model learns from: those with a result, at a level that helps.
func (v View) Having(output int) []int { return v.helping(v.Ledger.Having(output), ofOutput(output)) }

// HavingField is Having for a field.
func (v View) HavingField(f int) []int { return v.helping(v.Ledger.HavingField(f), ofField(f)) }

func (v View) helping(runs []int, values func(ledger.Run) []float64) []int {
	j := v.Settings.Space.Fidelity()
	for level := 0; j >= 0 && level < int(v.Settings.Space[j].To); level++ {
		if v.agreement(level, values) < leastAgreement {
			runs = slices.DeleteFunc(runs, func(run int) bool { return int(v.Ledger.Observed[run].X[j]) == level })
		}
	}
	return runs
}

// Agreement returns a cheap level's best correlation with the last, over the outputs and fields, or NaN if that is not
// known yet; and whether the level is dropped for it.
func (v View) Agreement(level int) (best float64, dropped bool) {
	all := []float64{}
	for k := range v.Settings.Outputs {
		all = append(all, v.agreement(level, ofOutput(k)))
	}
	for f := range v.Settings.Fields {
		all = append(all, v.agreement(level, ofField(f)))
	}
	best = slices.MaxFunc(all, cmp.Compare) // which puts NaN first
	return best, best < leastAgreement
}

// cheapLevels lists those that are not dropped, if the batch chooses its levels.
func (b *batch) cheapLevels() (levels []int) {
	for level := 0; b.laddered && level < int(b.Settings.Space[b.Settings.Space.Fidelity()].To); level++ {
		if _, dropped := b.Agreement(level); !dropped {
			levels = append(levels, level)
		}
	}
	return levels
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
	const openingShare, cheapPerInput = 0.25, 16
	s := b.Settings
	left := func() int { return q - len(b.chosen) }
	dear, _ := b.byPrice()
	size := max(s.Initial/3, min(s.Initial, fewestPairs+1))
	if len(b.cheapLevels()) == 0 {
		size = s.Initial
	}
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
	if len(levels) == 0 || left() == 0 || s.Initial == 0 {
		return
	}
	_, cheap := b.byPrice()
	budget := cmp.Or(b.Ledger.LoopCost, 1.5*float64(s.Initial)*s.Space.DearestCost())
	wanted := min(int(openingShare*budget/s.Space[s.Space.Fidelity()].Costs[levels[0]]), cheapPerInput*len(s.Space))
	if runs := cmp.Or(b.Ledger.LoopBudget, s.Budget); runs > 0 {
		wanted = min(wanted, runs/2)
	}
	if wanted = min(wanted, mostCheap/2); len(cheap) < wanted {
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
