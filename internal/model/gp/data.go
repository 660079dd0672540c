package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
)

// Data is a set of observations: inputs in the unit cube and standardised outputs.
type Data struct {
	X linalg.Matrix
	Y []float64
	// Field is nil for a number. Otherwise Y is a field's leading principal component, and this has the next few.
	Field *Minor
	// Rows is nil, or says which rows of the whole these are.
	Rows []int
	// LeastVariance bounds σ² from below, so that a flat zone has finite evidence.
	LeastVariance float64
	// Ignored is nil, or marks the rows that keep their place but inform nothing.
	Ignored []bool
	// Noise is nil, or each row's known noise variance. NaN leaves it to be estimated.
	Noise []float64
	// Absolute means that some known noise is positive, so that σ² cannot be integrated out.
	Absolute bool
}

// Minor is further columns of results, which share the kernel of the first. Each has a mean and a variance of its own.
type Minor struct {
	Y linalg.Matrix // a row for each observation, in the units of the first column
	// Sizes holds the deviation of each column.
	Sizes []float64
}

// count returns how much a column's evidence counts, against the first's. The small ones show the kernel's detail, but
// may be mostly noise.
func (m *Minor) count(column int) float64 {
	return math.Sqrt(m.Sizes[column])
}

// MinorCount returns the number of further columns.
func (d Data) MinorCount() int {
	if d.Field == nil {
		return 0
	}
	return len(d.Field.Sizes)
}

// evidenceCount returns how many times over the evidence of one column is counted.
func (d Data) evidenceCount() float64 {
	total := 1.0
	for column := range d.MinorCount() {
		total += d.Field.count(column)
	}
	return total
}

// Row returns the row of the whole that observation i is.
func (d Data) Row(i int) int {
	if d.Rows == nil {
		return i
	}
	return d.Rows[i]
}

// Miss returns how far observation i is from a prediction of it, over all its columns.
func (d Data) Miss(i int, mean float64, minor []float64) float64 {
	miss := math.Abs(d.Y[i] - mean)
	if d.MinorCount() > 0 {
		miss = math.Hypot(miss, floats.Distance(d.Field.Y.Row(i), minor, 2))
	}
	return miss
}

// Distance returns how far the results of two observations are from each other.
func (d Data) Distance(i, other int) float64 {
	if d.MinorCount() == 0 {
		return d.Miss(i, d.Y[other], nil)
	}
	return d.Miss(i, d.Y[other], d.Field.Y.Row(other))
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
	if d.Rows != nil {
		d.Rows = linalg.Pick(d.Rows, rows)
	}
	if d.Field != nil {
		d.Field = &Minor{Y: d.Field.Y.Take(rows), Sizes: d.Field.Sizes}
	}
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
	toSingle(rounded.Y)
	toSingle(rounded.Noise)
	if d.Field != nil {
		rounded.Field.Sizes = slices.Clone(d.Field.Sizes)
		toSingle(rounded.Field.Sizes)
		toSingle(rounded.Field.Y.Data)
	}
	return rounded
}

func toSingle(values []float64) {
	for i, value := range values {
		values[i] = float64(float32(value))
	}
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
