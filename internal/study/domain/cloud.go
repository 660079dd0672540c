package domain

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/study/space"
)

const (
	cloudPoints = 4096
	// mostListed is the most points that a discrete space may have for all to be tested.
	mostListed = 1 << 17
	// mostTries is how many random points are tested before a domain counts as empty.
	mostTries = 1 << 19
)

func (d *Domain) listable() bool { return d.Count() <= mostListed }

// sample returns the cloud, or ends the enclosing Run if there is no point.
func (d *Domain) sample(team *work.Team) array.Array {
	if d.cloud == nil {
		var cloud array.Array
		d.complete = d.listable()
		if d.complete {
			cloud = d.list()
		} else {
			cloud = d.scatter(team, rand.New(rand.NewPCG(d.seed, math.MaxUint64)))
		}
		d.cloud = &cloud
	}
	if d.cloud.Rows == 0 {
		work.Abort(d.emptiness())
	}
	return *d.cloud
}

func (d *Domain) emptiness() error {
	var names []string
	for name, set := range map[string]bool{"equalities": d.Equalities.Rows > 0, "feasible": d.Function != nil,
		"inequalities": d.Inequalities.Rows > 0} {
		if set {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	within := "within the bounds"
	if slices.ContainsFunc(d.Space, func(a space.Axis) bool { return a.Lower == a.Upper }) {
		within = "with the fixed values"
	}
	return fault.Argument("no point %s was found that meets the constraints (%s)", within, strings.Join(names, ", "))
}

func (d *Domain) list() array.Array {
	x := array.New(int(d.Count()), len(d.Space))
	for i := range x.Rows {
		rest := i
		for j := range d.Space {
			count := int(d.Space[j].Count())
			x.Row(i)[j], rest = d.Space[j].Value(rest%count), rest/count
		}
	}
	return x.Take(array.Where(d.allows(x, exact)))
}

// scatter finds some points of the domain, and spreads their copies over it.
func (d *Domain) scatter(team *work.Team, rng *rand.Rand) array.Array {
	const enough, mendedTries, mostMendedRounds = 256, 256, 16
	inputs := len(d.Space)
	seeds := array.New(0, inputs)
	linear := d.Equalities.Rows+d.Inequalities.Rows > 0
	for round := 0; round < mostTries/cloudPoints && seeds.Rows < enough; round++ {
		team.Check()
		x := d.Quantiles(design.Uniform(rng, cloudPoints, inputs))
		found := x.Take(array.Where(d.allows(x, exact)))
		if found.Rows == 0 && linear && (round < mostMendedRounds || (d.Function != nil && d.reachable(x.Row(0)))) {
			found = d.mend(x.Slice(0, mendedTries), past)
		}
		seeds = array.Stack(seeds, found)
	}
	if seeds.Rows == 0 {
		return seeds
	}
	rows := make([]int, cloudPoints)
	for i := range rows {
		rows[i] = i % seeds.Rows
	}
	cloud := seeds.Take(rows)
	d.wander(team, rng, cloud, 30+6*inputs)
	return cloud
}

// reachable reports whether a projection of x meets the linear constraints.
func (d *Domain) reachable(x []float64) bool {
	d.relaxed.project(x, past)
	d.snap(x)
	return d.relaxed.holds(x, exact)
}

// wander moves each row of x by Metropolis steps that keep an even spread even.
func (d *Domain) wander(team *work.Team, rng *rand.Rand, x array.Array, steps int) {
	direction := make([]float64, x.Cols)
	for range steps {
		team.Check()
		proposed := x.Clone()
		for i := range x.Rows {
			floats.SubTo(direction, x.Row(rng.IntN(x.Rows)), x.Row(rng.IntN(x.Rows)))
			d.propose(rng, proposed.Row(i), direction)
		}
		for i, allowed := range d.allows(proposed, exact) {
			odds := 1.0 // a log scaled input is spread evenly over its logarithm
			for j := range d.Space {
				if d.Space[j].Log {
					odds *= x.Row(i)[j] / proposed.Row(i)[j]
				}
			}
			if allowed && rng.Float64() < odds {
				copy(x.Row(i), proposed.Row(i))
			}
		}
	}
}

// propose takes a symmetric step from x. difference is that of two other points, which has the domain's own shape.
func (d *Domain) propose(rng *rand.Rand, x, difference []float64) {
	from, j := slices.Clone(x), rng.IntN(len(x))
	switch a := &d.Space[j]; {
	case a.Kind != space.Real && rng.IntN(2) == 0:
		x[j] = a.Value(rng.IntN(int(a.Count())))
	case a.Kind != space.Real:
		floats.Add(x, difference)
	default:
		if rng.IntN(2) == 0 {
			clear(difference)
			difference[j] = (a.Upper - a.Lower) * math.Pow(0.01, rng.Float64())
		}
		for k, free := range d.real.free {
			if !free {
				difference[k] = 0
			}
		}
		d.real.flatten(difference)
		back, forth := d.real.chord(x, difference)
		if d.Function != nil || math.IsInf(forth-back, 0) {
			back, forth = -1, 1
		}
		floats.AddScaled(x, back+(forth-back)*rng.Float64(), difference)
	}
	if d.Space[j].Kind != space.Real && d.Space.Holds(x) {
		d.snap(x)
		for _, q := range d.real.basis {
			floats.AddScaled(x, -q.excess(x), q.step)
		}
	}
	if !d.Space.Holds(x) {
		copy(x, from)
	}
	d.snap(x)
}
