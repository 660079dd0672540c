package core

// Array is a row-major matrix. As a set of points, it has one in each row.
type Array struct {
	Rows, Cols int
	Data       []float64
}
