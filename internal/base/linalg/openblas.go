//go:build openblas

package linalg

// #cgo LDFLAGS: -Wl,--wrap=blas_memory_alloc -Wl,--wrap=blas_memory_free -Wl,--wrap=getenv
// int blas_prepare(void);
import "C"

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/netlib/blas/netlib"
)

// fastest returns OpenBLAS, unless there is no room for its buffer, or it disagrees with pure Go on this processor.
func fastest() (blas.Float64, string) {
	if C.blas_prepare() != 0 && floats.EqualApprox(exercise(netlib.Implementation{}), exercise(gonum.Implementation{}),
		1e-10) {
		return netlib.Implementation{}, "openblas"
	}
	return fallback{}, "gonum"
}

// exercise returns the result of each routine that the package uses.
func exercise(impl blas.Float64) []float64 {
	const n = 53
	a, c := make([]float64, n*n), make([]float64, n*n)
	for i := range a {
		a[i] = math.Sin(float64(i*i)) / n
	}
	impl.Dgemm(blas.NoTrans, blas.Trans, n, n, n, 1, a, n, a, n, 0, c, n)
	impl.Dger(n, n, 1, a, 1, a, 1, c, n)
	impl.Dgemv(blas.NoTrans, n, n, 1, a, n, a, 1, 1, c, 1)
	return c
}
