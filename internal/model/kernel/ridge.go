package kernel

import (
	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
)

// Ridge is a term for a response that varies mostly along a few oblique directions. Its features are
// the inputs, with long lengths, and w·x for each direction w. Its parameters are the lengths, then each w.
type Ridge struct{ Inputs, Directions int }

func (r Ridge) priors() (Length, sparse) {
	lengths := LengthPrior(r.Inputs)
	return Length{median: 5 * lengths.median}, sparse{scale: 0.75 / lengths.median, tail: 1}
}

// Size implements Term.
func (r Ridge) Size() (params, features int) {
	return r.Inputs * (1 + r.Directions), r.Inputs + r.Directions
}

// Direction returns the parameters of the direction w.
func (r Ridge) Direction(w []float64) []float64 {
	_, prior := r.priors()
	params := make([]float64, len(w))
	for j, value := range w {
		params[j] = prior.whiten(value)
	}
	return params
}

// Embed implements Term.
func (r Ridge) Embed(params []float64, x linalg.Matrix, dst simd.Points) {
	lengths, weights := r.priors()
	embedInputs(lengths, params, x, dst)
	for k := range r.Directions {
		z := dst.Feature(r.Inputs + k)
		clear(z)
		for j, u := range params[(1+k)*r.Inputs:][:r.Inputs] {
			floats.AddScaled(z, weights.value(u)*lengths.Value(params[j]), dst.Feature(j))
		}
	}
	copy(dst.Amplitude(), linalg.Filled(x.Rows, 1))
}

// Pullback implements Term.
func (r Ridge) Pullback(params []float64, _ linalg.Matrix, points, byPoints simd.Points, byParams []float64) {
	lengths, weights := r.priors()
	for j := range r.Inputs {
		byParams[j] = -lengths.logSlope(params[j]) * floats.Dot(points.Feature(j), byPoints.Feature(j))
		for k := range r.Directions {
			i := (1+k)*r.Inputs + j
			byParams[i] = weights.slope(params[i]) * lengths.Value(params[j]) * floats.Dot(points.Feature(j),
				byPoints.Feature(r.Inputs+k))
		}
	}
}

// embedInputs sets the first features to (xⱼ − ½)/ℓⱼ.
func embedInputs(lengths Length, params []float64, x linalg.Matrix, dst simd.Points) {
	for j := range x.Cols {
		z, rate := dst.Feature(j), 1/lengths.Value(params[j])
		for i := range z {
			z[i] = rate * (x.Data[i*x.Stride+j] - 0.5)
		}
	}
}
