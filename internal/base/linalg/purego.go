//go:build !openblas

package linalg

import "gonum.org/v1/gonum/blas"

func fastest() (blas.Float64, string) { return fallback{}, "gonum" }
