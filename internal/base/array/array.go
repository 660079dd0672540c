// Package array holds numbers as users give and get them.
package array

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/fault"
)

// Array is a row-major matrix. As a set of points, it has one in each row.
type Array struct {
	Rows, Cols int
	Data       []float64
}

// MaxMagnitude is the largest size of a value. It keeps squares finite.
const MaxMagnitude = 1e150

// UsableRule says what Usable asks, for a message.
const UsableRule = "it must be finite, and at most 1e150 in size"

// New returns an array of zeros.
func New(rows, cols int) Array {
	return Array{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
}

// Column views values as one column.
func Column(values ...float64) Array { return Array{Rows: len(values), Cols: 1, Data: values} }

// Row returns a view of row i.
func (a Array) Row(i int) []float64 { return a.Data[i*a.Cols:][:a.Cols:a.Cols] }

// Slice returns a view of rows lo to hi−1.
func (a Array) Slice(lo, hi int) Array {
	return Array{Rows: hi - lo, Cols: a.Cols, Data: a.Data[lo*a.Cols : hi*a.Cols]}
}

// Clone returns a copy.
func (a Array) Clone() Array { return Array{Rows: a.Rows, Cols: a.Cols, Data: slices.Clone(a.Data)} }

// SetColumn overwrites column j.
func (a Array) SetColumn(j int, values []float64) {
	for i, value := range values {
		a.Data[i*a.Cols+j] = value
	}
}

// String describes the array, for a message.
func (a Array) String() string {
	if len(a.Data) == 1 {
		return fmt.Sprint(a.Data[0])
	}
	return fmt.Sprintf("an array of shape (%d, %d)", a.Rows, a.Cols)
}

// CheckShape returns an error unless the values fill the shape.
func (a Array) CheckShape(name string) error {
	if min(a.Rows, a.Cols) < 0 || max(a.Rows, a.Cols) > math.MaxInt32 || a.Rows*a.Cols != len(a.Data) {
		return fault.Argument("%s has %d values, which is not %d rows by %d columns", name, len(a.Data), a.Rows, a.Cols)
	}
	return nil
}

// CheckValues returns an error unless every value is usable.
func CheckValues(name string, values []float64) error {
	for i, value := range values {
		if !Usable(value) {
			return fault.Argument("%s: value %d is %v, but %s", name, i+1, value, UsableRule)
		}
	}
	return nil
}

// Usable reports whether a value is finite and not too large.
func Usable(value float64) bool { return math.Abs(value) <= MaxMagnitude }

// IsWhole reports whether a value is a whole number that a double holds exactly.
func IsWhole(value float64) bool { return value == math.Trunc(value) && math.Abs(value) <= 1<<53 }

// WholeNumbers converts labels, which must be whole.
func WholeNumbers(name string, labels []float64) ([]int, error) {
	converted := make([]int, len(labels))
	for i, label := range labels {
		if !IsWhole(label) {
			return nil, fault.Argument("%s: label %d of %d is %v, but it must be a whole number", name, i+1,
				len(labels), label)
		}
		converted[i] = int(label)
	}
	return converted, nil
}

// Take copies the given rows.
func (a Array) Take(rows []int) Array {
	taken := New(len(rows), a.Cols)
	for i, row := range rows {
		copy(taken.Row(i), a.Row(row))
	}
	return taken
}

// Stack copies the rows of a, then of b.
func Stack(a, b Array) Array {
	return Array{Rows: a.Rows + b.Rows, Cols: max(a.Cols, b.Cols), Data: slices.Concat(a.Data, b.Data)}
}

// Column copies column j.
func (a Array) Column(j int) []float64 {
	values := make([]float64, a.Rows)
	for i := range values {
		values[i] = a.Data[i*a.Cols+j]
	}
	return values
}

// Append adds a row.
func (a *Array) Append(row ...float64) {
	a.Rows = a.Rows + 1
	a.Cols = len(row)
	a.Data = append(a.Data, row...)
}

// Where returns the indices at which a flag is set.
func Where(flags []bool) []int {
	indices := []int{}
	for i, flag := range flags {
		if flag {
			indices = append(indices, i)
		}
	}
	return indices
}

// Descending returns the indices of the values, largest first.
func Descending(values []float64) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	return order
}

// Beside returns the columns of a, and then those of b, which may have none.
func Beside(a, b Array) Array {
	if b.Cols == 0 {
		return a
	}
	joined := Array{Rows: a.Rows, Cols: a.Cols + b.Cols, Data: make([]float64, 0, len(a.Data)+len(b.Data))}
	for i := range a.Rows {
		joined.Data = append(append(joined.Data, a.Row(i)...), b.Row(i)...)
	}
	return joined
}
