package settings

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
)

// sketch thins a large reference by importance sampling. Rare events lie far out, so half of the points are spread
// evenly over the logarithm of the weight that lies farther from the centre.
func (s *Settings) sketch() (array.Array, []float64) {
	const most = 24576
	x, weights := s.Reference, s.Weights
	if x.Rows <= most {
		return x, weights
	}
	if weights == nil {
		weights = linalg.Filled(x.Rows, 1)
	}
	distances := make([]float64, x.Rows)
	for j := range x.Cols {
		column := x.Column(j)
		mean, variance := stat.PopMeanVariance(column, weights)
		for i, value := range column {
			distances[i] += (value - mean) * (value - mean) / (variance + 1e-300)
		}
	}
	order := array.Descending(distances)
	mass := make([]float64, x.Rows)
	beyond := 1e-300
	sorted := linalg.Pick(weights, order)
	for i, weight := range sorted {
		beyond += weight
		mass[i] = weight / beyond
	}
	floats.AddScaled(mass, floats.Sum(mass)/beyond, sorted)
	rows, inflation := design.Thin(s.Random(ForReference, 1), mass, most)
	floats.Mul(inflation, linalg.Pick(sorted, rows))
	return x.Take(linalg.Pick(order, rows)), inflation
}
