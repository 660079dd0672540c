package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
)

// source is what was measured of one output in one setup. It has a reading for each value of its comparison.
type source struct {
	comparison
	setup, kinds int
	// means has each reading, and variances that of its noise: as a share of the unknown one, if Noise is nil.
	means, variances []float64
	// scatter has, for each kind, the sum of the squares that the means leave out, each over its variance; and freedom
	// their number.
	scatter, freedom []float64
}

func (s *source) kind(reading int) int { return s.sources[reading] % s.kinds }

// ofKind lists the readings of one.
func (s *source) ofKind(kind int) []int {
	return slices.DeleteFunc(linalg.Indices(len(s.sources)), func(v int) bool { return s.kind(v) != kind })
}

// merge adds the reading that stands for several values of one kind.
func (s *source) merge(kind int, values, variances []float64) {
	precision, mean := 0.0, 0.0
	for i, value := range values {
		precision += 1 / variances[i]
		mean += (value - mean) / variances[i] / precision
	}
	for i, value := range values {
		s.scatter[kind] += (value - mean) * (value - mean) / variances[i]
	}
	s.freedom[kind] += float64(len(values) - 1)
	s.means, s.variances = append(s.means, mean), append(s.variances, 1/precision)
}

// newSource returns that of a part, with its replicates merged.
func (m Models) newSource(team *work.Team, p Part, setup int) *source {
	const mostValues = 1 << 17
	kinds := m.kinds(p)
	s := &source{comparison: m.compare(team, p, mostValues), setup: setup, kinds: kinds}
	s.scatter, s.freedom = make([]float64, kinds), make([]float64, kinds)
	for reading, first := range s.sources {
		var values, variances []float64
		for v := first; v < len(p.Values); v += p.Size {
			if math.IsNaN(p.Values[v]) {
				continue
			}
			variance := 1.0
			if p.Noise != nil {
				variance = p.Noise[v] * p.Noise[v]
			}
			if variance == 0 {
				work.Abort(fault.Argument("noise_sd for %q must be positive wherever there is a measurement", p.Name))
			}
			values, variances = append(values, p.Values[v]), append(variances, variance)
		}
		s.merge(s.kind(reading), values, variances)
	}
	return s
}

// binned returns the source with at most about so many readings, which is far quicker. Readings that behave alike at
// the points u are merged, each as its difference from the mean prediction there. So the noise still averages out, and
// a front that moves between those points keeps its detail. features has further columns in which they should be alike.
func (s *source) binned(team *work.Team, u, features linalg.Matrix, most int) *source {
	const kindsApart = 1e3
	n := len(s.means)
	if n <= most {
		return s
	}
	signatures, centres := s.mean(team, u, u).Transposed(), make([]float64, n)
	for v := range n {
		centres[v] = floats.Sum(signatures.Row(v)) / float64(u.Rows)
		floats.AddConst(-centres[v], signatures.Row(v))
	}
	kinds, sizes := make([]float64, n), linalg.Filled(s.kinds, 1e-300)
	for v := range n {
		kinds[v] = kindsApart * float64(s.kind(v))
		sizes[s.kind(v)] = max(sizes[s.kind(v)], floats.Norm(signatures.Row(v), 2))
	}
	for v := range n {
		floats.Scale(1/sizes[s.kind(v)], signatures.Row(v))
	}
	signatures = asMatrix(array.Beside(array.Beside(asArray(signatures), asArray(features)), array.Column(kinds...)))
	leaders := design.Medoids(team, signatures, max(most, s.kinds))
	slices.Sort(leaders)
	theirs, bins := signatures.Take(leaders), make([][]int, len(leaders))
	for v := range n {
		bin, leads := slices.BinarySearch(leaders, v)
		if !leads {
			bin, _ = design.Neighbour(theirs, signatures.Row(v), -1)
		}
		bins[bin] = append(bins[bin], v)
	}
	few := &source{comparison: s.restrict(leaders), setup: s.setup, kinds: s.kinds}
	few.scatter, few.freedom = slices.Clone(s.scatter), slices.Clone(s.freedom)
	for bin, members := range bins {
		values := linalg.Pick(s.means, members)
		floats.Sub(values, linalg.Pick(centres, members))
		floats.AddConst(centres[leaders[bin]], values)
		few.merge(few.kind(bin), values, linalg.Pick(s.variances, members))
	}
	return few
}

// slopes returns a row for each of some columns of the model, with the slope of each reading along it at one point.
func (s *source) slopes(team *work.Team, point []float64, columns []int) linalg.Matrix {
	const step = 1e-4
	anchors := linalg.FromRows(slices.Repeat([][]float64{point}, 1+len(columns)), len(point))
	probes := anchors.Clone()
	for k, column := range columns {
		probes.Row(1 + k)[column] += step
	}
	means := s.mean(team, probes, anchors)
	slopes := means.Slice(1, means.Rows).Clone()
	for k := range slopes.Rows {
		floats.Sub(slopes.Row(k), means.Row(0))
	}
	floats.Scale(1/step, slopes.Data)
	return slopes
}
