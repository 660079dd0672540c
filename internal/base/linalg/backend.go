package linalg

import (
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/gonum"

	"libpalc/internal/base/simd"
)

// Start installs the fastest BLAS on its first call, and returns its name.
var Start = sync.OnceValue(func() string {
	implementation, name := fastest()
	blas64.Use(implementation)
	return name
})

// fallback is gonum's BLAS, with the vector product of package simd. gonum's own is slower, and starts goroutines.
type fallback struct{ gonum.Implementation }

// Dgemm leaves any β but 1, which Matrix never asks for, to gonum.
func (fallback) Dgemm(turnA, turnB blas.Transpose, rows, cols, depth int, alpha float64, a []float64, aStride int,
	b []float64, bStride int,
	beta float64, c []float64, stride int) {
	strided := func(turn blas.Transpose, data []float64, stride int) simd.Strided {
		if turn == blas.NoTrans {
			return simd.Strided{Data: data, Down: stride, Across: 1}
		}
		return simd.Strided{Data: data, Down: 1, Across: stride}
	}
	if beta != 1 {
		gonum.Implementation{}.Dgemm(turnA, turnB, rows, cols, depth, alpha, a, aStride, b, bStride, beta, c, stride)
	} else if min(rows, cols, depth) > 0 {
		simd.Product(rows, cols, depth, alpha, strided(turnA, a, aStride), strided(turnB, b, bStride), c, stride)
	}
}
