package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/model/design"
	"libpalc/internal/study/inverse"
	"libpalc/internal/study/settings"
)

func init() { goals[settings.Match] = (*batch).match }

// match runs the point that is predicted to be nearest to a target, unless that has been run. With one target, every
// third run and the rest of a batch go to the points that could be nearer.
func (b *batch) match(q int) {
	const turns, mostMatched = 3, 16
	s, end := b.Settings, len(b.chosen)+q
	if b.CheckTargets(s.Target) != nil {
		b.fill(q)
		return
	}
	models, several := b.Models(b.allowed), len(s.Typical) > 1
	var wish inverse.Wish
	var best array.Array
	for i := 0; i == 0 || (several && i < min(q, mostMatched)); i++ {
		wish = inverse.Plain(b.nextTarget())
		if several {
			wish.Confidence = 0.5 // so that runs fall on both sides of a limit
		}
		best = array.Array{Rows: 1, Cols: len(s.Space), Data: models.Search(b.team, b.rng, wish)}
		if several || (len(b.awaited()) == 0 && len(b.taken())%turns != 0) {
			b.runUnlessTaken(best)
		}
	}
	if len(b.chosen) < end {
		b.learnNearer(models, wish, best, end-len(b.chosen))
	}
}

// nextTarget takes the typical targets in turn. They are only a sample of those to come, so each is moved a little
// along its difference from another.
func (b *batch) nextTarget() []settings.Target {
	const spread = 0.3
	typical := b.Settings.Typical
	own, other := slices.Clone(typical[len(b.taken())%len(typical)]), typical[b.rng.IntN(len(typical))]
	alike := func(t, u settings.Target) bool { return t.Name == u.Name && slices.Equal(t.At.Data, u.At.Data) }
	if len(typical) == 1 || !slices.EqualFunc(own, other, alike) {
		return own
	}
	step := spread * b.rng.NormFloat64()
	for i := range own {
		own[i].Values = slices.Clone(own[i].Values)
		for v, value := range other[i].Values {
			if !math.IsNaN(value) {
				own[i].Values[v] += step * (value - own[i].Values[v])
			}
		}
	}
	return own
}

// runUnlessTaken chooses a point, or in a pool its row.
func (b *batch) runUnlessTaken(point array.Array) {
	const samePlace = 1e-3
	c := b.fresh(point)
	if _, distance := design.Neighbour(b.ToUnit(b.Points(b.taken())), c.unit.Data, -1); distance <= samePlace {
		return
	}
	if b.Settings.Pool.Rows == 0 {
		b.recommendPoint(c, 0)
		return
	}
	rows, _ := b.listed()
	rows = rows.take(b.untaken(rows))
	if rows.x.Rows > 0 {
		b.recommend(rows, design.Nearest(b.team, rows.unit, c.unit))
	}
}

// learnNearer chooses q points that make the models accurate wherever a design could be nearer to a wish than the best.
func (b *batch) learnNearer(models inverse.Models, wish inverse.Wish, best array.Array, q int) {
	const scattered, near, optimism = 384, 384, 1.5
	x := array.Stack(best, b.allowed.Near(b.rng, best, near, 0.3, 0.01))
	x = array.Stack(x, b.allowed.Draw(b.team, b.rng, design.Halton, scattered))
	distances, doubts := models.Misfits(b.team, wish, x)
	weights, record := b.conditions().Chance(b.team, b.ToUnit(x)), math.Hypot(distances[0], doubts[0])
	for i := range weights {
		worse := max(distances[i]-record, 0) / (optimism*doubts[i] + 1e-300)
		weights[i] *= math.Exp(-worse * worse)
	}
	floats.AddConst(1e-9, weights)
	b.learnAround(x, weights, q)
}
