package gp

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Smoother gives an unwarped GP's mean as weights on its observations. They sum to 1, and predict any other column of
// results as well as those that the GP has.
type Smoother struct {
	model *Model
	// back turns a row of Posterior.v into the weights, less the even ones.
	back linalg.Matrix
	even []float64
}

// Smoother returns that of a GP with one observation or more.
func (m *Model) Smoother(team *work.Team) *Smoother {
	n := len(m.z)
	columns := linalg.Borrow(n, n)
	defer columns.Release()
	linalg.InverseColumns(team, m.lower(), 0, columns)
	s := &Smoother{model: m, back: linalg.New(n+1, n), even: make([]float64, n)}
	for i := range n {
		if m.Data.IsIgnored(i) && slices.Contains(m.Data.Ignored, false) {
			continue
		}
		s.even[i] = 1
		for k, value := range columns.Row(i) {
			s.back.Row(k)[i] = value
		}
		s.back.Row(n)[i] = m.meanDeviation * floats.Dot(columns.Row(i), m.o)
	}
	floats.Scale(1/floats.Sum(s.even), s.even)
	return s
}

// Weights returns a row for each point of a posterior of the GP, and a column for each observation.
func (s *Smoother) Weights(p *Posterior) linalg.Matrix {
	weights := linalg.New(p.v.Rows, s.back.Cols)
	weights.AddPlainProduct(p.v, s.back)
	for i := range weights.Rows { // or rounding would count by the size of the results, not by their spread
		floats.AddScaled(weights.Row(i), 1-floats.Sum(weights.Row(i)), s.even)
	}
	return weights
}

// Precision returns Q = K⁻¹ − uuᵀ/(1·u), with u = K⁻¹1. An observation's error, as the others predict it, is its row of
// Q times the results, over its own entry. That error has the variance σ² over the entry.
func (s *Smoother) Precision() linalg.Matrix {
	n := s.back.Cols
	q := linalg.New(n, n)
	q.AddTransposedProduct(s.back.Slice(0, n), s.back.Slice(0, n))
	q.AddOuter(-1, s.back.Row(n))
	return q
}

// Table returns 1/‖o‖, then L⁻¹, and then u/‖o‖: what it takes to work the weights out elsewhere.
func (s *Smoother) Table() []float64 {
	return append([]float64{s.model.meanDeviation}, s.back.Data...)
}
