package places

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/kdtree"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// New returns the map from some places to others. Each is a row of as many coordinates.
func New(team *work.Team, from, to linalg.Matrix) *Map {
	scales := spacings(from)
	from, to = rescaled(from, scales), rescaled(to, scales)
	finder := newFinder(from)
	m := &Map{stencils: make([]stencil, to.Rows)}
	team.Tiles(to.Rows, 256, func(lo, hi int) {
		team.Check()
		for p := lo; p < hi; p++ {
			m.stencils[p] = finder.stencil(team, to.Row(p))
		}
	})
	return m
}

// spacings returns a unit for each coordinate. On a grid it is the mean step, so that a place has neighbours along
// every axis. Otherwise it is the extent, since coordinates may be of different kinds, such as a time and a length.
func spacings(places linalg.Matrix) []float64 {
	extents := make([]float64, places.Cols)
	steps := make([]float64, places.Cols)
	grid := 1.0
	for j := range extents {
		values := slices.Compact(slices.Sorted(slices.Values(places.Column(j))))
		extents[j] = values[len(values)-1] - values[0]
		steps[j] = extents[j] / float64(max(len(values)-1, 1))
		grid *= float64(len(values))
	}
	if grid <= 2*float64(places.Rows) {
		extents = steps
	}
	widest := floats.Max(extents)
	for j, extent := range extents {
		if extent <= 1e-9*widest { // the places lie in a plane, but for rounding
			extents[j] = cmp.Or(widest, 1)
		}
	}
	return extents
}

func rescaled(places linalg.Matrix, scales []float64) linalg.Matrix {
	places = places.Clone()
	for i := range places.Rows {
		floats.Div(places.Row(i), scales)
	}
	return places
}

// finder finds the sources near a place.
type finder struct {
	places linalg.Matrix
	tree   *kdtree.Tree
	rows   map[*float64]int // by the address of its first coordinate
	order  []int            // along the line, if there is one coordinate
}

func newFinder(places linalg.Matrix) *finder {
	f := &finder{places: places, rows: map[*float64]int{}}
	if places.Cols == 1 {
		f.order = linalg.Indices(places.Rows)
		slices.SortStableFunc(f.order, func(a, b int) int { return cmp.Compare(places.Data[a], places.Data[b]) })
		return f
	}
	points := make(kdtree.Points, places.Rows)
	for i := range points {
		points[i], f.rows[&places.Row(i)[0]] = places.Row(i), i
	}
	f.tree = kdtree.New(points, false)
	return f
}

func (f *finder) distance(source int, place []float64) float64 {
	return floats.Distance(f.places.Row(source), place, 2)
}

// nearest returns so many sources, nearest first. On a line, the first two are those on either side.
func (f *finder) nearest(place []float64, count int) (sources []int) {
	byDistance := func(a, b int) int { return cmp.Or(cmp.Compare(f.distance(a, place), f.distance(b, place)), a-b) }
	if f.tree == nil {
		next, _ := slices.BinarySearchFunc(f.order, place[0], func(source int, at float64) int {
			return cmp.Compare(f.places.Data[source], at)
		})
		window := func(width int) []int {
			first := max(min(next-width/2, len(f.order)-width), 0)
			return slices.SortedFunc(slices.Values(f.order[first:min(first+width, len(f.order))]), byDistance)
		}
		sides := window(2)
		return append(sides, slices.DeleteFunc(window(count), func(s int) bool { return slices.Contains(sides, s) })...)
	}
	keeper := kdtree.NewNKeeper(count)
	f.tree.NearestSet(keeper, kdtree.Point(place))
	for _, found := range keeper.Heap {
		if point, ok := found.Comparable.(kdtree.Point); ok {
			sources = append(sources, f.rows[&point[0]])
		}
	}
	slices.SortFunc(sources, byDistance)
	return sources
}

// neighbours is how many sources a fit takes at first, by the number of coordinates.
var neighbours = [...]int{1: 4, 2: 13, 3: 28, 4: 48}

func (f *finder) stencil(team *work.Team, place []float64) stencil {
	// A fit whose weights are larger in sum magnifies errors. More sources cure that on a stretched mesh, and a ridge
	// where the sources lie on a curve or a shell and the place a little off it.
	const mostGain, samePlace = 3, 1e-9
	d := len(place)
	sources := f.nearest(place, neighbours[d])
	switch nearest := f.distance(sources[0], place); {
	case nearest <= samePlace:
		return stencil{sources: sources[:1], weights: []float64{1}, closest: 1}
	case !f.reaches(sources, place):
		return stencil{}
	}
	s := stencil{closest: min(len(sources), 1<<d)}
	for _, attempt := range []struct {
		count int
		ridge float64
	}{{1, 1e-12}, {3, 1e-12}, {1, 1e-7}, {1, 1e-4}, {1, 1e-2}, {1, 1}, {1, 1e6}} {
		s.sources = f.nearest(place, attempt.count*neighbours[d])
		terms, influences := f.terms(s.sources, place)
		s.weights = fitted(team, terms, influences, attempt.ridge)
		if floats.Norm(s.weights, 1) <= mostGain {
			s.quadratics = orthonormal(terms)
			break
		}
	}
	return s
}

// reaches reports whether a place lies among the sources, or no further out than they are apart.
func (f *finder) reaches(sources []int, place []float64) bool {
	nearest, first := f.distance(sources[0], place), f.places.Row(sources[0])
	if f.tree == nil && len(sources) > 1 {
		step := f.distance(sources[1], first)
		extent := f.places.Data[f.order[len(f.order)-1]] - f.places.Data[f.order[0]]
		between := f.distance(sources[1], place) <= step
		if between && f.isHole(place[0], extent) {
			return nearest <= extent/100
		}
		return between || nearest <= max(step/2, extent/100)
	}
	around := f.nearest(first, neighbours[len(place)])
	if nearest <= f.distance(around[len(around)-1], first) {
		return true
	}
	// In a coarse part of a graded mesh, beside a fine one, there are sources on the far side too.
	beyond := floats.SubTo(make([]float64, len(place)), place, first)
	return slices.ContainsFunc(f.nearest(place, 8*neighbours[len(place)]), func(source int) bool {
		return floats.Dot(beyond, f.places.Row(source)) > floats.Dot(beyond, place)
	}) && nearest <= 3*f.distance(around[len(around)-1], first)
}

// isHole reports whether the sources on a line that lie either side of a place are far further apart than their
// neighbours, and than a solver's steps would grow at once.
func (f *finder) isHole(place, extent float64) bool {
	const contrast, leastShare, neighbours = 4, 0.1, 3
	at := func(k int) float64 { return f.places.Data[f.order[k]] }
	next := sort.Search(len(f.order), func(k int) bool { return at(k) >= place })
	if next <= neighbours || next+neighbours >= len(f.order) {
		return false
	}
	width := at(next) - at(next-1)
	around := max(at(next-1)-at(next-1-neighbours), at(next+neighbours)-at(next))
	return width > contrast*around && width > leastShare*extent
}

// terms returns a row for each term of a quadratic about the place, with its value at each source; and how much each
// source counts.
func (f *finder) terms(sources []int, place []float64) (terms linalg.Matrix, influences []float64) {
	d, radius := len(place), 0.0
	for _, source := range sources {
		radius = max(radius, f.distance(source, place))
	}
	terms = linalg.New(len(sources), (d+1)*(d+2)/2)
	for k, source := range sources {
		offset := floats.SubTo(make([]float64, d), f.places.Row(source), place)
		floats.Scale(1/radius, offset)
		row := append(append(terms.Row(k)[:0], 1), offset...)
		for a := range d {
			for b := range a + 1 {
				row = append(row, offset[a]*offset[b])
			}
		}
		const core = 1e-6 // keeps the weights finite
		influences = append(influences, 1/math.Pow(floats.Dot(offset, offset)+core, 1.5))
	}
	return terms.Transposed(), influences
}

// fitted returns the weights that give the constant term of the fit. The ridge shrinks the other terms, and the
// quadratic ones most.
func fitted(team *work.Team, terms linalg.Matrix, influences []float64, ridge float64) []float64 {
	weighted, total := terms.Clone(), floats.Sum(influences)
	centred := terms.Slice(1, terms.Rows).Clone()
	means := centred.Apply(influences)
	floats.Scale(1/total, means)
	for k, mean := range means {
		floats.AddConst(-mean, centred.Row(k))
		floats.MulTo(weighted.Row(k), centred.Row(k), influences)
	}
	weighted = weighted.Slice(0, centred.Rows)
	normal := linalg.New(centred.Rows, centred.Rows)
	normal.AddProduct(1, weighted, centred)
	linear := int(math.Sqrt(float64(2*terms.Rows))) - 1
	for k := range normal.Rows {
		if k < linear {
			normal.Row(k)[k] += ridge * float64(len(influences)) / 10
		} else {
			normal.Row(k)[k] += ridge * float64(len(influences))
		}
	}
	linalg.SolveSymmetric(team, normal, means)
	weights := floats.ScaleTo(make([]float64, len(influences)), 1/total, influences)
	for k, slope := range means {
		floats.AddScaled(weights, -slope, weighted.Row(k))
	}
	return weights
}

// orthonormal returns a basis of the rows, by Gram and Schmidt. If that would leave no freedom to judge a fit by, it
// has only the first rows that do.
func orthonormal(rows linalg.Matrix) linalg.Matrix {
	const independent = 1e-7
	basis := linalg.New(0, rows.Cols)
	for k := 0; k < rows.Rows && basis.Rows < max(rows.Cols-1, 3); k++ {
		row := slices.Clone(rows.Row(k))
		for b := range basis.Rows {
			floats.AddScaled(row, -floats.Dot(basis.Row(b), row), basis.Row(b))
		}
		if size := floats.Norm(row, 2); size > independent {
			floats.Scale(1/size, row)
			basis.Data, basis.Rows = append(basis.Data, row...), basis.Rows+1
		}
	}
	return basis
}
