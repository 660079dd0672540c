package ensemble

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/mixture"
)

// Regions returns a row for each region: its label, its number of observations, its share of the
// remaining variance, its variances of signal and of noise, and a length for each input.
// Where these vary within a region, they are those at the mean of its points.
// observed holds the runs, x and weights the reference, and widths the length of each input's unit.
func (f *Fit) Regions(team *work.Team, observed, x linalg.Matrix, weights, widths []float64) linalg.Matrix {
	type tally struct {
		observations, variance, points float64
		sum                            []float64
	}
	d := x.Cols
	tallies := map[int]*tally{}
	add := func(label int, point []float64) *tally {
		if tallies[label] == nil {
			tallies[label] = &tally{sum: make([]float64, d)}
		}
		floats.Add(tallies[label].sum, point)
		tallies[label].points++
		return tallies[label]
	}
	labels, _ := f.Model.Locate(team, observed)
	for i, label := range labels {
		add(label, observed.Row(i)).observations++
	}
	_, variance := mixture.Predict(team, f.Model, x)
	floats.Mul(variance, weights)
	labels, _ = f.Model.Locate(team, x)
	for i, label := range labels {
		add(label, x.Row(i)).variance += variance[i]
	}

	table := linalg.Wrap(nil, len(tallies), 5+d)
	total := max(floats.Sum(variance), 1e-300)
	square := f.Scale.Spread * f.Scale.Spread
	for _, label := range slices.Sorted(maps.Keys(tallies)) {
		t := tallies[label]
		floats.Scale(1/t.points, t.sum)
		signal, noise, lengths := f.Model.Leaf(team, label).Local(t.sum)
		table.Data = append(table.Data, float64(label), t.observations, t.variance/total, square*signal, square*noise)
		for input, length := range lengths {
			table.Data = append(table.Data, length*widths[input])
		}
	}
	return table
}
