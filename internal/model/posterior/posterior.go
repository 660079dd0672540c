// Package posterior is what a fitted model says of an output, in the user's units. A Study and a Surrogate both answer
// through it, for numbers, for fields and for the numbers that are derived from fields.
package posterior

import (
	"math/rand/v2"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/mixture"
)

// Posterior takes points in the unit cube. Its answers have a column for each of the output's values.
type Posterior interface {
	// Mean has a row for each row of x. On a log scale it is the median.
	Mean(team *work.Team, x linalg.Matrix) linalg.Matrix
	// Predict returns Mean, and the standard deviation of the response without its noise.
	Predict(team *work.Team, x linalg.Matrix) (mean, sd linalg.Matrix)
	// Interval returns the quantiles that stand for ∓z in a standard normal, of a result if noisy.
	Interval(team *work.Team, x linalg.Matrix, z float64, noisy bool) (lower, upper linalg.Matrix)
	// Gradient has a row for each point and each of its columns. Steps between regions do not count.
	Gradient(team *work.Team, x linalg.Matrix) linalg.Matrix
	// Sample returns joint draws: a row for each draw and point, with the points varying fastest.
	Sample(team *work.Team, rng *rand.Rand, x linalg.Matrix, draws int) linalg.Matrix
	// Locate returns the region of each row of x, and the share of the members that agree.
	Locate(team *work.Team, x linalg.Matrix) (labels []int, certainty []float64)
}

// Mixture is a mixture of partitioned GPs that names its regions.
type Mixture interface {
	mixture.Model
	Locate(team *work.Team, x linalg.Matrix) (labels []int, certainty []float64)
}

// Probes returns each row of x once for each of its columns, moved along that column by a step.
func Probes(x linalg.Matrix, step float64) linalg.Matrix {
	probes := linalg.New(x.Rows*x.Cols, x.Cols)
	for k := range probes.Rows {
		copy(probes.Row(k), x.Row(k/x.Cols))
		probes.Row(k)[k%x.Cols] += step
	}
	return probes
}

// Slopes returns the central differences of f at each row of x: a row for each point and column, and f's own columns.
func Slopes(x linalg.Matrix, f func(linalg.Matrix) linalg.Matrix) linalg.Matrix {
	const step = 1e-4
	above, below := f(Probes(x, step)), f(Probes(x, -step))
	for k, value := range below.Data {
		above.Data[k] = (above.Data[k] - value) / (2 * step)
	}
	return above
}
