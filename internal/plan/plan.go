// Package plan chooses the next runs, from the settings, the ledger and the model.
package plan

import (
	"cmp"
	"math/rand/v2"

	"libpalc/internal/array"
	"libpalc/internal/design"
	"libpalc/internal/ledger"
	"libpalc/internal/linalg"
	"libpalc/internal/settings"
	"libpalc/internal/surrogate"
	"libpalc/internal/work"
)

// Request is what a batch is planned from.
type Request struct {
	Settings *settings.Settings
	Ledger   *ledger.Ledger
	// Fit returns the model of the observations. It is called only if one is needed.
	Fit func() *surrogate.Fit
	// ToUnit maps the user's points to the model's.
	ToUnit func(array.Array) linalg.Matrix
	// Opening keeps the opening design between calls.
	Opening *Opening
}

// batch is a plan under way.
type batch struct {
	Request
	pool   *work.Pool
	rng    *rand.Rand
	zone   zone
	chosen []ledger.Run
}

// Next returns q new runs: from the opening design while it lasts, and then by the strategy.
func Next(pool *work.Pool, r Request, q int) []ledger.Run {
	if q == 0 {
		return nil
	}
	s, l := r.Settings, r.Ledger
	work.Reserve(4*len(s.Pool.Data), "the pool")
	b := &batch{Request: r, pool: pool, rng: s.Random(settings.ForSuggestion, len(l.All())), zone: newZone(pool, s.Space, l)}
	size := s.Initial
	if s.Strategy.Hypercube {
		size = s.Budget
	}
	if wanted := min(q, size-len(l.Observed)-len(l.Pending)-len(l.Waiting)); wanted > 0 {
		b.spread(b.offer(r.Opening.design(pool, s, size), 0), wanted)
		b.fill(wanted - len(b.chosen))
	}
	switch left := q - len(b.chosen); {
	case left == 0:
	case s.Strategy.Random:
		c := b.offer(b.everything(design.Uniform, left), left)
		b.choose(c, b.rng.Perm(c.unit.Rows)[:left])
	case s.Strategy.Passive() || (s.Model.Given == nil && (len(l.Observed) < 2 || r.Fit().Scale.Flat)):
		b.fill(left)
	default:
		b.fill(b.probesDue(left))
		b.learn(q - len(b.chosen))
	}
	return b.chosen
}

func (b *batch) choose(c candidates, picks []int) {
	c = c.take(picks)
	x := b.Settings.Space.FromUnit(c.unit)
	for i := range picks {
		r := ledger.Run{X: x.Row(i)}
		if c.rows != nil {
			r = ledger.Run{X: b.Settings.Pool.Row(c.rows[i]), PoolRow: c.rows[i] + 1}
		}
		b.chosen = append(b.chosen, r)
	}
}

func (b *batch) taken() []ledger.Run { return append(b.Ledger.All(), b.chosen...) }

func (b *batch) unitOf(runs []ledger.Run) linalg.Matrix {
	return b.ToUnit(ledger.Points(runs, len(b.Settings.Space)))
}

// spread chooses up to q of the candidates, each as far as can be from all runs.
func (b *batch) spread(c candidates, q int) {
	b.choose(c, design.Farthest(b.pool, c.unit, b.unitOf(b.taken()), min(q, c.unit.Rows)))
}

// fill chooses q points in the largest gaps.
func (b *batch) fill(q int) {
	if q > 0 {
		b.spread(b.offer(b.everything(design.Hypercube, q), q), q)
	}
}

// everything returns the pool, or ample fresh points for a batch of q.
func (b *batch) everything(draw func(rng *rand.Rand, n, d int) linalg.Matrix, q int) candidates {
	const usualCandidates = 1000
	s := b.Settings
	if s.Pool.Rows > 0 {
		return candidates{unit: b.ToUnit(s.Pool), rows: linalg.Indices(s.Pool.Rows)}
	}
	return candidates{unit: draw(b.rng, max(cmp.Or(s.Candidates, usualCandidates), 2*q), len(s.Space))}
}
