package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// principal returns the leading principal components of centred rows: a row of unit length for each, and the deviation
// of the scores on it.
func principal(y linalg.Matrix, most int) (directions linalg.Matrix, deviations []float64) {
	const negligible = 1e-12 // of the first variance; below it, the Gram matrix has only rounding
	variances, vectors := linalg.Eigen(y.Gram())
	count := 0
	for count < min(most, y.Rows-1, y.Cols) && variances[count] > negligible*variances[0] {
		deviations = append(deviations, math.Sqrt(variances[count]/float64(y.Rows-1)))
		count++
	}
	directions = vectors.Slice(0, count).Times(y)
	for k := range count {
		row := directions.Row(k)
		floats.Scale(math.Copysign(1/floats.Norm(row, 2), skew(vectors.Row(k))), row)
	}
	return directions, deviations
}

// skew settles the sign of a component, in a way that the units of the values do not change.
func skew(scores []float64) (sum float64) {
	for _, score := range scores {
		sum += score * score * score
	}
	return sum
}

// completed returns centred rows with their gaps filled, by fitting a few principal components again and again.
func completed(y linalg.Matrix, rank int) linalg.Matrix {
	const rounds = 12
	if !floats.HasNaN(y.Data) {
		return y
	}
	filled := y.Clone()
	estimate := linalg.New(y.Rows, y.Cols)
	for round := range rounds {
		for k, value := range y.Data {
			if math.IsNaN(value) {
				filled.Data[k] = estimate.Data[k]
			}
		}
		directions, _ := principal(filled, min(1+round, rank, 1+y.Rows/4))
		estimate = filled.Times(directions.Transposed()).Times(directions)
	}
	return filled
}

// project returns the scores of some values. If they have gaps, those are the likeliest scores given the rest.
func project(team *work.Team, directions linalg.Matrix, deviations, values []float64) []float64 {
	if !floats.HasNaN(values) {
		return directions.Apply(values)
	}
	known := slices.DeleteFunc(linalg.Indices(len(values)), func(v int) bool { return math.IsNaN(values[v]) })
	seen := directions.TakeColumns(known)
	scores, normal := seen.Apply(linalg.Pick(values, known)), seen.Gram()
	last := deviations[len(deviations)-1]
	for k, deviation := range deviations {
		normal.Row(k)[k] += last * last / (deviation * deviation * float64(len(values)))
	}
	linalg.SolveSymmetric(team, normal, scores)
	return scores
}
