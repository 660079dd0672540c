package plan

import (
	"slices"

	"libpalc/internal/design"
	"libpalc/internal/fault"
	"libpalc/internal/ledger"
	"libpalc/internal/linalg"
	"libpalc/internal/settings"
	"libpalc/internal/work"
)

// candidates is a set of points in the unit cube.
type candidates struct {
	unit linalg.Matrix
	rows []int // in the pool; nil for fresh points
}

func (c candidates) take(picks []int) candidates {
	taken := candidates{unit: c.unit.Take(picks)}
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
		work.Must(fault.New(fault.ErrStopped, "the bounds hold too few distinct points for %d more runs", least))
	}
	chance := b.zone.chance(b.pool, c.unit)
	if len(chance) == 0 {
		return c
	}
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
	seen, taken := map[string]bool{}, b.unitOf(b.taken())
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

// Opening is the latest opening design, kept because it is served over many calls.
type Opening struct {
	size   int
	points candidates
}

// design returns a maximin Latin hypercube, or the rows of the pool that are nearest to one.
func (o *Opening) design(pool *work.Pool, s *settings.Settings, size int) candidates {
	if o.size == size {
		return o.points
	}
	rng := s.Random(settings.ForDesign, 0)
	c := candidates{unit: design.Maximin(pool, rng, size, len(s.Space))}
	if s.Pool.Rows > 0 {
		const mostRows = 2 * ledger.MaxRuns
		rows := candidates{unit: s.Space.ToUnit(s.Pool), rows: linalg.Indices(s.Pool.Rows)}.take(rng.Perm(s.Pool.Rows)[:min(s.Pool.Rows, mostRows)])
		c = rows.take(design.Nearest(pool, rows.unit, c.unit))
	}
	*o = Opening{size: size, points: c}
	return c
}
