package core

import (
	"slices"

	"libpalc/internal/design"
	"libpalc/internal/linalg"
)

// menu is a set of candidates in the unit cube.
type menu struct {
	unit linalg.Matrix
	rows []int // in the pool; nil for fresh points
}

func (m menu) take(picks []int) menu {
	taken := menu{unit: m.unit.Take(picks)}
	if m.rows != nil {
		taken.rows = linalg.Pick(m.rows, picks)
	}
	return taken
}

// offer drops the candidates that have been taken, and then all but least of those likely to fail.
func (p *planner) offer(m menu, least int) menu {
	const nearlyAsSafe = 0.85
	m = m.take(p.untaken(m))
	if m.unit.Rows < least {
		must(failure(ErrStopped, "the bounds hold too few distinct points for %d more runs", least))
	}
	chance := p.zone.chance(p.crew, m.unit)
	if len(chance) == 0 {
		return m
	}
	sorted := slices.Sorted(slices.Values(chance))
	bar := min(nearlyAsSafe*sorted[len(sorted)-1], sorted[len(sorted)-max(least, 1)])
	return m.take(slices.DeleteFunc(linalg.Indices(len(chance)), func(i int) bool { return chance[i] < bar }))
}

// untaken lists the rows of a pool that belong to no run, or the fresh points that repeat no run and no other.
func (p *planner) untaken(m menu) []int {
	all := linalg.Indices(m.unit.Rows)
	if m.rows != nil {
		taken := (&ledger{pending: p.taken()}).takenRows(p.pool)
		return slices.DeleteFunc(all, func(i int) bool { return taken[m.rows[i]] })
	}
	seen, taken := map[string]bool{}, p.unitOf(p.taken())
	for i := range taken.Rows {
		seen[design.Cell(taken.Row(i))] = true
	}
	return slices.DeleteFunc(all, func(i int) bool {
		key := design.Cell(m.unit.Row(i))
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}

// opening is the latest opening design, kept because it is served over many calls.
type opening struct {
	size int
	menu menu
}

// openingDesign returns a maximin Latin hypercube, or the rows of the pool that are nearest to one.
func (j *job) openingDesign(size int) menu {
	if j.opening.size == size {
		return j.opening.menu
	}
	rng := j.random(forDesign, 0)
	m := menu{unit: design.Maximin(j.crew, rng, size, len(j.space))}
	if j.pool.Rows > 0 {
		const mostRows = 2 * maxRuns
		pool := menu{unit: j.unit(j.pool), rows: linalg.Indices(j.pool.Rows)}.take(rng.Perm(j.pool.Rows)[:min(j.pool.Rows, mostRows)])
		m = pool.take(design.Nearest(j.crew, pool.unit, m.unit))
	}
	j.opening = opening{size: size, menu: m}
	return m
}
