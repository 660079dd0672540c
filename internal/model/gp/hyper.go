package gp

import (
	"cmp"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
)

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
// With absolute noise, g₁ gives its place to σ².
const (
	constantNoise = iota
	proportionalNoise
	noiseParams
)

var noisePriors = [noiseParams]kernel.LogNormal{{Median: 1e-5, Spread: 4}, {Median: 1e-7, Spread: 4.5}}

var variancePrior = kernel.LogNormal{Median: 1, Spread: 3}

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

// Noise is how a GP explains what its kernel does not.
type Noise struct {
	Constant, Proportional float64 // g₀ and g₁
	// Variance is σ² if that is a parameter, and otherwise 0.
	Variance float64
}

// Noise returns the noise of data.
func (h Hyper) Noise(data Data) Noise {
	noise := Noise{Constant: noisePriors[constantNoise].Value(h.Params[constantNoise])}
	if data.Absolute {
		noise.Variance = variancePrior.Value(h.Params[proportionalNoise])
	} else if !h.Kernel.Stationary() {
		noise.Proportional = noisePriors[proportionalNoise].Value(h.Params[proportionalNoise])
	}
	return noise
}

// ignoredNoise is that of a row that informs nothing.
const ignoredNoise = 1e6

// At returns the noise variance of row i, over σ², where the kernel's own is prior.
func (n Noise) At(data Data, i int, prior float64) float64 {
	switch variance, known := data.KnownNoise(i); {
	case data.IsIgnored(i):
		return ignoredNoise
	case known:
		return variance / cmp.Or(n.Variance, 1)
	}
	return n.Constant + n.Proportional*prior
}

// Embed maps the rows of x through the kernel's terms.
func (h Hyper) Embed(x linalg.Matrix) kernel.Embedded {
	return h.Kernel.Embed(h.Kernel.NewEmbedded(x.Rows), h.KernelParams(), x)
}

// factorise sets the borrowed matrix l to the Cholesky factor of the kernel matrix plus noise.
func (h Hyper) factorise(team *work.Team, l linalg.Matrix, data Data, points kernel.Embedded, jitter float64) bool {
	h.Kernel.Gram(l, points)
	noise := h.Noise(data)
	for i := range l.Rows {
		prior := points.Variance(i)
		l.Row(i)[i] += noise.At(data, i, prior) + jitter*prior
	}
	return linalg.Cholesky(team, l)
}
