package field

import (
	_ "embed"
	"math"

	"libpalc/internal/base/linalg"
)

// Source is C99 that evaluates the mean from Table.
//
//go:embed export.txt
var Source string

// Table returns the model's numbers, in the order in which Source reads them.
func (m *Model) Table() (table []float64) {
	n := m.X.Rows
	add := func(matrices ...linalg.Matrix) {
		for _, matrix := range matrices {
			for i := range matrix.Rows {
				table = append(table, matrix.Row(i)...)
			}
		}
	}
	for _, count := range []int{m.X.Cols, n, m.Y.Cols, m.Components, len(m.draws), m.Networks.Rows, m.Where.Cols} {
		table = append(table, float64(count))
	}
	table = append(table, m.Share)
	for _, d := range m.draws {
		table = append(table, d.linear, d.hidden)
		for _, part := range [][]float64{d.rates, d.inverseLengths, d.biases, d.heights} {
			table = append(table, part...)
		}
		add(d.weights, d.mix)
		// Each run's features, and then the weights that its covariance with the point gives to all runs.
		back := transposed(d.back)
		for i := range n {
			linalg.SolveTransposed(d.factor, back.Row(i))
		}
		back, straight := transposed(back), transposed(d.runs.straight)
		for i := range n {
			for k := range m.X.Cols + latent {
				table = append(table, d.runs.curved.Feature(k)[i])
			}
			add(straight.Slice(i, i+1), back.Slice(i, i+1))
		}
	}
	for _, deviation := range m.Deviations {
		known := 1.0
		if math.IsNaN(deviation) {
			known = 0
		}
		table = append(table, known)
	}
	add(m.Y, m.Fitted, m.Where, m.Networks)
	return append(table, m.Units...)
}
