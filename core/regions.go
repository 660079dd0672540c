package core

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/mixture"
)

// regions returns a row for each region: its label, its number of observations, its share of the
// remaining variance, its variances of signal and of noise, and a length for each input.
// Where these vary within a region, they are those at the mean of its points.
func (j *job) regions() Array {
	type tally struct {
		observations, variance, points float64
		sum                            []float64
	}
	f, reference, d := j.fit(), j.reference(), len(j.space)
	tallies := map[int]*tally{}
	add := func(label int, point []float64) *tally {
		if tallies[label] == nil {
			tallies[label] = &tally{sum: make([]float64, d)}
		}
		floats.Add(tallies[label].sum, point)
		tallies[label].points++
		return tallies[label]
	}
	observed := j.unitOf(j.observed)
	labels, _ := f.Model.Locate(j.crew, observed)
	for i, label := range labels {
		add(label, observed.Row(i)).observations++
	}
	_, variance := mixture.Predict(j.crew, f.Model, reference.X)
	floats.Mul(variance, reference.Weights)
	labels, _ = f.Model.Locate(j.crew, reference.X)
	for i, label := range labels {
		add(label, reference.X.Row(i)).variance += variance[i]
	}

	table, total, square := Array{Rows: len(tallies), Cols: 5 + d}, max(floats.Sum(variance), 1e-300), f.Scale.Spread*f.Scale.Spread
	for _, label := range slices.Sorted(maps.Keys(tallies)) {
		t := tallies[label]
		floats.Scale(1/t.points, t.sum)
		signal, noise, lengths := f.Model.Leaf(j.crew, label).Local(t.sum)
		table.Data = append(table.Data, float64(label), t.observations, t.variance/total, square*signal, square*noise)
		for input, length := range lengths {
			table.Data = append(table.Data, length*j.space[input].width())
		}
	}
	return table
}
