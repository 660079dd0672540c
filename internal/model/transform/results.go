package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
)

// Results are those of one output in some runs. A number is a field of one value.
type Results struct {
	// Y has the values of each run, with NaN for one that it did not give.
	Y [][]float64
	// Kinds is the number of quantities that take turns among the values. Each has its own units.
	Kinds int
	// Noise has, for each run, nil or the known deviation of each kind's noise.
	Noise [][]float64
}

// Numbers returns the results of a number. noise is nil, or has a deviation or NaN for each.
func Numbers(y, noise []float64) Results {
	r := Results{Kinds: 1, Noise: make([][]float64, len(y))}
	for i := range y {
		r.Y = append(r.Y, y[i:i+1])
		if noise != nil && !math.IsNaN(noise[i]) {
			r.Noise[i] = noise[i : i+1]
		}
	}
	return r
}

// First returns the first value of each run, which is all of a number.
func (r Results) First() []float64 {
	values := make([]float64, len(r.Y))
	for i, y := range r.Y {
		values[i] = y[0]
	}
	return values
}

// Head returns the first n runs.
func (r Results) Head(n int) Results { return Results{Y: r.Y[:n], Kinds: r.Kinds, Noise: r.Noise[:n]} }

// Take returns some of the runs.
func (r Results) Take(runs []int) Results {
	return Results{Y: linalg.Pick(r.Y, runs), Kinds: r.Kinds, Noise: linalg.Pick(r.Noise, runs)}
}

// Positive reports whether every value that is given has a logarithm.
func (r Results) Positive() bool {
	return !slices.ContainsFunc(r.Y, func(y []float64) bool {
		return slices.ContainsFunc(y, func(value float64) bool { return value <= 0 })
	})
}

// Logarithm returns that of the results. A noise becomes its share of the values.
func (r Results) Logarithm() Results {
	logs := r.Take(linalg.Indices(len(r.Y)))
	for i, y := range r.Y {
		logs.Y[i] = make([]float64, len(y))
		for v, value := range y {
			logs.Y[i][v] = math.Log(value)
		}
		logs.Noise[i] = slices.Clone(r.Noise[i])
		for kind, sd := range r.Noise[i] {
			var shares []float64
			for v := kind; v < len(y); v += r.Kinds {
				shares = append(shares, sd/y[v])
			}
			logs.Noise[i][kind] = rms(shares)
		}
	}
	return logs
}

// Sketch returns some of a field's values, evenly spaced, and of every kind: a few thousand at most.
func Sketch(size, kinds int) (values []int) {
	const most = 4096
	step := kinds * (1 + size/most*6/5)
	for first := 0; first < size; first += step {
		for v := first; v < first+kinds; v++ {
			values = append(values, v)
		}
	}
	return values
}

func given(values []float64) []float64 { return slices.DeleteFunc(values, math.IsNaN) }

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// rms returns the root mean square of the values that are given, or 0. It spoils them.
func rms(values []float64) float64 {
	values = given(values)
	return floats.Norm(values, 2) / math.Sqrt(float64(max(len(values), 1)))
}
