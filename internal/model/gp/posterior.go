package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
)

// Posterior is a model's posterior about a set of points. Release it when done.
type Posterior struct {
	// These are in the response's units: under a warp, the median and the variances by the delta method.
	Mean, Variance, Noise []float64
	// Minor has a row for each point, with the means of any further columns.
	Minor linalg.Matrix
	// Slope is the derivative of the response by the GP's own scale, or nil without a warp.
	Slope []float64

	model  *Model
	points kernel.Embedded
	v      linalg.Matrix // rows L⁻¹k(X, x), then a column for the doubt about μ
}

// MeanAt returns the posterior mean at the rows of x, in O(n) each.
func (m *Model) MeanAt(x linalg.Matrix) []float64 {
	cross := linalg.Borrow(x.Rows, len(m.z))
	defer cross.Release()
	mean := m.meanAt(cross, m.Embed(x))
	m.Warp.invertAll(mean)
	return mean
}

// ColumnsAt is MeanAt for every column of the results. It has a row for each.
func (m *Model) ColumnsAt(x linalg.Matrix) linalg.Matrix {
	cross := linalg.Borrow(x.Rows, len(m.z))
	defer cross.Release()
	means := linalg.New(1+len(m.minorMeans), x.Rows)
	copy(means.Row(0), m.meanAt(cross, m.Embed(x)))
	m.Warp.invertAll(means.Row(0))
	for k, mean := range m.minorMeans {
		cross.ApplyTo(means.Row(1+k), m.minorAlphas.Row(k))
		floats.AddConst(mean, means.Row(1+k))
	}
	return means
}

func (m *Model) meanAt(cross linalg.Matrix, points kernel.Embedded) []float64 {
	m.Kernel.Cross(cross, points, m.points)
	mean := cross.Apply(m.alpha)
	floats.AddConst(m.Mean, mean)
	return mean
}

// At returns the posterior at the rows of x. With v = L⁻¹k(X, x) and r = (1 − v·o)/‖o‖,
//
//	cov(x, s) = σ²·(k(x, s) − v(x)·v(s) + r(x)·r(s)).
func (m *Model) At(team *work.Team, x linalg.Matrix) *Posterior {
	n := len(m.z)
	p := &Posterior{model: m, points: m.Embed(x), v: linalg.Borrow(x.Rows, n+1), Noise: make([]float64, x.Rows)}
	v := p.v.Block(0, x.Rows, 0, n)
	p.Mean = m.meanAt(v, p.points)
	p.Minor = linalg.New(x.Rows, len(m.minorMeans))
	if p.Minor.Cols > 0 {
		for i := range x.Rows {
			copy(p.Minor.Row(i), m.minorMeans)
		}
		p.Minor.AddProduct(1, v, m.minorAlphas)
	}
	team.Tiles(x.Rows, 256, func(lo, hi int) { linalg.SolveRows(team, m.lower(), v.Slice(lo, hi)) })
	p.Variance = v.WeightedSquares(linalg.Filled(n, 1))
	constant, proportional := m.NewNoise()
	for i, explained := range v.Apply(m.o) {
		r, prior := (1-explained)*m.meanDeviation, p.points.Variance(i)
		p.v.Row(i)[n] = r
		p.Variance[i] = m.Variance * (max(prior-p.Variance[i], 0) + r*r)
		p.Noise[i] = m.Variance * (constant + proportional*prior)
	}
	p.Slope = m.Warp.invertAll(p.Mean)
	for i, slope := range p.Slope {
		p.Variance[i] *= slope * slope
		p.Noise[i] *= slope * slope
	}
	return p
}

// Latent returns the mean, the variance and the noise of point i on the GP's own scale.
func (p *Posterior) Latent(i int) (mean, variance, noise float64) {
	if p.Slope == nil {
		return p.Mean[i], p.Variance[i], p.Noise[i]
	}
	square := p.Slope[i] * p.Slope[i]
	return p.model.Warp.Apply(p.Mean[i]), p.Variance[i] / square, p.Noise[i] / square
}

// LogDensity is that of Student's t with 8 degrees of freedom, up to a constant: a fitted GP is surer than it should
// be.
func LogDensity(miss, variance float64) float64 {
	return -math.Log(variance)/2 - 4.5*math.Log1p(miss*miss/(8*variance))
}

// Release frees the posterior's workspace. Mean, Variance and Noise stay valid.
func (p *Posterior) Release() { p.v.Release() }

// Correlation sets the borrowed matrix dst to cov(p, other)/σ², for two posteriors of one model.
func (p *Posterior) Correlation(dst linalg.Matrix, other *Posterior) {
	p.model.Kernel.Cross(dst, p.points, other.points)
	own := linalg.Borrow(p.v.Rows, p.v.Cols)
	defer own.Release()
	own.Copy(p.v)
	for i := range own.Rows {
		own.Row(i)[own.Cols-1] *= -1 // so that one product subtracts v·v and adds r·r
	}
	dst.AddProduct(-1, own, other.v)
	for i, slope := range p.Slope {
		for j, value := range dst.Row(i) {
			dst.Data[i*dst.Stride+j] = value * slope * other.Slope[j]
		}
	}
}

// around embeds x, followed by x + h and x − h along each input.
func (m *Model) around(x []float64) (points kernel.Embedded, h float64) {
	h = 1e-6
	probes := linalg.FromRows(slices.Repeat([][]float64{x}, 1+2*len(x)), len(x))
	for j := range x {
		probes.Row(1 + 2*j)[j] += h
		probes.Row(2 + 2*j)[j] -= h
	}
	return m.Embed(probes), h
}

// AddGradient adds weight times the gradient of the mean at x to dst. The sum over observations, whose
// terms cancel, is differentiated exactly; only the smooth embedding is differenced.
func (m *Model) AddGradient(dst []float64, weight float64, x []float64) {
	probes, h := m.around(x)
	if m.Warp.Bend != 0 {
		weight /= m.Warp.Stretch(m.MeanAt(linalg.Wrap(x, 1, len(x)))[0])
	}
	for t, probe := range probes {
		data := m.points[t]
		by := make([]float64, probe.Features+1) // the mean's gradient by the features and the amplitude
		step := make([]float64, probe.Features)
		for i, alpha := range m.alpha {
			for k := range step {
				step[k] = probe.Feature(k)[0] - data.Feature(k)[i]
			}
			value, slope := kernel.Correlation(m.Kernel.Family, floats.Dot(step, step))
			share := alpha * data.Amplitude()[i]
			floats.AddScaled(by[:len(step)], share*probe.Amplitude()[0]*slope, step)
			by[len(step)] += share * value
		}
		for k, g := range by {
			for j := range dst {
				dst[j] += weight * g * (probe.Feature(k)[1+2*j] - probe.Feature(k)[2+2*j]) / (2 * h)
			}
		}
	}
}

// Local describes the GP near x: the variance of signal and of noise, and the distance along each input
// over which the response decorrelates. For a stationary kernel these are its hyperparameters.
func (m *Model) Local(x []float64) (signal, noise float64, lengths []float64) {
	probes, h := m.around(x)
	prior := probes.Variance(0)
	lengths = make([]float64, len(x))
	for j := range lengths {
		roughness := 0.0
		for _, probe := range probes {
			for k := range probe.Features {
				slope := probe.Amplitude()[0] * (probe.Feature(k)[1+2*j] - probe.Feature(k)[2+2*j]) / (2 * h)
				roughness += slope * slope
			}
		}
		lengths[j] = math.Sqrt(prior / roughness)
	}
	constant, proportional := m.NewNoise()
	stretch := m.Warp.Stretch(m.MeanAt(linalg.Wrap(x, 1, len(x)))[0])
	scale := m.Variance / m.inflation() / (stretch * stretch)
	return scale * prior, scale * (constant + proportional*prior), lengths
}
