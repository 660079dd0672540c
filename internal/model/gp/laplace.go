package gp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Occam returns −½ log det H, for the Hessian H of the objective at the mode. Added to LogPosterior,
// it gives Laplace's approximation of the evidence with the hyperparameters integrated out.
// tuned is the effective number of them that the data determines, about tr(I − H⁻¹).
func (fit Fit) Occam(team *work.Team, data Data) (occam, tuned float64) {
	f := newObjective(team, fit.Kernel, data)
	defer f.release()
	if math.IsInf(f.value(fit.Params), 1) {
		return math.Inf(-1), 0
	}
	const step = 2e-3 // a shorter one magnifies rounding, where the kernel matrix is nearly singular
	return occamOf(fit.hessian(f, step))
}

func occamOf(hessian linalg.Matrix) (occam, tuned float64) {
	for _, pivot := range pivotsAbovePrior(hessian) {
		occam, tuned = occam-math.Log(pivot)/2, tuned+1-1/pivot
	}
	return occam, tuned
}

// hessian differences the gradient of f, which stands at the mode. Curvatures differ a millionfold, so the
// steps follow the columns of R, where RRᵀ is BFGS's estimate of H⁻¹. That gives M = RᵀHR, which is near I.
func (fit Fit) hessian(f *objective, step float64) linalg.Matrix {
	size := len(fit.Params)
	root := linalg.Borrow(size, size)
	defer root.Release()
	root.Copy(fit.inverseHessian)
	if !linalg.Cholesky(f.team, root) {
		root.Copy(identity(size, 0.1))
	}
	directions := linalg.New(size, size) // Rᵀ
	for i := range size {
		for k := range i + 1 {
			directions.Row(k)[i] = root.Row(i)[k]
		}
	}
	m := linalg.New(size, size)
	centre := make([]float64, size)
	change := make([]float64, size)
	f.gradient(centre)
	for k := range size {
		if !math.IsInf(f.value(floats.AddScaledTo(make([]float64, size), fit.Params, step, directions.Row(k))), 1) {
			f.gradient(change)
			floats.Sub(change, centre)
			floats.ScaleTo(m.Row(k), 1/step, directions.Apply(change))
		}
	}
	for pass := range 2 { // M is made symmetric, and then H = R⁻ᵀMR⁻¹
		for i := range size {
			for k := range i {
				a, b := &m.Row(i)[k], &m.Row(k)[i]
				*a, *b = *b, *a
				if pass == 0 {
					*a, *b = (*a+*b)/2, (*a+*b)/2
				}
			}
		}
		for i := range size {
			linalg.SolveTransposed(root, m.Row(i))
		}
	}
	return m
}

func identity(size int, scale float64) linalg.Matrix {
	m := linalg.New(size, size)
	for i := range size {
		m.Row(i)[i] = scale
	}
	return m
}

// pivotsAbovePrior eliminates the symmetric part of h, largest pivot first. It stops at the
// first pivot below 1: no direction counts as less certain than the prior leaves it.
func pivotsAbovePrior(h linalg.Matrix) (pivots []float64) {
	diagonal, column := make([]float64, h.Rows), make([]float64, h.Rows)
	for {
		for i := range diagonal {
			diagonal[i] = h.Row(i)[i]
		}
		pivot := floats.MaxIdx(diagonal)
		if !(diagonal[pivot] > 1) {
			return pivots
		}
		pivots = append(pivots, diagonal[pivot])
		for i := range column {
			column[i] = (h.Row(i)[pivot] + h.Row(pivot)[i]) / 2
		}
		for i := range column {
			floats.AddScaled(h.Row(i), -column[i]/diagonal[pivot], column)
		}
		h.Row(pivot)[pivot] = 0
	}
}
