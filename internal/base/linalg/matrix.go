// Package linalg is dense algebra on row-major matrices: gonum over OpenBLAS when built with the
// tag "openblas", and gonum alone otherwise.
package linalg

import (
	"math/bits"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"libpalc/internal/base/simd"
)

// Matrix is a row-major matrix, or a view of one. It may have no rows or no columns.
type Matrix blas64.General

// New returns a zero matrix with contiguous rows.
func New(rows, cols int) Matrix { return Wrap(make([]float64, rows*cols), rows, cols) }

// Wrap views data as a matrix.
func Wrap(data []float64, rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// FromRows copies rows into a matrix.
func FromRows(rows [][]float64, cols int) Matrix {
	m := New(len(rows), cols)
	for i, row := range rows {
		copy(m.Row(i), row)
	}
	return m
}

// Row returns a view of row i.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols:m.Cols] }

// Slice returns a view of rows lo to hi−1.
func (m Matrix) Slice(lo, hi int) Matrix { return m.Block(lo, hi, 0, m.Cols) }

// Block returns a view of rows top to bottom−1 and columns left to right−1.
func (m Matrix) Block(top, bottom, left, right int) Matrix {
	return Matrix{
		Rows: bottom - top, Cols: right - left, Stride: m.Stride, Data: m.Data[min(top*m.Stride+left, len(m.Data)):],
	}
}

// Take copies the given rows.
func (m Matrix) Take(rows []int) Matrix {
	taken := New(len(rows), m.Cols)
	for i, row := range rows {
		copy(taken.Row(i), m.Row(row))
	}
	return taken
}

// Stack copies the rows of a, then of b.
func Stack(a, b Matrix) Matrix {
	stacked := New(a.Rows+b.Rows, max(a.Cols, b.Cols))
	stacked.Copy(a)
	stacked.Slice(a.Rows, stacked.Rows).Copy(b)
	return stacked
}

// Clone returns a copy with contiguous rows.
func (m Matrix) Clone() Matrix {
	clone := New(m.Rows, m.Cols)
	clone.Copy(m)
	return clone
}

// Transposed returns a copy with rows and columns exchanged.
func (m Matrix) Transposed() Matrix {
	t := New(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, value := range m.Row(i) {
			t.Data[j*t.Stride+i] = value
		}
	}
	return t
}

// TakeColumns copies the given columns.
func (m Matrix) TakeColumns(columns []int) Matrix {
	taken := New(m.Rows, len(columns))
	for i := range m.Rows {
		row, dst := m.Row(i), taken.Row(i)
		for j, column := range columns {
			dst[j] = row[column]
		}
	}
	return taken
}

// Column copies one.
func (m Matrix) Column(j int) []float64 { return m.TakeColumns([]int{j}).Data }

// Times returns the product mb.
func (m Matrix) Times(b Matrix) Matrix {
	product := New(m.Rows, b.Cols)
	product.AddPlainProduct(m, b)
	return product
}

// Gram returns mmᵀ.
func (m Matrix) Gram() Matrix {
	gram := New(m.Rows, m.Rows)
	gram.AddProduct(1, m, m)
	return gram
}

// Copy overwrites the top left of m with source.
func (m Matrix) Copy(source Matrix) {
	for i := range source.Rows {
		copy(m.Row(i), source.Row(i))
	}
}

// Pick returns the values at the given indices.
func Pick[T any](values []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}

// Indices returns 0, 1, …, n−1.
func Indices(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// Filled returns n copies of value.
func Filled(n int, value float64) []float64 {
	filled := make([]float64, n)
	for i := range filled {
		filled[i] = value
	}
	return filled
}

// spare holds released buffers, by the power of two that bounds their length.
var spare [64]sync.Pool

// largestSpare keeps big buffers out of the pools, where rounding up would waste too much.
const largestSpare = 1 << 21

// Borrow returns a matrix of arbitrary values, padded for package simd. Release it for reuse.
func Borrow(rows, cols int) Matrix {
	stride := simd.Padded(max(cols, 1))
	if stride%64 == 0 {
		stride += simd.Pad // rows a power of two apart would share cache sets
	}
	m := Matrix{Rows: rows, Cols: cols, Stride: stride}
	size := simd.Padded(max(rows, 1)) * stride
	class := bits.Len(uint(size - 1))
	if size > largestSpare {
		m.Data = make([]float64, size)
	} else if data, ok := spare[class].Get().(*[]float64); ok {
		m.Data = (*data)[:size]
	} else {
		m.Data = make([]float64, size, 1<<class)
	}
	return m
}

// Release gives back a matrix that Borrow returned.
func (m Matrix) Release() {
	if cap(m.Data) <= largestSpare {
		spare[bits.Len(uint(cap(m.Data)-1))].Put(&m.Data)
	}
}

// AddProduct adds α·abᵀ to m.
func (m Matrix) AddProduct(alpha float64, a, b Matrix) { m.gemm(blas.NoTrans, blas.Trans, alpha, a, b) }

// AddPlainProduct adds ab to m.
func (m Matrix) AddPlainProduct(a, b Matrix) { m.gemm(blas.NoTrans, blas.NoTrans, 1, a, b) }

// AddTransposedProduct adds aᵀb to m.
func (m Matrix) AddTransposedProduct(a, b Matrix) { m.gemm(blas.Trans, blas.NoTrans, 1, a, b) }

func (m Matrix) gemm(turnA, turnB blas.Transpose, alpha float64, a, b Matrix) {
	if m.Rows > 0 && m.Cols > 0 && a.Rows > 0 && a.Cols > 0 {
		blas64.Gemm(turnA, turnB, alpha, blas64.General(a), blas64.General(b), 1, blas64.General(m))
	}
}

// Apply returns m·v.
func (m Matrix) Apply(v []float64) []float64 {
	product := make([]float64, m.Rows)
	m.ApplyTo(product, v)
	return product
}

// ApplyTo sets dst to m·v.
func (m Matrix) ApplyTo(dst, v []float64) {
	if m.Rows == 0 || m.Cols == 0 {
		clear(dst)
		return
	}
	blas64.Implementation().Dgemv(blas.NoTrans, m.Rows, m.Cols, 1, m.Data, m.Stride, v, 1, 0, dst, 1)
}

// AddOuter adds α·vvᵀ to m.
func (m Matrix) AddOuter(alpha float64, v []float64) {
	blas64.Implementation().Dger(m.Rows, m.Cols, alpha, v, 1, v, 1, m.Data, m.Stride)
}

// WeightedSquares returns Σⱼ w[j]·m[i,j]² for each row i.
func (m Matrix) WeightedSquares(w []float64) []float64 {
	sums := make([]float64, m.Rows)
	simd.WeightedSquares(m.Data, m.Stride, w, sums)
	return sums
}
