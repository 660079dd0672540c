// Package gp fits and conditions one Gaussian process.
//
// The response is μ + σ·f(x) + noise. Unless the user fixes them, the constant μ and the scale σ are
// integrated out under flat priors on μ and log σ², which gives the restricted likelihood. Noise that is known
// in the response's units makes σ² a parameter instead.
package gp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
)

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
	variance        float64 // σ², or its estimate Q/(n−1)
}

// newProfile integrates σ² out if variance is 0.
func newProfile(l linalg.Matrix, z, o []float64, leastVariance, variance float64) profile {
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
	p.logEvidence = -math.Log(determinant) - float64(exponent)*math.Ln2
	p.variance = variance
	if variance == 0 {
		p.variance = p.q / (2 * m)
		p.logEvidence += EvidenceConstant(len(z)) - m*math.Log(p.q)
	} else {
		p.logEvidence -= math.Log(meanWidth) + m*math.Log(2*math.Pi*variance) + p.q/(2*variance)
	}
	return p
}

// minorProfiles returns those of the further columns, each over its size, and sets each row of residuals to
// L⁻¹(y − μ) for one of them.
func minorProfiles(team *work.Team, l linalg.Matrix, data Data, o []float64, residuals linalg.Matrix) []profile {
	profiles := make([]profile, data.MinorCount())
	if len(profiles) == 0 {
		return nil
	}
	for i := range o {
		for k, value := range data.Field.Y.Row(i) {
			residuals.Data[k*residuals.Stride+i] = value / data.Field.Sizes[k]
		}
	}
	linalg.SolveRows(team, l, residuals)
	for k := range profiles {
		profiles[k] = newProfile(l, residuals.Row(k), o, data.LeastVariance, 0)
		floats.AddScaled(residuals.Row(k), -profiles[k].mean, o)
	}
	return profiles
}

// belowResolution returns the evidence that comes from predicting finer than about 3e-6 of the response's scale.
// It is left out when explanations are compared, or a few equal values would outweigh all the other data.
func (p profile) belowResolution(l linalg.Matrix, leastVariance float64) (excess float64) {
	finest := 1e-3 * leastVariance / p.variance // the resolution's variance, over σ²
	for i := 1; i < l.Rows; i++ {
		excess += math.Log1p(finest/(l.Row(i)[i]*l.Row(i)[i])) / 2
	}
	return excess
}

// objective is the negative log posterior of the whitened parameters, with its workspace.
type objective struct {
	team            *work.Team
	data            Data
	hyper           Hyper
	points, scratch kernel.Embedded
	matrix          linalg.Matrix
	z, o            []float64 // padded
	profile         profile
	minors          []profile
	residuals       linalg.Matrix // of the further columns
	byLogNoise      []float64     // the gradient by the logarithm of each known noise
}

func newObjective(team *work.Team, k kernel.Kernel, data Data) *objective {
	n := len(data.Y)
	return &objective{
		team: team, data: data, hyper: Hyper{Kernel: k}, points: k.NewEmbedded(n), scratch: k.NewEmbedded(n),
		matrix: linalg.Borrow(n, n), z: make([]float64, simd.Padded(n)), o: make([]float64, simd.Padded(n)),
		byLogNoise: make([]float64, len(data.Noise)), residuals: linalg.Borrow(data.MinorCount(), n),
	}
}

func (f *objective) release() {
	f.matrix.Release()
	f.residuals.Release()
}

// belowResolution is that of the profiles together.
func (f *objective) belowResolution() float64 {
	excess := f.profile.belowResolution(f.matrix, f.data.LeastVariance)
	for k, p := range f.minors {
		excess += f.data.Field.count(k) * p.belowResolution(f.matrix, f.data.LeastVariance)
	}
	return excess
}

// value returns the objective at params, or +Inf where it cannot be computed.
func (f *objective) value(params []float64) float64 {
	f.team.Check()
	n := len(f.data.Y)
	f.hyper.Params = params
	f.hyper.Kernel.Embed(f.points, f.hyper.KernelParams(), f.data.X)
	if !f.hyper.factorise(f.team, f.matrix, f.data, f.points, jitter) {
		return math.Inf(1)
	}
	for i, y := range f.data.Y {
		f.z[i], f.o[i] = y, 1
	}
	linalg.Solve(f.matrix, f.z)
	linalg.Solve(f.matrix, f.o)
	f.profile = newProfile(f.matrix, f.z[:n], f.o[:n], f.data.LeastVariance, f.hyper.Noise(f.data).Variance)
	value := floats.Dot(params, params)/2 - f.profile.logEvidence
	f.minors = minorProfiles(f.team, f.matrix, f.data, f.o[:n], f.residuals)
	for k, p := range f.minors {
		value -= f.data.Field.count(k) * p.logEvidence
	}
	if math.IsNaN(value) {
		return math.Inf(1)
	}
	return value
}

// gradient sets dst to the gradient at the point of the last finite value:
// ½ tr(W dK), with W = K⁻¹ − uuᵀ/o·o − ααᵀ/σ², u = K⁻¹1 and α = K⁻¹(y − μ). A further column
// adds its own W, as far as it counts.
func (f *objective) gradient(dst []float64) {
	n, w := len(f.data.Y), f.matrix
	alpha, u := f.z, f.o
	floats.AddScaled(alpha, -f.profile.mean, u)
	linalg.SolveTransposed(w, alpha)
	linalg.SolveTransposed(w, u)
	for k, p := range f.minors {
		linalg.SolveTransposed(w, f.residuals.Row(k))
		floats.Scale(math.Sqrt(f.data.Field.count(k)/p.variance), f.residuals.Row(k))
	}
	linalg.Invert(f.team, w)
	count := f.data.evidenceCount()
	if f.minors != nil {
		floats.Scale(-count, w.Data)
		w.AddTransposedProduct(f.residuals, f.residuals)
		floats.Scale(-1, w.Data)
	}
	simd.AddOuter(n, w.Data, w.Stride, -count/f.profile.precision, u, -1/f.profile.variance, alpha)

	noise := f.hyper.Noise(f.data)
	var trace, weightedTrace float64 // over the rows whose noise is estimated
	for i := range n {
		diagonal := &w.Row(i)[i]
		if _, known := f.data.KnownNoise(i); known {
			f.byLogNoise[i] = *diagonal * noise.At(f.data, i, 0) / 2
		} else if !f.data.IsIgnored(i) {
			trace += *diagonal
			weightedTrace += *diagonal * f.points.Variance(i)
			*diagonal *= 1 + noise.Proportional
		}
		*diagonal *= 1 + jitter
	}
	f.hyper.Kernel.Gradient(dst[noiseParams:], f.hyper.KernelParams(), f.data.X, f.points, w, f.scratch)
	dst[constantNoise] = trace * noise.Constant * noisePriors[constantNoise].Spread / 2
	dst[proportionalNoise] = weightedTrace * noise.Proportional * noisePriors[proportionalNoise].Spread / 2
	if f.data.Absolute {
		dst[proportionalNoise] = variancePrior.Spread * ((float64(n-1)-f.profile.q/noise.Variance)/2 -
			floats.Sum(f.byLogNoise))
	}
	floats.Add(dst, f.hyper.Params)
}
