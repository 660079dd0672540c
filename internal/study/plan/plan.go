// Package plan chooses the next runs, from the settings, the ledger and the models.
package plan

import (
	"math/rand/v2"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/design"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// batch is a plan under way.
type batch struct {
	View
	// allowed is the domain, with any inputs that this batch holds fixed.
	allowed *domain.Domain
	// laddered means that the batch chooses the levels of a fidelity, and repeats that it may choose a point again.
	laddered, repeats bool
	team              *work.Team
	rng               *rand.Rand
	// zones says where runs give what the goal needs.
	zones  condition.Set
	chosen []ledger.Run
}

// Next returns q new runs in the allowed part of the domain: from the opening design while it lasts, and then for the
// goal.
// If allowed leaves a fidelity free, it chooses the levels too.
func Next(team *work.Team, v View, allowed *domain.Domain, opening *Opening, q int) []ledger.Run {
	if q == 0 {
		return nil
	}
	s, l := v.Settings, v.Ledger
	work.Reserve(4*s.Pool.Rows*s.Space.Columns(), "the pool")
	b := &batch{
		View: v, allowed: allowed, team: team, rng: s.Random(settings.ForSuggestion, len(l.All())),
		zones: condition.Set{Zones: v.Record().Zones(team, v.needs())},
	}
	if j := s.Space.Fidelity(); j >= 0 && allowed.Space[j].Lower < allowed.Space[j].Upper {
		b.laddered, b.allowed = true, allowed.Within(allowed.Dearest())
	}
	b.repeats = v.mayRepeat(team)
	b.checkUntried(q)
	size := Initial(s, l)
	if s.Strategy.Hypercube {
		size = s.Budget
	}
	if b.laddered {
		b.openLadder(opening, q)
	} else if wanted := min(q, size-len(l.Observed)-len(l.Pending)-len(l.Waiting)); wanted > 0 {
		b.spread(b.offer(opening.design(b, size), 0), wanted)
		b.fill(wanted - len(b.chosen))
	}
	switch left := q - len(b.chosen); {
	case left == 0:
	case s.Strategy.Random:
		c := b.offer(b.everything(design.Uniform, left), left)
		b.choose(c, b.rng.Perm(c.x.Rows)[:left])
	case s.Strategy.Passive() || len(b.informative())+len(b.informativeFields()) == 0 || v.CheckLevel() != nil:
		b.fill(left)
	default:
		goals[s.Goal](b, left)
	}
	return b.chosen
}

// informative lists the outputs that serve the goal, and whose results say enough to choose runs by.
func (b *batch) informative() (outputs []int) {
	s := b.Settings
	for k, output := range s.Outputs {
		serves := output.Weight > 0
		if s.Goal != settings.Accuracy {
			serves = output.Limited() || slices.Contains(s.Sought(), k)
		}
		if serves && (s.Model.Given != nil || (len(b.Having(k)) >= 2 && !b.Fit(k).Scale.Flat)) {
			outputs = append(outputs, k)
		}
	}
	return outputs
}

// informativeFields is informative for the fields.
func (b *batch) informativeFields() (fields []int) {
	s := b.Settings
	for f := range s.Fields {
		sought := slices.Contains(s.Sought(), len(s.Outputs)+f)
		if (sought || s.Goal == settings.Accuracy) && len(b.HavingField(f)) >= 2 && !b.Field(f).Scale.Flat {
			fields = append(fields, f)
		}
	}
	return fields
}

// goals holds how each goal chooses q points. A goal's file adds it.
var goals = map[settings.Goal]func(b *batch, q int){}

// recommend is choose for points that the model picked.
func (b *batch) recommend(c candidates, picks []int) {
	b.choose(c, picks)
	for i := range picks {
		b.chosen[len(b.chosen)-1-i].Learnt = true
	}
}

func (b *batch) choose(c candidates, picks []int) {
	c = c.take(picks)
	for i := range picks {
		r := ledger.Run{X: c.x.Row(i)}
		if c.rows != nil {
			r.PoolRow = c.rows[i] + 1
		}
		b.chosen = append(b.chosen, r)
	}
}

func (b *batch) taken() []ledger.Run { return append(b.Ledger.All(), b.chosen...) }

// running returns the points that count as observed. One that gave no result is among them, or the variance that it
// could not lower would draw its neighbours.
func (b *batch) running() linalg.Matrix {
	const mostFailed = 500
	failed := append(b.Ledger.Diverged(), linalg.Pick(b.Ledger.Observed, b.Record().Lacking(b.needs()))...)
	return b.ToUnit(b.Points(slices.Concat(failed[max(len(failed)-mostFailed, 0):], b.awaited())))
}

func (b *batch) awaited() []ledger.Run {
	return slices.Concat(b.Ledger.Pending, b.Ledger.Waiting, b.chosen)
}

// spread chooses up to q of the candidates, each as far as can be from all runs.
func (b *batch) spread(c candidates, q int) {
	b.choose(c, design.Farthest(b.team, c.unit, b.ToUnit(b.Points(b.taken())), min(q, c.x.Rows)))
}

// fill chooses q points in the largest gaps.
func (b *batch) fill(q int) {
	if q > 0 {
		b.spread(b.offer(b.everything(design.Hypercube, q), q), q)
	}
}
