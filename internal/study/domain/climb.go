package domain

import (
	"math"
	"math/rand/v2"

	"libpalc/internal/base/array"
	"libpalc/internal/study/space"
)

// Nudge sets dst to a point near another, by a normal step whose spread is a share of the bounds. It needs mending.
func (d *Domain) Nudge(rng *rand.Rand, dst, from []float64, spread float64) {
	const leastHop, mostHop = 0.1, 0.5 // how many discrete inputs change, on average, if the step is too small to
	for j, value := range from {
		a := &d.Space[j]
		if a.Varies() {
			const deviations = 5 // that a spread of 1 stands for
			dst[j] = a.FromNormal(a.ToNormal(value) + deviations*spread*rng.NormFloat64())
			continue
		}
		p := a.Rank(value)
		if a.Kind != space.Choice {
			p += spread * rng.NormFloat64()
		}
		if a.Kind != space.Real && rng.Float64() < min(leastHop+4*spread, mostHop) {
			p += math.Copysign(1/a.Count(), rng.NormFloat64())
			if a.Kind == space.Choice {
				p = rng.Float64()
			}
		}
		dst[j] = a.Quantile(max(0, min(p, 1)))
	}
}

// Stretch moves a point away from the middle of the bounds, by a factor, as far as their faces. It needs mending.
func (d *Domain) Stretch(point []float64, factor float64) {
	for j, value := range point {
		if a := &d.Space[j]; a.Kind != space.Choice && !a.Varies() {
			point[j] = a.Quantile(max(0, min(0.5+factor*(a.Rank(value)-0.5), 1)))
		}
	}
}

// Near returns up to n points of the domain around the parents, at spreads from widest down to narrowest.
func (d *Domain) Near(rng *rand.Rand, parents array.Array, n int, widest, narrowest float64) array.Array {
	if parents.Rows == 0 {
		return parents
	}
	near := array.New(n, parents.Cols)
	for i := range n {
		d.Nudge(rng, near.Row(i), parents.Row(i%parents.Rows), widest*math.Pow(narrowest/widest, rng.Float64()))
	}
	return d.Mend(near)
}

// Climb searches the domain for the largest merit, from some starts. It returns all that it tried, best first.
func (d *Domain) Climb(rng *rand.Rand, starts array.Array, merit func(x array.Array) []float64) array.Array {
	const children = 96
	return d.ClimbWith(rng, starts, merit, children)
}

// ClimbWith is Climb with so many new points in each round.
func (d *Domain) ClimbWith(
	rng *rand.Rand, starts array.Array, merit func(array.Array) []float64, children int,
) array.Array {
	const rounds, parents, widest, narrowest, shrinking = 12, 6, 0.2, 3e-3, 0.72
	x, merits, scale := starts, merit(starts), 1.0
	for range rounds {
		best := x.Take(array.Descending(merits)[:min(parents, x.Rows)])
		near := array.Stack(d.Near(rng, best, children, scale*widest, scale*narrowest),
			d.recombine(rng, best, children/2))
		x = array.Stack(x, near)
		merits = append(merits, merit(near)...)
		scale = scale * shrinking
	}
	return x.Take(array.Descending(merits))
}

// recombine returns up to n points that go on along the differences between good ones, as along a ridge or a limit,
// or that move a single input.
func (d *Domain) recombine(rng *rand.Rand, best array.Array, n int) array.Array {
	x := best.Take(make([]int, n*min(best.Rows, 1)))
	for i := range x.Rows {
		point := x.Row(i)
		other := best.Row(rng.IntN(best.Rows))
		j := rng.IntN(x.Cols)
		if i%2 == 0 {
			point[j] = d.Space[j].Quantile(max(0,
				min(d.Space[j].Rank(point[j])+math.Pow(0.01, rng.Float64())*rng.NormFloat64(), 1)))
			continue
		}
		reach := 4*rng.Float64() - 1
		for j := range point {
			point[j] += reach * (point[j] - other[j])
		}
	}
	return d.Mend(x)
}

// Cross returns up to n points that are each one of the parents, with some inputs moved along the difference between
// two others, as in differential evolution.
func (d *Domain) Cross(rng *rand.Rand, parents array.Array, n int) array.Array {
	x := array.New(n, parents.Cols)
	for i := range n {
		own := parents.Row(rng.IntN(parents.Rows))
		a := parents.Row(rng.IntN(parents.Rows))
		b := parents.Row(rng.IntN(parents.Rows))
		if i%2 == 0 {
			b = own
		}
		reach, share := rng.Float64()*rng.Float64(), 0.3+rng.Float64()
		for j := range own {
			x.Row(i)[j] = own[j]
			if rng.Float64() < share {
				x.Row(i)[j] += reach * (a[j] - b[j])
			}
		}
		if j := rng.IntN(x.Cols); i%4 == 1 { // a single input goes anywhere, or to a face
			copy(x.Row(i), own)
			x.Row(i)[j] = d.Space[j].Quantile(max(0, min(d.Space[j].Rank(own[j])+0.4*rng.NormFloat64(), 1)))
		}
	}
	return d.Mend(x)
}
