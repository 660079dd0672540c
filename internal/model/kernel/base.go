package kernel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
)

// Base is the term with one length per input. With c = x − Centre it may also have
//
//	a warp,      zⱼ = expm1(aⱼcⱼ)/(aⱼℓⱼ), for a response that speeds up along an input;
//	an envelope, log amplitude = Σ bⱼcⱼ + qⱼcⱼ², for one that grows or fades.
//
// Its parameters are the lengths, then the warp's a, then the envelope's b and q.
type Base struct {
	Centre         []float64
	Warp, Envelope bool
	// Coarse lists the inputs that neither bends. With only a few levels of an input, they could fit
	// those exactly and do anything in between.
	Coarse []int
}

var (
	warpPrior     = sparse{scale: 1, tail: 1.2}
	envelopePrior = [2]sparse{{scale: 0.7, tail: 1.3}, {scale: 0.7, tail: 1.8}}
)

const (
	maxWarp        = 10.0
	maxLogEnvelope = 10.0
)

// Size implements Term.
func (b Base) Size() (params, features int) {
	d := len(b.Centre)
	params = d
	if b.Warp {
		params += d
	}
	if b.Envelope {
		params += 2 * d
	}
	return params, d
}

// Inherit returns parameters for b that make it as like the other term as it can be.
func (b Base) Inherit(other Base, params []float64) []float64 {
	d := len(b.Centre)
	size, _ := b.Size()
	own := make([]float64, size)
	copy(own, params[:d])
	if b.Warp && other.Warp {
		copy(own[d:], params[d:2*d])
	}
	if b.Envelope && other.Envelope {
		otherSize, _ := other.Size()
		copy(own[size-2*d:], params[otherSize-2*d:otherSize])
	}
	return own
}

func (b Base) warps(input int) bool { return b.Warp && !slices.Contains(b.Coarse, input) }

func (b Base) envelope(params []float64) quadric {
	return quadric{
		centre: b.Centre, params: params[len(params)-2*len(b.Centre):], priors: envelopePrior, unused: b.Coarse,
	}
}

// warpRate returns a and its derivative by the parameter. It is never 0, where the warp is 0/0.
func warpRate(u float64) (a, slope float64) {
	t := math.Tanh(warpPrior.value(u) / maxWarp)
	return math.Copysign(max(maxWarp*math.Abs(t), 1e-6), t), (1 - t*t) * warpPrior.slope(u)
}

// Embed implements Term.
func (b Base) Embed(params []float64, x linalg.Matrix, dst simd.Points) {
	d := len(b.Centre)
	prior := LengthPrior(d)
	for j, centre := range b.Centre {
		z, rate := dst.Feature(j), 1/prior.Value(params[j])
		if !b.warps(j) {
			for i := range z {
				z[i] = rate * (x.Data[i*x.Stride+j] - centre)
			}
			continue
		}
		a, _ := warpRate(params[d+j])
		for i := range z {
			value := x.Data[i*x.Stride+j]
			inside := confine(value)
			z[i] = rate * (math.Expm1(a*(inside-centre))/a + value - inside)
		}
	}
	amplitude := dst.Amplitude()
	if !b.Envelope {
		for i := range amplitude {
			amplitude[i] = 1
		}
		return
	}
	b.envelope(params).evaluate(x, amplitude)
	for i, g := range amplitude {
		amplitude[i] = math.Exp(g / math.Sqrt(1+g*g/(maxLogEnvelope*maxLogEnvelope)))
	}
}

// Pullback implements Term.
func (b Base) Pullback(params []float64, x linalg.Matrix, points, byPoints simd.Points, byParams []float64) {
	d := len(b.Centre)
	prior := LengthPrior(d)
	for j, centre := range b.Centre {
		z, byZ := points.Feature(j), byPoints.Feature(j)
		byParams[j] = -prior.logSlope(params[j]) * floats.Dot(z, byZ)
		if !b.warps(j) {
			continue
		}
		a, slope := warpRate(params[d+j])
		rate, sum := 1/prior.Value(params[j]), 0.0
		for i := range z {
			value := x.Data[i*x.Stride+j]
			inside := confine(value)
			c, bent := rate*(inside-centre), z[i]-rate*(value-inside)
			sum += byZ[i] * ((c-bent)/a + (inside-centre)*bent)
		}
		byParams[d+j] = sum * slope
	}
	if b.Envelope {
		envelope := b.envelope(params)
		byLog := make([]float64, x.Rows)
		envelope.evaluate(x, byLog)
		for i, g := range byLog {
			s := 1 + g*g/(maxLogEnvelope*maxLogEnvelope)
			byLog[i] = byPoints.Amplitude()[i] * points.Amplitude()[i] / (s * math.Sqrt(s))
		}
		envelope.pullback(x, byLog, byParams[len(params)-2*d:])
	}
}
