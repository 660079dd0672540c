package field

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/mixture"
)

// filledWithMeans copies the runs' values, with each missing one replaced by the mean at its place, or by 0.
func filledWithMeans(runs [][]float64) linalg.Matrix {
	size := len(runs[slices.Index(present(runs), true)])
	work.Reserve(len(runs)*size, "a field's model")
	y, missing := linalg.New(len(runs), size), linalg.Filled(size, math.NaN())
	for i, run := range runs {
		if run == nil {
			run = missing
		}
		copy(y.Row(i), run)
	}
	if !floats.HasNaN(y.Data) {
		return y
	}
	means, counts := make([]float64, y.Cols), make([]float64, y.Cols)
	for k, value := range y.Data {
		if v := k % y.Cols; !math.IsNaN(value) {
			counts[v]++
			means[v] += (value - means[v]) / counts[v]
		}
	}
	for k, value := range y.Data {
		if math.IsNaN(value) {
			y.Data[k] = means[k%y.Cols]
		}
	}
	return y
}

// gaps has the pattern of each value, or nil for one that every run gave. It is nil if all did.
type gaps []*pattern

// pattern is a set of runs that all lack some values.
type pattern struct {
	missing []bool
	values  []int
	given   int
	// factors has, for a run that lacks them, the variance of what was filled in. For a run that has them, it has the
	// factor by which its error when left out is larger than the filled values make it seem, since they follow it.
	factors []float64
}

func (g gaps) inflation(run, value int) float64 {
	if g == nil || g[value] == nil || g[value].missing[run] {
		return 1
	}
	return g[value].factors[run]
}

// alone reports whether a single run has given a value.
func (g gaps) alone(value int) bool { return g != nil && g[value] != nil && g[value].given == 1 }

func (g gaps) givenShare(value int) float64 {
	if g == nil || g[value] == nil {
		return 1
	}
	return float64(max(g[value].given, 1)) / float64(len(g[value].missing))
}

// deviations returns that of each filled value of y, given those of the values where the mixture's variance is 1.
func (g gaps) deviations(y linalg.Matrix, ofValues []float64, widening float64) (filled linalg.Matrix) {
	// Gaps mostly lie beyond the runs that have the values, where a GP is too sure of its own continuation.
	const beyond = 2
	if g == nil {
		return filled
	}
	filled = linalg.New(y.Rows, y.Cols)
	for v, p := range g {
		for run := 0; p != nil && p.given > 0 && run < y.Rows; run++ {
			if p.missing[run] {
				filled.Row(run)[v] = beyond * ofValues[v] * math.Sqrt(widening*p.factors[run])
			}
		}
	}
	return filled
}

func findGaps(runs [][]float64, size int) (g gaps, patterns []*pattern) {
	if !slices.ContainsFunc(runs, floats.HasNaN) {
		return nil, nil
	}
	g = make(gaps, size)
	known, key := map[string]*pattern{}, make([]byte, len(runs))
	for v := range g {
		clear(key)
		for i, run := range runs {
			if run != nil && math.IsNaN(run[v]) {
				key[i] = 1
			}
		}
		if !slices.Contains(key, 1) {
			continue
		}
		if known[string(key)] == nil {
			p := &pattern{missing: make([]bool, len(runs)), factors: make([]float64, len(runs))}
			for i, run := range runs {
				p.missing[i] = key[i] == 1
				if run != nil && !p.missing[i] {
					p.given++
				}
			}
			known[string(key)], patterns = p, append(patterns, p)
		}
		g[v] = known[string(key)]
		g[v].values = append(g[v].values, v)
	}
	return g, patterns
}

// filler is a leaf that fills gaps.
type filler struct {
	mixture.Assignment
	precision linalg.Matrix
}

// fillGaps replaces each value of y that a run did not give by its prediction from the runs that did. It then adds
// nothing to later predictions.
func fillGaps(team *work.Team, y linalg.Matrix, runs [][]float64, w *MixtureWeigher, all []mixture.Assignment) gaps {
	const affordable, fewest = 2e9, 3 // operations, and leaves
	g, patterns := findGaps(runs, y.Cols)
	if g == nil {
		return nil
	}
	all = slices.SortedStableFunc(slices.Values(all), func(a, b mixture.Assignment) int {
		return cmp.Compare(b.Weight, a.Weight)
	})
	most := max(fewest, int(affordable/(float64(len(patterns))*math.Pow(float64(y.Rows), 3))))
	var fillers []filler
	covered := make([]bool, y.Rows)
	for k, assignment := range all {
		rows := assignment.Leaf.Data.Rows
		if k < most || slices.ContainsFunc(rows, func(run int) bool { return !covered[run] }) {
			fillers = append(fillers, filler{assignment, w.Smoother(assignment.Leaf).Precision()})
			for _, run := range rows {
				covered[run] = true
			}
		}
	}
	team.For(len(patterns), func(k int) { patterns[k].fill(team, y, fillers) })
	return g
}

func (p *pattern) fill(team *work.Team, y linalg.Matrix, fillers []filler) {
	values := y.TakeColumns(p.values)
	shifts, weights := linalg.New(y.Rows, len(p.values)), make([]float64, y.Rows)
	for _, f := range fillers {
		team.Check()
		p.fillFrom(team, f, values, shifts, weights)
	}
	for run, weight := range weights {
		switch {
		case weight > 0:
			p.factors[run] /= weight
			if !p.missing[run] {
				p.factors[run] = 1 / p.factors[run]
			}
			for k, v := range p.values {
				y.Row(run)[v] += shifts.Row(run)[k] / weight
			}
		case p.missing[run]: // its whole region lacks them
			p.factors[run] = math.Inf(1)
		default:
			p.factors[run] = 1
		}
	}
	for run, factor := range p.factors {
		if math.IsInf(factor, 1) {
			p.factors[run] = 1 // that of the whole response
		}
	}
}

// fillFrom adds one leaf's part. With m the runs that lack the values, their shift is −Qₘₘ⁻¹(Qy)ₘ, and its variance is
// σ²Qₘₘ⁻¹. Among the other runs the precision is Q − Q·ₘQₘₘ⁻¹Qₘ·.
func (p *pattern) fillFrom(team *work.Team, f filler, values, shifts linalg.Matrix, weights []float64) {
	const mostInflation = 1e8
	data := f.Leaf.Data
	var missing, given []int
	for k, run := range data.Rows {
		switch {
		case data.IsIgnored(k):
		case p.missing[run]:
			missing = append(missing, k)
		default:
			given = append(given, k)
		}
	}
	if len(given) == 0 {
		return
	}
	across := f.precision.Take(missing)
	inverse := linalg.New(len(missing), len(missing))
	rows := make([][]float64, len(missing))
	for k := range rows {
		rows[k] = inverse.Row(k)
		rows[k][k] = 1
	}
	linalg.SolveSymmetric(team, across.TakeColumns(missing), rows...)
	gains := inverse.Times(across)
	for k := range gains.Rows { // so that rounding does not count by the size of the values
		gains.Row(k)[given[0]] -= floats.Sum(gains.Row(k))
	}
	steps := gains.Times(values.Take(data.Rows))
	for k, own := range missing {
		run := data.Rows[own]
		floats.AddScaled(shifts.Row(run), -f.Weight, steps.Row(k))
		p.factors[run] += f.Weight * f.Leaf.Variance * inverse.Row(k)[k]
		weights[run] += f.Weight
	}
	for _, own := range given {
		whole := f.precision.Row(own)[own]
		left := whole - floats.Dot(across.Column(own), gains.Column(own))
		p.factors[data.Rows[own]] += f.Weight * max(
			1/mostInflation,
			min(left/(whole+1e-300), 1),
		) // the error shrinks by this
		weights[data.Rows[own]] += f.Weight
	}
}

// untie notes that the filled values no longer follow the runs that they were filled from, as once noise is taken out.
func (g gaps) untie() {
	for v, p := range g {
		for run := 0; p != nil && p.values[0] == v && run < len(p.missing); run++ {
			if !p.missing[run] {
				p.factors[run] = 1
			}
		}
	}
}
