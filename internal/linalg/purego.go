//go:build !openblas

package linalg

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

func fastest() (blas.Float64, string) { return gonum.Implementation{}, "gonum" }
