package domain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/study/space"
)

// polytope is the linear constraints and the bounds, with the directions in which some free inputs can meet them.
type polytope struct {
	space        space.Space
	equalities   []plane // as given
	inequalities []plane
	// basis is the equalities that the free inputs can change, combined so that their steps are orthogonal.
	basis []plane
	// walls is the inequalities and the bounds. Their steps keep the equalities.
	walls []plane
	free  []bool
}

// plane is normal·x = bound. Adding step to x raises normal·x by 1, by the shortest way in units of the bounds.
type plane struct {
	normal, step []float64
	bound        float64
	size         float64 // of the terms, which sets their rounding
	margin       float64 // how far inside a projection lands, so that the user's own check agrees
}

// exact is the relative error that rounding leaves in a constraint.
const exact = 1e-13

// How far a projection goes, in distances to the wall. Going past it finds the interior.
const onto, past = 1.0, 1.7

func newPolytope(s space.Space, c Constraints, frees func(space.Axis) bool) polytope {
	p := polytope{space: s}
	for _, a := range s {
		p.free = append(p.free, frees(a) && a.Lower < a.Upper)
	}
	for i := range c.Equalities.Rows {
		p.equalities = append(p.equalities, p.newPlane(c.Equalities.Row(i)))
		reduced := p.newPlane(c.Equalities.Row(i))
		for _, earlier := range p.basis {
			share := floats.Dot(reduced.normal, earlier.step)
			floats.AddScaled(reduced.normal, -share, earlier.normal)
			reduced.bound -= share * earlier.bound
		}
		if p.aim(&reduced) {
			p.basis = append(p.basis, reduced)
		}
	}
	addWall := func(wall plane) {
		if p.aim(&wall) {
			p.walls = append(p.walls, wall)
		}
	}
	for i := range c.Inequalities.Rows {
		wall := p.newPlane(c.Inequalities.Row(i))
		wall.margin = 1000 * exact * wall.size
		p.inequalities = append(p.inequalities, wall)
		addWall(wall)
	}
	for j := 0; j < len(s) && len(p.equalities)+len(p.inequalities) > 0; j++ {
		below, above := make([]float64, len(s)+1), make([]float64, len(s)+1)
		below[j], below[len(s)] = -1, -s[j].Lower
		above[j], above[len(s)] = 1, s[j].Upper
		addWall(p.newPlane(below))
		addWall(p.newPlane(above))
	}
	return p
}

func (p polytope) newPlane(row []float64) plane {
	q := plane{normal: slices.Clone(row[:len(p.space)]), bound: row[len(p.space)]}
	for j, a := range p.space {
		q.size += math.Abs(q.normal[j]) * max(math.Abs(a.Lower), math.Abs(a.Upper))
	}
	return q
}

// aim sets a plane's step, and reports whether the free inputs have one.
func (p polytope) aim(q *plane) bool {
	q.step = make([]float64, len(q.normal))
	for j, a := range p.space {
		if p.free[j] {
			q.step[j] = q.normal[j] * (a.Upper - a.Lower) * (a.Upper - a.Lower)
		}
	}
	p.flatten(q.step)
	rise := floats.Dot(q.normal, q.step)
	floats.Scale(1/rise, q.step)
	return math.Sqrt(rise) > 1e-7*q.size
}

// flatten removes the part of a direction that would break an equality.
func (p polytope) flatten(direction []float64) {
	for _, q := range p.basis {
		floats.AddScaled(direction, -floats.Dot(q.normal, direction), q.step)
	}
}

func (q plane) excess(x []float64) float64 { return floats.Dot(q.normal, x) - q.bound }

// holds reports whether x meets the inequalities, and the equalities up to a relative tolerance.
func (p polytope) holds(x []float64, tolerance float64) bool {
	const slack = 100 // for the clipping that follows a projection
	return !slices.ContainsFunc(p.equalities, func(q plane) bool {
		return !(math.Abs(q.excess(x)) <= max(tolerance, slack*exact)*q.size)
	}) &&
		!slices.ContainsFunc(p.inequalities, func(q plane) bool { return !(q.excess(x) <= exact/slack*q.size) })
}

// project moves the free inputs of x towards the polytope, one broken wall at a time.
func (p polytope) project(x []float64, reach float64) {
	const sweeps = 300
	for _, q := range p.basis {
		floats.AddScaled(x, -q.excess(x), q.step)
	}
	for sweep, moved := 0, true; moved && sweep < sweeps; sweep++ {
		moved = false
		for _, wall := range p.walls {
			if excess := wall.excess(x); excess > exact/100*wall.size {
				floats.AddScaled(x, -reach*(excess+wall.margin), wall.step)
				moved = true
			}
		}
	}
}

// chord returns how far x can go along a direction, backwards and forwards.
func (p polytope) chord(x, direction []float64) (back, forth float64) {
	back, forth = math.Inf(-1), math.Inf(1)
	for _, wall := range p.walls {
		if rate := floats.Dot(wall.normal, direction); rate > exact*wall.size {
			forth = min(forth, -wall.excess(x)/rate)
		} else if rate < -exact*wall.size {
			back = max(back, -wall.excess(x)/rate)
		}
	}
	return back, forth
}
