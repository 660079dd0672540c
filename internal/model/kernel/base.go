package kernel

import (
	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
)

// Base is the stationary term. Its parameters are one length for each input.
type Base struct {
	// Centre is taken from the inputs, which keeps the distances in a small region exact.
	Centre []float64
}

// Size implements Term.
func (b Base) Size() (params, features int) { return len(b.Centre), len(b.Centre) }

// Embed implements Term.
func (b Base) Embed(params []float64, x linalg.Matrix, dst simd.Points) {
	prior := LengthPrior(len(b.Centre))
	for j, centre := range b.Centre {
		z, rate := dst.Feature(j), 1/prior.Value(params[j])
		for i := range z {
			z[i] = rate * (x.Data[i*x.Stride+j] - centre)
		}
	}
	amplitude := dst.Amplitude()
	for i := range amplitude {
		amplitude[i] = 1
	}
}

// Pullback implements Term.
func (b Base) Pullback(params []float64, _ linalg.Matrix, points, byPoints simd.Points, byParams []float64) {
	prior := LengthPrior(len(b.Centre))
	for j := range b.Centre {
		byParams[j] = -prior.logSlope(params[j]) * floats.Dot(points.Feature(j), byPoints.Feature(j))
	}
}
