// Package kernel defines covariance functions as sums of terms a(x)·a(x′)·ρ(‖z(x) − z(x′)‖).
//
// A term maps a point to an amplitude a and features z. Parameters are whitened: each has a
// standard normal prior, so one optimiser and one evidence formula serve every kernel.
package kernel

import (
	"math"
	"slices"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
)

// Family is the correlation function ρ.
type Family = simd.Family

// The families. RBF is exp(−r²/2).
const (
	RBF      = simd.RBF
	Matern32 = simd.Matern32
	Matern52 = simd.Matern52
)

// Names lists the families' names, by value.
var Names = []string{"rbf", "matern32", "matern52"}

// Term is one summand of a kernel.
type Term interface {
	// Size returns the numbers of parameters and of features.
	Size() (params, features int)
	// Embed sets dst to the features and amplitudes of the rows of x.
	Embed(params []float64, x linalg.Matrix, dst simd.Points)
	// Pullback turns a gradient by the embedded points into one by the parameters.
	Pullback(params []float64, x linalg.Matrix, points, byPoints simd.Points, byParams []float64)
	// Trace records Embed in a circuit.
	Trace(b *circuit.Builder, params []float64, x []circuit.Value) Traced
}

// Kernel is a sum of terms with one family.
type Kernel struct {
	Family Family
	Terms  []Term
}

// Embedded is a set of points as each term sees them.
type Embedded []simd.Points

// Size returns the number of parameters.
func (k Kernel) Size() (size int) {
	for _, term := range k.Terms {
		params, _ := term.Size()
		size += params
	}
	return size
}

// Stationary reports whether the amplitude is the same everywhere.
func (k Kernel) Stationary() bool {
	switch k.Terms[0].(type) {
	case Base:
		return len(k.Terms) == 1
	case Ridge:
		return true
	}
	return false
}

// SameKind reports whether two kernels have the same family and the same kinds of term.
func (k Kernel) SameKind(other Kernel) bool {
	return k.Family == other.Family && slices.EqualFunc(k.Terms, other.Terms, func(a, b Term) bool {
		_, isBase := a.(Base)
		_, bothBases := b.(Base)
		if isBase || bothBases {
			return isBase == bothBases
		}
		return a == b
	})
}

// NewEmbedded returns room for n points.
func (k Kernel) NewEmbedded(n int) Embedded {
	e := make(Embedded, len(k.Terms))
	for t, term := range k.Terms {
		_, features := term.Size()
		e[t] = simd.NewPoints(n, features)
	}
	return e
}

// Embed sets dst to the embedded rows of x, and returns it.
func (k Kernel) Embed(dst Embedded, params []float64, x linalg.Matrix) Embedded {
	for t, term := range k.Terms {
		size, _ := term.Size()
		term.Embed(params[:size], x, dst[t])
		params = params[size:]
	}
	return dst
}

// Place copies other's points into e, from point i on.
func (e Embedded) Place(i int, other Embedded) {
	for t, points := range e {
		for k := range points.Features + 1 {
			copy(points.Feature(k)[i:], other[t].Feature(k))
		}
	}
}

// Variance returns k(xᵢ, xᵢ).
func (e Embedded) Variance(i int) (variance float64) {
	for _, points := range e {
		a := points.Amplitude()[i]
		variance += a * a
	}
	return variance
}

// Cross sets the borrowed matrix dst to k(a, b).
func (k Kernel) Cross(dst linalg.Matrix, a, b Embedded) { k.fill(dst, a, b, 0) }

// Gram sets the lower triangle of the borrowed matrix dst to k(a, a).
func (k Kernel) Gram(dst linalg.Matrix, a Embedded) { k.fill(dst, a, a, simd.Lower) }

func (k Kernel) fill(dst linalg.Matrix, a, b Embedded, flags int) {
	for t := range a {
		simd.Covariance(k.Family, flags, a[t], b[t], 1, dst.Data, dst.Stride)
		flags |= simd.Accumulate
	}
}

// Gradient sets dst to the gradient of ½ Σ wᵢⱼ k(xᵢ, xⱼ) by the parameters. w is symmetric and borrowed.
func (k Kernel) Gradient(dst, params []float64, x linalg.Matrix, points Embedded, w linalg.Matrix, scratch Embedded) {
	clear(dst)
	for t, term := range k.Terms {
		size, _ := term.Size()
		simd.Pullback(k.Family, points[t], w.Data, w.Stride, scratch[t])
		term.Pullback(params[:size], x, points[t], scratch[t], dst[:size])
		params, dst = params[size:], dst[size:]
	}
}

const confineMargin = 0.25

// confine stops shapes fitted in the unit cube from growing without bound outside it.
func confine(x float64) float64 {
	if x < -confineMargin {
		return -confineMargin
	}
	if x > 1+confineMargin {
		return 1 + confineMargin
	}
	return x
}

// Correlation returns ρ at the squared distance r2, and twice its derivative by r2.
func Correlation(f Family, r2 float64) (value, slope float64) {
	switch f {
	case RBF:
		e := math.Exp(-r2 / 2)
		return e, -e
	case Matern32:
		r := math.Sqrt(3 * r2)
		e := math.Exp(-r)
		return (1 + r) * e, -3 * e
	default:
		r := math.Sqrt(5 * r2)
		e := math.Exp(-r)
		return (1 + r + r*r/3) * e, -5 * (1 + r) * e / 3
	}
}
