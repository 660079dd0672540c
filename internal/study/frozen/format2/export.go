package format2

import (
	_ "embed"

	"libpalc/internal/base/linalg"
)

// Source is C99 that gives the weights from Table.
//
//go:embed weights.txt
var Source string

// Table returns the weigher's numbers, in the order in which Source reads them.
func (w *Weigher) Table() []float64 {
	n := w.x.Rows
	table := []float64{float64(w.x.Cols), float64(n), float64(len(w.draws))}
	for _, d := range w.draws {
		table = append(table, d.linear, d.hidden)
		for _, part := range [][]float64{d.rates, d.inverseLengths, d.biases, d.heights, d.weights.Data, d.mix.Data} {
			table = append(table, part...)
		}
		// Each run's features, and then the weights that its covariance with the point gives to all runs.
		back := d.back.Transposed()
		for i := range n {
			linalg.SolveTransposed(d.factor, back.Row(i))
		}
		for i := range n {
			for k := range w.x.Cols + latent {
				table = append(table, d.runs.curved.Feature(k)[i])
			}
			table = append(table, d.runs.straight.Column(i)...)
			table = append(table, back.Column(i)...)
		}
	}
	return table
}
