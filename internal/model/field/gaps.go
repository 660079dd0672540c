package field

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// filledWithMeans copies the runs' values, with each missing one replaced by the mean at its place, or by 0.
func filledWithMeans(runs [][]float64) linalg.Matrix {
	y := linalg.FromRows(runs, len(runs[0]))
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

// fullest returns the quarter of the values that the most runs gave, or more if they tie. The kernel learns from those,
// since a mean in place of a gap would look like noise.
func fullest(runs [][]float64) linalg.Matrix {
	filled := filledWithMeans(runs)
	if !hasGaps(runs) {
		return filled
	}
	gaps := make([]int, filled.Cols)
	for _, y := range runs {
		for v, value := range y {
			if math.IsNaN(value) {
				gaps[v]++
			}
		}
	}
	most := slices.Sorted(slices.Values(gaps))[len(gaps)/4]
	kept := slices.DeleteFunc(linalg.Indices(len(gaps)), func(v int) bool { return gaps[v] > most })
	return transposed(transposed(filled).Take(kept))
}

// fillGaps replaces each value of m.Y that a run did not give by its prediction from the runs that did. With Q = K⁻¹,
// that solves Q[missing, missing]·y[missing] = −Q[missing, given]·y[given]. It then adds nothing to later predictions.
func (m *Model) fillGaps(team *work.Team, runs [][]float64) {
	n, byPattern := m.X.Rows, map[string][]int{}
	if !hasGaps(runs) {
		return
	}
	pattern := make([]byte, n)
	for v := range m.Y.Cols {
		for i, y := range runs {
			if pattern[i] = 0; math.IsNaN(y[v]) {
				pattern[i] = 1
			}
		}
		byPattern[string(pattern)] = append(byPattern[string(pattern)], v)
	}
	precision := linalg.New(n, n)
	precision.AddTransposedProduct(m.draws[0].back, m.draws[0].back)
	for pattern, values := range byPattern {
		var missing []int
		for i := range n {
			if pattern[i] == 1 {
				missing = append(missing, i)
			}
		}
		if len(missing) == 0 || len(missing) == n {
			continue
		}
		team.Check()
		rows, column := precision.Take(missing), make([]float64, n)
		root := linalg.Root(team, transposed(rows).Take(missing))
		for _, v := range values {
			for i := range column {
				column[i] = m.Y.Row(i)[v]
			}
			step := rows.Apply(column)
			linalg.Solve(root, step)
			linalg.SolveTransposed(root, step)
			for k, i := range missing {
				m.Y.Row(i)[v] -= step[k]
			}
		}
		root.Release()
	}
}

func hasGaps(runs [][]float64) bool {
	for _, y := range runs {
		if floats.HasNaN(y) {
			return true
		}
	}
	return false
}
