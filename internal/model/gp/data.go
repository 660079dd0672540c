package gp

import (
	"math"
	"slices"

	"libpalc/internal/base/linalg"
)

// Data is a set of observations: inputs in the unit cube and standardised outputs.
type Data struct {
	X linalg.Matrix
	Y []float64
	// LeastVariance bounds σ² from below, so that a flat zone has finite evidence.
	LeastVariance float64
	// Ignored is nil, or marks the rows that keep their place but inform nothing.
	Ignored []bool
	// Noise is nil, or each row's known noise variance. NaN leaves it to be estimated.
	Noise []float64
	// Absolute means that some known noise is positive, so that σ² cannot be integrated out.
	Absolute bool
}

// IsIgnored reports whether row i informs nothing.
func (d Data) IsIgnored(i int) bool { return d.Ignored != nil && d.Ignored[i] }

// KnownNoise returns the noise variance of row i, if the user gave it.
func (d Data) KnownNoise(i int) (variance float64, known bool) {
	if d.Noise == nil || math.IsNaN(d.Noise[i]) || d.IsIgnored(i) {
		return 0, false
	}
	return d.Noise[i], true
}

// warped returns the data on a warp's scale.
func (d Data) warped(w Warp) Data {
	y := d.Y
	d.Y, d.Noise = make([]float64, len(y)), slices.Clone(d.Noise)
	for i, value := range y {
		d.Y[i] = w.Apply(value)
	}
	for i := range d.Noise {
		d.Noise[i] *= w.Stretch(y[i]) * w.Stretch(y[i])
	}
	return d
}

// Take copies the given observations.
func (d Data) Take(rows []int) Data {
	d.X, d.Y = d.X.Take(rows), linalg.Pick(d.Y, rows)
	if d.Ignored != nil {
		d.Ignored = linalg.Pick(d.Ignored, rows)
	}
	if d.Noise != nil {
		d.Noise = linalg.Pick(d.Noise, rows)
	}
	return d
}

// Rounded returns a copy in single precision. Estimation takes many discrete decisions, and
// rounding keeps them the same when a change of units disturbs the last bits.
func (d Data) Rounded() Data {
	rounded := d.Take(linalg.Indices(len(d.Y)))
	for i, u := range rounded.X.Data {
		rounded.X.Data[i] = math.Round(u*0x1p24) / 0x1p24
	}
	for i, y := range rounded.Y {
		rounded.Y[i] = float64(float32(y))
	}
	for i, variance := range rounded.Noise {
		rounded.Noise[i] = float64(float32(variance))
	}
	return rounded
}

// constantInputs lists those that never vary.
func (d Data) constantInputs() (inputs []int) {
	for j := range d.X.Cols {
		constant := true
		for i := 1; i < d.X.Rows && constant; i++ {
			constant = d.X.Row(i)[j] == d.X.Row(0)[j]
		}
		if constant {
			inputs = append(inputs, j)
		}
	}
	return inputs
}
