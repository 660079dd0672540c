package plan

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/model/design"
	"libpalc/internal/study/settings"
)

func init() { goals[settings.Match] = (*batch).match }

// match runs the point that is predicted to be nearest to the target, unless that has been run. Every third run, and
// the rest of a batch, go to the points that could be nearer.
func (b *batch) match(q int) {
	const turns, samePlace, scattered, near, optimism = 3, 1e-3, 384, 384, 1.5
	s, end := b.Settings, len(b.chosen)+q
	if b.CheckTargets(s.Target) != nil {
		b.fill(q)
		return
	}
	models := b.Models(b.team, b.allowed)
	best := array.Array{Rows: 1, Cols: len(s.Space), Data: models.Match(b.team, b.rng, s.Target, true)}
	_, distance := design.Neighbour(b.ToUnit(b.Points(b.taken())), b.ToUnit(best).Data, -1)
	if distance > samePlace && !models.Listed && len(b.awaited()) == 0 && len(b.taken())%turns != 0 {
		b.recommendPoint(b.fresh(best), 0)
	}
	if len(b.chosen) == end {
		return
	}
	x := array.Stack(best, b.allowed.Near(b.rng, best, near, 0.3, 0.01))
	x = array.Stack(x, b.allowed.Draw(b.team, b.rng, design.Halton, scattered))
	distances, doubts := models.Misfits(b.team, s.Target, x)
	weights, record := b.conditions().Chance(b.team, b.ToUnit(x)), math.Hypot(distances[0], doubts[0])
	for i := range weights {
		worse := max(distances[i]-record, 0) / (optimism*doubts[i] + 1e-300)
		weights[i] *= math.Exp(-worse * worse)
	}
	floats.AddConst(1e-9, weights)
	b.learnAround(x, weights, end-len(b.chosen))
}
