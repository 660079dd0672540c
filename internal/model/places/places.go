// Package places moves a field's values from one set of places to another.
//
// The value at a place is that of a quadratic, fitted to the nearest places by weighted least squares (Lancaster and
// Salkauskas, 1981). Where no quadratic fits them, as at a front, it is kept within the range of the very nearest.
package places

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
)

// Map takes values at some places, the sources, to others.
type Map struct{ stencils []stencil }

// stencil gives the value at one place. It has no sources if that is too far from all of them.
type stencil struct {
	sources []int // nearest first
	weights []float64
	// closest is how many sources bound the value at a front.
	closest int
	// quadratics has an orthonormal row for each pattern that a quadratic can make at the sources.
	quadratics linalg.Matrix
}

// Places returns the number that the map leads to.
func (m *Map) Places() int { return len(m.stencils) }

// Unreached returns the places that are too far from every source to get a value.
func (m *Map) Unreached() []int {
	return slices.DeleteFunc(linalg.Indices(len(m.stencils)), func(p int) bool { return m.stencils[p].sources != nil })
}

// Restrict returns the map to some of its places.
func (m *Map) Restrict(places []int) *Map { return &Map{linalg.Pick(m.stencils, places)} }

// Compact returns the sources that the map uses, and the map from those alone.
func (m *Map) Compact() (sources []int, compact *Map) {
	for _, s := range m.stencils {
		sources = append(sources, s.sources...)
	}
	slices.Sort(sources)
	sources = slices.Compact(sources)
	compact = &Map{slices.Clone(m.stencils)}
	for p, s := range compact.stencils {
		compact.stencils[p].sources = slices.Clone(s.sources)
		for k, source := range s.sources {
			compact.stencils[p].sources[k], _ = slices.BinarySearch(sources, source)
		}
	}
	return sources, compact
}

// Values moves each row of values, which has so many components at each source.
func (m *Map) Values(values linalg.Matrix, components int) linalg.Matrix {
	return m.apply(values, components, stencil.value)
}

// Deviations moves deviations of errors that go together from one place to the next.
func (m *Map) Deviations(deviations linalg.Matrix, components int) linalg.Matrix {
	return m.apply(deviations, components, stencil.deviation)
}

// Errors returns the deviation of what Values adds to the error of each moved value.
func (m *Map) Errors(values linalg.Matrix, components int) linalg.Matrix {
	return m.apply(values, components, stencil.error)
}

func (m *Map) apply(from linalg.Matrix, components int, at func(stencil, []float64) float64) linalg.Matrix {
	to := linalg.New(from.Rows, len(m.stencils)*components)
	var near []float64
	for i := range from.Rows {
		row := from.Row(i)
		for v := range to.Cols {
			s := m.stencils[v/components]
			near = near[:0]
			for _, source := range s.sources {
				near = append(near, row[source*components+v%components])
			}
			to.Row(i)[v] = at(s, near)
		}
	}
	return to
}

func (s stencil) value(near []float64) float64 {
	if len(near) == 0 || floats.HasNaN(near) {
		return s.roughValue(near)
	}
	value := near[0]
	for k, weight := range s.weights {
		value += weight * (near[k] - near[0])
	}
	bounded := max(floats.Min(near[:s.closest]), min(value, floats.Max(near[:s.closest])))
	if bounded == value {
		return value
	}
	return bounded + s.smoothness(near)*(value-bounded)
}

// roughValue is value beside a gap: a weighted mean of the closest sources, which is NaN if one of them is.
func (s stencil) roughValue(near []float64) float64 {
	if len(near) == 0 {
		return math.NaN()
	}
	sum, total := 0.0, 0.0
	for k, value := range near[:s.closest] {
		weight := max(s.weights[k], 0) + 1e-9
		sum += weight * value
		total += weight
	}
	return sum / total
}

// smoothness is 1 if a quadratic fits the sources, and falls to 0 as its misfit grows against their spread.
func (s stencil) smoothness(near []float64) float64 {
	const smooth, rough = 0.04, 0.1
	misfit, spread := s.misfit(near)
	return max(0, min((rough-misfit/(spread+1e-300))/(rough-smooth), 1))
}

// misfit returns the norms of what a quadratic leaves of the sources' values, and of what their mean leaves.
func (s stencil) misfit(near []float64) (misfit, spread float64) {
	residuals := slices.Clone(near)
	floats.AddConst(-floats.Sum(near)/float64(len(near)), residuals)
	spread = floats.Norm(residuals, 2)
	for k := range s.quadratics.Rows {
		floats.AddScaled(residuals, -floats.Dot(s.quadratics.Row(k), residuals), s.quadratics.Row(k))
	}
	return floats.Norm(residuals, 2), spread
}

// error takes the quadratic to miss the place by about as much as it misses the sources.
func (s stencil) error(near []float64) float64 {
	if len(near) < 2 {
		return 0
	}
	if floats.HasNaN(near) {
		return (floats.Max(near[:s.closest]) - floats.Min(near[:s.closest])) / 4
	}
	misfit, _ := s.misfit(near)
	return misfit / math.Sqrt(float64(max(len(near)-s.quadratics.Rows, 1)))
}

func (s stencil) deviation(near []float64) float64 { return s.roughValue(near) }
