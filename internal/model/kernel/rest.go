package kernel

import (
	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
)

// Rest is a small stationary term, for what the others leave unexplained. Its parameters are the lengths, then its
// height.
type Rest struct{ Inputs int }

var restHeight = LogNormal{Median: 0.01, Spread: 2.5}

// Size implements Term.
func (r Rest) Size() (params, features int) { return r.Inputs + 1, r.Inputs }

// Start returns parameters for a height, with lengths on the short side.
func (r Rest) Start(height float64) []float64 {
	return append(linalg.Filled(r.Inputs, -0.6), restHeight.Whiten(height))
}

// Embed implements Term.
func (r Rest) Embed(params []float64, x linalg.Matrix, dst simd.Points) {
	embedInputs(LengthPrior(r.Inputs), params, x, dst)
	copy(dst.Amplitude(), linalg.Filled(x.Rows, restHeight.Value(params[r.Inputs])))
}

// Pullback implements Term.
func (r Rest) Pullback(params []float64, _ linalg.Matrix, points, byPoints simd.Points, byParams []float64) {
	for j := range r.Inputs {
		byParams[j] = -LengthPrior(r.Inputs).logSlope(params[j]) * floats.Dot(points.Feature(j), byPoints.Feature(j))
	}
	byParams[r.Inputs] = restHeight.Spread * floats.Dot(points.Amplitude(), byPoints.Amplitude())
}

// Trace implements Term.
func (r Rest) Trace(_ *circuit.Builder, params []float64, x []circuit.Value) Traced {
	return Traced{
		Features:  traceInputs(LengthPrior(r.Inputs), params, x),
		Amplitude: circuit.Constant(restHeight.Value(params[r.Inputs])),
	}
}
