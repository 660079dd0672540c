// Package gp fits and conditions one Gaussian process.
//
// The response is μ + σ·f(x) + noise. Unless the user fixes them, the constant μ and the scale σ are
// integrated out under flat priors on μ and log σ², which gives the restricted likelihood.
package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/kernel"
	"libpalc/internal/linalg"
	"libpalc/internal/simd"
	"libpalc/internal/work"
)

// Data is a set of observations: inputs in the unit cube and standardised outputs.
type Data struct {
	X linalg.Matrix
	Y []float64
	// LeastVariance bounds σ² from below, so that a flat zone has finite evidence.
	LeastVariance float64
	// Ignored is nil, or marks the rows that keep their place but inform nothing.
	Ignored []bool
}

// ignoredNoise is the noise variance of an ignored row, over σ².
const ignoredNoise = 1e6

// OwnNoise returns the noise variance that only row i has, over σ².
func (d Data) OwnNoise(i int) float64 {
	if d.Ignored != nil && d.Ignored[i] {
		return ignoredNoise
	}
	return 0
}

// Take copies the given observations.
func (d Data) Take(rows []int) Data {
	d.X, d.Y = d.X.Take(rows), linalg.Pick(d.Y, rows)
	if d.Ignored != nil {
		d.Ignored = linalg.Pick(d.Ignored, rows)
	}
	return d
}

// Rounded returns a copy in single precision. Estimation takes many discrete decisions, and
// rounding keeps them the same when a change of units disturbs the last bits.
func (d Data) Rounded() Data {
	rounded := d.Take(linalg.Indices(len(d.Y)))
	for i, u := range rounded.X.Data {
		rounded.X.Data[i] = math.Round(u*0x1p24) / 0x1p24
	}
	for i, y := range rounded.Y {
		rounded.Y[i] = float64(float32(y))
	}
	return rounded
}

// Coarse lists the inputs that take fewer than the given number of values more than apart from each other.
func (d Data) Coarse(levels int, apart float64) (inputs []int) {
	for j := range d.X.Cols {
		var seen []float64
		for i := 0; i < d.X.Rows && len(seen) < levels; i++ {
			if u := d.X.Row(i)[j]; !slices.ContainsFunc(seen, func(v float64) bool { return math.Abs(u-v) <= apart }) {
				seen = append(seen, u)
			}
		}
		if len(seen) < levels {
			inputs = append(inputs, j)
		}
	}
	return inputs
}

// Hyper is a kernel with its whitened parameters: the noise's, then the kernel's own.
type Hyper struct {
	Kernel kernel.Kernel
	Params []float64
	// Tuned is the effective number of parameters that were fitted to the data, if the variance is to allow for that.
	Tuned float64
	// Warp maps the response to the GP's own scale.
	Warp Warp
}

// The noise variance, over σ², is g₀ + g₁·k(x, x). A stationary kernel has no use for g₁.
const (
	constantNoise = iota
	proportionalNoise
	noiseParams
)

var noisePriors = [noiseParams]kernel.LogNormal{{Median: 1e-5, Spread: 4}, {Median: 1e-7, Spread: 4.5}}

// jitter is the least g₁. It keeps the kernel matrix positive definite in floating point.
const jitter = 1e-12

// NewHyper joins a kernel and its parameters to the noise g₀.
func NewHyper(k kernel.Kernel, params []float64, noise float64) Hyper {
	return Hyper{Kernel: k, Params: append([]float64{noisePriors[constantNoise].Whiten(noise), 0}, params...)}
}

// Stationary returns a GP whose whitened lengths all equal the given one.
func Stationary(family kernel.Family, centre []float64, length, noise float64) Hyper {
	k := kernel.Kernel{Family: family, Terms: []kernel.Term{kernel.Base{Centre: centre}}}
	return NewHyper(k, linalg.Filled(len(centre), length), noise)
}

// KernelParams returns the kernel's own parameters.
func (h Hyper) KernelParams() []float64 { return h.Params[noiseParams:] }

// Noise returns g₀ and g₁.
func (h Hyper) Noise() (constant, proportional float64) {
	if !h.Kernel.Stationary() {
		proportional = noisePriors[proportionalNoise].Value(h.Params[proportionalNoise])
	}
	return noisePriors[constantNoise].Value(h.Params[constantNoise]), proportional
}

// Embed maps the rows of x through the kernel's terms.
func (h Hyper) Embed(x linalg.Matrix) kernel.Embedded {
	return h.Kernel.Embed(h.Kernel.NewEmbedded(x.Rows), h.KernelParams(), x)
}

// factorise sets the borrowed matrix l to the Cholesky factor of the kernel matrix plus noise.
func (h Hyper) factorise(pool *work.Pool, l linalg.Matrix, data Data, points kernel.Embedded, jitter float64) bool {
	h.Kernel.Gram(l, points)
	constant, proportional := h.Noise()
	for i := range l.Rows {
		l.Row(i)[i] += constant + (proportional+jitter)*points.Variance(i) + data.OwnNoise(i)
	}
	return linalg.Cholesky(pool, l)
}

// The widths of the flat priors, in standardised units.
const (
	meanWidth        = 4.0
	logVarianceWidth = 14.0
)

// EvidenceConstant is the part of the log evidence of n ≥ 1 points that depends on n alone.
func EvidenceConstant(n int) float64 {
	if n == 1 {
		return -math.Log(meanWidth)
	}
	m := float64(n-1) / 2
	logGamma, _ := math.Lgamma(m)
	return logGamma - m*math.Log(math.Pi) - math.Log(meanWidth*logVarianceWidth)
}

// profile is what remains of the data once μ is estimated, from z = L⁻¹y and o = L⁻¹1.
type profile struct {
	mean, precision float64 // μ = z·o/o·o, and o·o
	q               float64 // ‖z − μo‖², plus its floor
	logEvidence     float64
}

func newProfile(l linalg.Matrix, z, o []float64, leastVariance float64) profile {
	m := float64(len(z)-1) / 2
	p := profile{precision: floats.Dot(o, o), q: leastVariance*m + 1e-300}
	p.mean = floats.Dot(z, o) / p.precision
	determinant, exponent := math.Sqrt(p.precision), 0
	for i := range z {
		residual := z[i] - p.mean*o[i]
		p.q += residual * residual
		fraction, power := math.Frexp(determinant * l.Row(i)[i])
		determinant, exponent = fraction, exponent+power
	}
	p.logEvidence = EvidenceConstant(len(z)) - math.Log(determinant) - float64(exponent)*math.Ln2 - m*math.Log(p.q)
	return p
}

// unearned returns the evidence that comes from predicting finer than about 3e-6 of the response's scale.
// It is left out when explanations are compared, or a few equal values would outweigh all the other data.
func (p profile) unearned(l linalg.Matrix, leastVariance float64) (excess float64) {
	finest := 1e-3 * leastVariance * float64(l.Rows-1) / p.q // the resolution's variance, over σ²
	for i := 1; i < l.Rows; i++ {
		excess += math.Log1p(finest/(l.Row(i)[i]*l.Row(i)[i])) / 2
	}
	return excess
}

// objective is the negative log posterior of the whitened parameters, with its workspace.
type objective struct {
	pool            *work.Pool
	data            Data
	hyper           Hyper
	points, scratch kernel.Embedded
	matrix          linalg.Matrix
	z, o            []float64 // padded
	profile         profile
}

func newObjective(pool *work.Pool, k kernel.Kernel, data Data) *objective {
	n := len(data.Y)
	return &objective{
		pool: pool, data: data, hyper: Hyper{Kernel: k}, points: k.NewEmbedded(n), scratch: k.NewEmbedded(n),
		matrix: linalg.Borrow(n, n), z: make([]float64, simd.Padded(n)), o: make([]float64, simd.Padded(n)),
	}
}

func (f *objective) release() { f.matrix.Release() }

// value returns the objective at params, or +Inf where it cannot be computed.
func (f *objective) value(params []float64) float64 {
	f.pool.Check()
	n := len(f.data.Y)
	f.hyper.Params = params
	f.hyper.Kernel.Embed(f.points, f.hyper.KernelParams(), f.data.X)
	if !f.hyper.factorise(f.pool, f.matrix, f.data, f.points, jitter) {
		return math.Inf(1)
	}
	for i, y := range f.data.Y {
		f.z[i], f.o[i] = y, 1
	}
	linalg.Solve(f.matrix, f.z)
	linalg.Solve(f.matrix, f.o)
	f.profile = newProfile(f.matrix, f.z[:n], f.o[:n], f.data.LeastVariance)
	value := floats.Dot(params, params)/2 - f.profile.logEvidence
	if math.IsNaN(value) {
		return math.Inf(1)
	}
	return value
}

// gradient sets dst to the gradient at the point of the last finite value:
// ½ tr(W dK), with W = K⁻¹ − uuᵀ/o·o − (n−1)ααᵀ/Q, u = K⁻¹1 and α = K⁻¹(y − μ).
func (f *objective) gradient(dst []float64) {
	n, w := len(f.data.Y), f.matrix
	alpha, u := f.z, f.o
	floats.AddScaled(alpha, -f.profile.mean, u)
	linalg.SolveTransposed(w, alpha)
	linalg.SolveTransposed(w, u)
	linalg.Invert(f.pool, w)
	simd.AddOuter(n, w.Data, w.Stride, -1/f.profile.precision, u, -float64(n-1)/f.profile.q, alpha)

	constant, proportional := f.hyper.Noise()
	var trace, weightedTrace float64
	for i := range n {
		diagonal := &w.Row(i)[i]
		trace += *diagonal
		weightedTrace += *diagonal * f.points.Variance(i)
		*diagonal *= 1 + proportional + jitter
	}
	f.hyper.Kernel.Gradient(dst[noiseParams:], f.hyper.KernelParams(), f.data.X, f.points, w, f.scratch)
	dst[constantNoise] = trace * constant * noisePriors[constantNoise].Spread / 2
	dst[proportionalNoise] = weightedTrace * proportional * noisePriors[proportionalNoise].Spread / 2
	floats.Add(dst, f.hyper.Params)
}
