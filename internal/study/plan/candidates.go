package plan

import (
	"cmp"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/rare"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// candidates is a set of points, as the user and as the model see them.
type candidates struct {
	x    array.Array
	unit linalg.Matrix
	rows []int // in the pool; nil for fresh points
}

func (b *batch) fresh(x array.Array) candidates { return candidates{x: x, unit: b.ToUnit(x)} }

func (c candidates) take(picks []int) candidates {
	taken := candidates{x: c.x.Take(picks), unit: c.unit.Take(picks)}
	if c.rows != nil {
		taken.rows = linalg.Pick(c.rows, picks)
	}
	return taken
}

// offer drops the candidates that have been taken, and then all but least of those likely to fail.
func (b *batch) offer(c candidates, least int) candidates {
	const nearlyAsSafe = 0.85
	c = c.take(b.untaken(c))
	if c.unit.Rows < least {
		work.Must(fault.New(fault.ErrStopped, "too few untried points were found for %d more runs", least))
	}
	if c.unit.Rows == 0 || len(b.zones.Zones) == 0 {
		return c
	}
	chance := b.zones.Chance(b.team, c.unit)
	sorted := slices.Sorted(slices.Values(chance))
	bar := min(nearlyAsSafe*sorted[len(sorted)-1], sorted[len(sorted)-max(least, 1)])
	return c.take(slices.DeleteFunc(linalg.Indices(len(chance)), func(i int) bool { return chance[i] < bar }))
}

// untaken lists the rows of a pool that belong to no run, or the fresh points that repeat no run and no other.
func (b *batch) untaken(c candidates) []int {
	all := linalg.Indices(c.unit.Rows)
	if c.rows != nil {
		taken := ledger.TakenRows(b.taken(), b.Settings.Pool)
		return slices.DeleteFunc(all, func(i int) bool { return taken[c.rows[i]] })
	}
	seen, taken := map[string]bool{}, b.ToUnit(b.Points(b.taken()))
	if b.repeats && len(b.Ledger.Observed) >= Initial(b.Settings, b.Ledger) {
		taken = b.ToUnit(b.Points(slices.Concat(b.Ledger.Failed, b.awaited())))
	}
	for i := range taken.Rows {
		seen[design.Cell(taken.Row(i))] = true
	}
	return slices.DeleteFunc(all, func(i int) bool {
		key := design.Cell(c.unit.Row(i))
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}

// listed returns the allowed rows of the pool, or every allowed point if they are few.
func (b *batch) listed() (c candidates, ok bool) {
	if pool := b.Settings.Pool; pool.Rows > 0 {
		rows := array.Where(b.allowed.Allows(pool))
		c = b.fresh(pool.Take(rows))
		c.rows = rows
		return c, true
	}
	x, ok := b.allowed.All(b.team)
	return b.fresh(x), ok
}

// Untried returns how many points of the domain belong to no run, if they can be counted.
func (v View) Untried(team *work.Team) (count int, counted bool) {
	return (&batch{View: v, allowed: v.Domain, team: team, repeats: v.mayRepeat(team)}).untried()
}

func (b *batch) untried() (count int, counted bool) {
	c, counted := b.listed()
	if !counted {
		return 0, false
	}
	return len(b.untaken(c)), true
}

func (b *batch) checkUntried(q int) {
	if left, counted := b.untried(); counted && left < q {
		work.Abort(fault.New(fault.ErrStopped, "%d new points are wanted, but the space is exhausted: "+
			"it has %d untried points left within the bounds, the constraints and any fixed values", q, left))
	}
}

// everything returns the pool, or ample fresh points for a batch of q.
func (b *batch) everything(spread domain.Design, q int) candidates {
	const usualCandidates = 1000
	n := max(cmp.Or(b.Settings.Candidates, usualCandidates), 2*q)
	c, ok := b.listed()
	if !ok {
		return b.fresh(b.allowed.Draw(b.team, b.rng, spread, n))
	}
	if c.rows == nil {
		left := b.untaken(c)
		c = c.take(linalg.Pick(left, b.rng.Perm(len(left))[:min(n, len(left))]))
	}
	return c
}

// searches reports whether candidates are searched for, and not just taken from a list.
func (b *batch) searches() bool {
	const fewEnough = 1000
	s := b.Settings
	if s.Pool.Rows > 0 || s.Candidates > 0 {
		return false
	}
	left, counted := b.untried()
	return !counted || left > fewEnough
}

// Opening is the latest opening design, kept because it is served over many calls.
type Opening struct {
	domain *domain.Domain
	size   int
	points candidates
}

// design returns a maximin Latin hypercube, or the allowed points that are nearest to one.
// Under constraints it returns the centres of even cells of the domain.
func (o *Opening) design(b *batch, size int) candidates {
	if o.size == size && o.domain == b.allowed {
		return o.points
	}
	const mostRows, pointsPerCell = 2 * ledger.MaxRuns, 20
	s := b.Settings
	rng := s.Random(settings.ForDesign, 0)
	var c candidates
	if b.allowed.Any() && s.Pool.Rows == 0 {
		c = b.fresh(b.allowed.Draw(b.team, rng, design.Uniform, min(pointsPerCell*size, mostRows)))
		c = c.take(design.Medoids(b.team, c.unit, size))
	} else {
		c = b.fresh(b.allowed.Quantiles(design.Maximin(b.team, rng, size, len(s.Space))))
	}
	if varying := b.allowed.Varying(); len(varying) > 0 && s.Goal != settings.Accuracy && s.Limited() {
		for _, j := range varying { // limits lie in the tails
			for i := range c.x.Rows {
				c.x.Row(i)[j] = s.Space[j].FromNormal(rare.Wide(len(varying)) * s.Space[j].ToNormal(c.x.Row(i)[j]))
			}
		}
		c = b.fresh(c.x)
	}
	if s.Pool.Rows > 0 {
		rows, _ := b.listed()
		rows = rows.take(rng.Perm(rows.x.Rows)[:min(rows.x.Rows, mostRows)])
		c = rows.take(design.Nearest(b.team, rows.unit, c.unit))
	}
	*o = Opening{domain: b.allowed, size: size, points: c}
	return c
}
