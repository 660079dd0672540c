// Package domain is the set of points that may be run: the valid points within the bounds that meet the constraints.
package domain

import (
	"math/rand/v2"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/study/space"
)

// Constraints rule points out. A linear one is a row of coefficients and then a bound, in the user's units.
type Constraints struct {
	Inequalities, Equalities array.Array
	// Function is nil, or reports which rows of x are feasible.
	Function func(x array.Array) []bool
}

// Any reports whether there is a constraint.
func (c Constraints) Any() bool {
	return c.Inequalities.Rows+c.Equalities.Rows > 0 || c.Function != nil
}

// Domain draws, tests and mends points. It may call the user's code, so only the caller's goroutine may use it.
type Domain struct {
	space.Space
	Constraints

	seed uint64
	// The linear constraints, as all free inputs can meet them and as the real ones alone can.
	relaxed, real polytope
	// cloud is nil until it is needed. Then it is an even sample or, if complete, every point.
	cloud    *array.Array
	complete bool
}

// New returns the domain of a space, in which equal bounds hold an input fixed.
func New(s space.Space, c Constraints, seed uint64) *Domain {
	return &Domain{
		Space: s, Constraints: c, seed: seed,
		relaxed: newPolytope(s, c, func(a space.Axis) bool { return a.Kind != space.Choice }),
		real:    newPolytope(s, c, func(a space.Axis) bool { return a.Kind == space.Real }),
	}
}

// Allows reports which rows of x are in the domain. Points from the user may miss an equality by their rounding.
func (d *Domain) Allows(x array.Array) []bool {
	const rounding = 1e-6
	return d.allows(x, rounding)
}

func (d *Domain) allows(x array.Array, tolerance float64) []bool {
	allowed := make([]bool, x.Rows)
	for i := range allowed {
		allowed[i] = d.Space.Holds(x.Row(i)) && d.relaxed.holds(x.Row(i), tolerance)
	}
	if rows := array.Where(allowed); d.Function != nil && len(rows) > 0 {
		for k, feasible := range d.Function(x.Take(rows)) {
			allowed[rows[k]] = feasible
		}
	}
	return allowed
}

// Mend moves each row of x to a valid point nearby, and returns those that are then in the domain.
func (d *Domain) Mend(x array.Array) array.Array { return d.mend(x, onto) }

func (d *Domain) mend(x array.Array, reach float64) array.Array {
	for i := range x.Rows {
		point := x.Row(i)
		d.relaxed.project(point, reach)
		d.snap(point)
		if !d.real.holds(point, exact) {
			d.real.project(point, reach)
			d.snap(point)
		}
	}
	if !d.Any() {
		return x
	}
	return x.Take(array.Where(d.allows(x, exact)))
}

func (d *Domain) snap(point []float64) {
	for j, value := range point {
		point[j] = d.Space[j].Snap(value)
	}
}

// Design makes n points in the unit cube of d inputs.
type Design func(rng *rand.Rand, n, d int) linalg.Matrix

// Draw returns n points spread evenly over the domain: by a design, unless there are constraints.
func (d *Domain) Draw(team *work.Team, rng *rand.Rand, spread Design, n int) array.Array {
	if !d.Any() {
		return d.Quantiles(spread(rng, n, len(d.Space)))
	}
	cloud := d.sample(team)
	order, rows := rng.Perm(cloud.Rows), make([]int, n)
	for i := range rows {
		rows[i] = order[i%len(order)]
	}
	x := cloud.Take(rows)
	if !d.complete {
		const freshening = 3
		d.wander(team, rng, x, freshening)
	}
	if varying := d.Varying(); len(varying) > 0 { // no constraint involves them
		drawn := d.Quantiles(spread(rng, n, len(d.Space)))
		for _, j := range varying {
			x.SetColumn(j, drawn.Column(j))
		}
	}
	return x
}

// All returns every point of the domain, if they are few enough to list.
func (d *Domain) All(team *work.Team) (x array.Array, listed bool) {
	if !d.listable() {
		return x, false
	}
	return d.sample(team), true
}

// Check ends the enclosing Run if the domain is empty.
func (d *Domain) Check(team *work.Team) {
	if d.Any() {
		d.sample(team)
	}
}

// Centre returns the point of the domain that is nearest to the middle of the bounds.
func (d *Domain) Centre(team *work.Team) []float64 {
	middle := d.Quantiles(linalg.Wrap(linalg.Filled(len(d.Space), 0.5), 1, len(d.Space)))
	if d.allows(middle, exact)[0] {
		return middle.Data
	}
	cloud := d.sample(team)
	row, _ := design.Neighbour(d.ToUnit(cloud), d.ToUnit(middle).Row(0), -1)
	return slices.Clone(cloud.Row(row))
}

// Independent returns how many independent points n of Draw's are worth.
func (d *Domain) Independent(n int) int {
	if d.Any() && !d.listable() {
		return min(n, cloudPoints)
	}
	return n
}

// Within returns the domain with the same constraints in a part of its space.
func (d *Domain) Within(part space.Space) *Domain { return New(part, d.Constraints, d.seed) }

// Holding returns the domain with some inputs held. fixed is nil, or as Space.Fixing takes it.
func (d *Domain) Holding(fixed []float64) *Domain {
	if fixed == nil {
		return d
	}
	held, err := d.Fixing(fixed)
	work.Must(err)
	return d.Within(held)
}
