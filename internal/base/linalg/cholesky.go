package linalg

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
)

const (
	small = 256 // up to this order, package simd beats the BLAS
	block = 192 // the tile of the blocked algorithms
)

// Cholesky replaces the lower triangle of a borrowed matrix by L, where a = LLᵀ.
// It reports whether a was positive definite.
func Cholesky(team *work.Team, a Matrix) bool {
	n := a.Rows
	if n <= small {
		padWithIdentity(a)
		return simd.Cholesky((n+3)/4*4, a.Data, a.Stride)
	}
	for lo := 0; lo < n; lo += block {
		hi := min(lo+block, n)
		team.Tiles(n-lo, 2*block, func(top, bottom int) {
			a.Block(lo+top, lo+bottom, lo, hi).AddProduct(-1, a.Block(lo+top, lo+bottom, 0, lo), a.Block(lo, hi, 0, lo))
		})
		pivot := Borrow(hi-lo, hi-lo)
		pivot.Copy(a.Block(lo, hi, lo, hi))
		if !Cholesky(team, pivot) {
			return false
		}
		a.Block(lo, hi, lo, hi).Copy(pivot)
		team.Tiles(n-hi, 2*block, func(top, bottom int) { SolveRows(team, pivot, a.Block(hi+top, hi+bottom, lo, hi)) })
		pivot.Release()
	}
	return true
}

func padWithIdentity(a Matrix) {
	n, padded := a.Rows, simd.Padded(a.Rows)
	for i := range n {
		clear(a.Data[i*a.Stride:][n:padded])
	}
	for i := n; i < padded; i++ {
		clear(a.Data[i*a.Stride:][:padded])
		a.Data[i*a.Stride+i] = 1
	}
}

// Invert replaces the result of Cholesky by the whole of a⁻¹.
func Invert(team *work.Team, a Matrix) {
	n := a.Rows
	scratch := Borrow(n, n)
	defer scratch.Release()
	if n <= small {
		simd.Invert((n+3)/4*4, a.Data, scratch.Data, a.Stride)
		return
	}
	team.Tiles(n, block, func(lo, hi int) {
		InverseColumns(team, a, lo, scratch.Block(lo, hi, lo, n))
	})
	team.Tiles(n, block, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			clear(a.Row(i)[:hi])
		}
		a.Block(lo, hi, 0, hi).AddProduct(1, scratch.Block(lo, hi, lo, n), scratch.Block(0, hi, lo, n))
	})
	for left := 0; left < n; left += simd.Pad {
		for i := left; i < n; i++ {
			for j := left; j < min(left+simd.Pad, i); j++ {
				a.Data[j*a.Stride+i] = a.Data[i*a.Stride+j]
			}
		}
	}
	padWithIdentity(a)
}

// InverseColumns sets row i of dst to column lo+i of L⁻¹, from its row lo down.
func InverseColumns(team *work.Team, l Matrix, lo int, dst Matrix) {
	for i := range dst.Rows {
		clear(dst.Row(i))
		dst.Row(i)[i] = 1
	}
	SolveRows(team, l.Block(lo, l.Rows, lo, l.Rows), dst)
}

// SolveRows replaces each row v of b by L⁻¹v. Halving leaves most of the work to matrix products.
func SolveRows(team *work.Team, l, b Matrix) {
	n := l.Rows
	switch {
	case n == 0 || b.Rows == 0:
	case n <= simd.LargestSolve:
		simd.SolveRows(n, l.Data, l.Stride, b.Rows, b.Data, b.Stride)
	default:
		half := simd.Padded(n / 2)
		left, right := b.Block(0, b.Rows, 0, half), b.Block(0, b.Rows, half, n)
		SolveRows(team, l.Block(0, half, 0, half), left)
		team.Check()
		right.AddProduct(-1, left, l.Block(half, n, 0, half))
		SolveRows(team, l.Block(half, n, half, n), right)
	}
}

// Solve replaces v by L⁻¹v.
func Solve(l Matrix, v []float64) {
	for i := range l.Rows {
		row := l.Row(i)
		v[i] = (v[i] - floats.Dot(row[:i], v[:i])) / row[i]
	}
}

// SolveTransposed replaces v by L⁻ᵀv.
func SolveTransposed(l Matrix, v []float64) {
	for i := l.Rows - 1; i >= 0; i-- {
		row := l.Row(i)
		v[i] /= row[i]
		floats.AddScaled(v[:i], -v[i], row[:i])
	}
}

// Root returns a borrowed L with LLᵀ = a, for a covariance that rounding may have left indefinite.
// It adds as little to the diagonal as it must.
func Root(team *work.Team, a Matrix) Matrix {
	root, largest := Borrow(a.Rows, a.Rows), 1e-250
	for i := range a.Rows {
		largest = max(largest, a.Row(i)[i])
	}
	for ridge := 0.0; ridge < 1e3; ridge = max(10*ridge, 1e-14) {
		root.Copy(a)
		for i := range a.Rows {
			root.Row(i)[i] += ridge * (math.Abs(a.Row(i)[i]) + min(ridge*1e6, 1)*largest)
		}
		if a.Rows == 0 || Cholesky(team, root) {
			for i := range a.Rows {
				clear(root.Row(i)[i+1:])
			}
			return root
		}
	}
	work.Abort(errors.New("a covariance matrix is not positive definite"))
	return root
}
