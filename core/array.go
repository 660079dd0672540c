package core

import (
	"math"
	"slices"
)

// Array is a row-major matrix. As a set of points, it has one in each row.
type Array struct {
	Rows, Cols int
	Data       []float64
}

func newArray(rows, cols int) Array {
	return Array{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
}

func column(values ...float64) Array { return Array{Rows: len(values), Cols: 1, Data: values} }

func (a Array) row(i int) []float64 { return a.Data[i*a.Cols:][:a.Cols:a.Cols] }

func (a Array) slice(lo, hi int) Array {
	return Array{Rows: hi - lo, Cols: a.Cols, Data: a.Data[lo*a.Cols : hi*a.Cols]}
}

func (a Array) clone() Array { return Array{Rows: a.Rows, Cols: a.Cols, Data: slices.Clone(a.Data)} }

func (a Array) checkShape(name string) error {
	if min(a.Rows, a.Cols) < 0 || max(a.Rows, a.Cols) > math.MaxInt32 || a.Rows*a.Cols != len(a.Data) {
		return badArgument("%s has %d values, which is not %d rows by %d columns", name, len(a.Data), a.Rows, a.Cols)
	}
	return nil
}

func checkValues(name string, values []float64) error {
	for i, value := range values {
		if !usable(value) {
			return badArgument("%s: value %d is %v, but %s", name, i+1, value, usableRule)
		}
	}
	return nil
}

const usableRule = "it must be finite, and at most 1e150 in size"

func usable(value float64) bool { return math.Abs(value) <= maxMagnitude }

func isWhole(value float64) bool { return value == math.Trunc(value) && math.Abs(value) <= 1<<53 }

func (a Array) setColumns(first, second []float64) {
	for i := range a.Rows {
		a.row(i)[0], a.row(i)[1] = first[i], second[i]
	}
}
