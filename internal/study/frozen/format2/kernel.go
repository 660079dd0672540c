package format2

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
)

// The kernel that all places share is
//
//	k(x, x′) = Matérn₅⁄₂(z − z′) + a·a′ + offset.
//
// The inputs are warped to c, and units h, half fronts and half kinks, see c. The curved features z are c/ℓ and a
// few combinations of h. The linear features a are x and h, so a linear solver is learnt exactly, and one with
// contact nearly so. Saved Surrogates rely on these formulas.
const (
	units, fronts, latent = 16, 8, 3
	offset                = 4.0
	uniformSpread         = 0.29 // of a coordinate in the unit interval
)

// parameters names the parts of the kernel's parameters.
type parameters struct {
	lengths, warps, relevances []float64     // for each input
	biases, sharpness          []float64     // for each unit
	gains                      []float64     // for each latent feature
	noise, linear, hidden      *float64      // the nugget, and the heights of x and of h in a
	weights, mix               linalg.Matrix // units × inputs, and latent × units
}

func parameterCount(d int) int { return (3+units)*d + (2+latent)*units + latent + 3 }

func split(flat []float64, d int) (p parameters) {
	next := func(count int) []float64 {
		part := flat[:count]
		flat = flat[count:]
		return part
	}
	p.lengths = next(d)
	p.warps = next(d)
	p.relevances = next(d)
	p.biases = next(units)
	p.sharpness = next(units)
	p.gains = next(latent)
	p.noise, p.linear, p.hidden = &next(1)[0], &next(1)[0], &next(1)[0]
	p.weights, p.mix = linalg.Wrap(next(units*d), units, d), linalg.Wrap(next(latent*units), latent, units)
	return p
}

// wiring is the kernel with its parameters turned into coefficients.
type wiring struct {
	rates, inverseLengths, relevances []float64
	biases, heights                   []float64
	weights, mix                      linalg.Matrix
	linear, hidden, nugget            float64
}

const (
	lengthSpread, warpSpread, relevanceSpread, heightSpread, noiseSpread = 1.3, 0.6, 0.8, 1.5, 2.5
	leastNugget                                                          = 1e-8
)

func bounded(u float64) float64 { return max(-8, min(u, 8)) }

func wire(flat []float64, d int) wiring {
	p := split(flat, d)
	w := wiring{
		weights: linalg.New(units, d), mix: linalg.New(latent, units),
		linear: math.Exp(heightSpread * *p.linear), hidden: math.Exp(heightSpread**p.hidden - 1),
		nugget: leastNugget + math.Exp(noiseSpread**p.noise-11),
	}
	for j := range d {
		rate := math.Sinh(warpSpread * bounded(p.warps[j]))
		w.rates = append(w.rates, math.Copysign(max(math.Abs(rate), 1e-5), rate))
		length := 0.7 * math.Pow(float64(d), 0.75) * math.Exp(lengthSpread*p.lengths[j])
		w.inverseLengths = append(w.inverseLengths, 1/length)
		w.relevances = append(w.relevances, math.Exp(relevanceSpread*p.relevances[j]))
	}
	floats.Scale(1/floats.Norm(w.relevances, 2), w.relevances)
	for k := range units {
		steepness, height := 0.7*math.Exp(p.sharpness[k]), 1/math.Sqrt(units)
		if k >= fronts {
			steepness = 4 * math.Exp(p.sharpness[k])
			height /= steepness
		}
		w.biases, w.heights = append(w.biases, steepness*p.biases[k]), append(w.heights, height)
		floats.Scale(steepness/uniformSpread, floats.MulTo(w.weights.Row(k), p.weights.Row(k), w.relevances))
	}
	for o := range latent {
		floats.ScaleTo(w.mix.Row(o), math.Exp(p.gains[o]-0.5), p.mix.Row(o))
	}
	return w
}

// embedded is some points as the kernel sees them. Each matrix has a column for each point.
type embedded struct {
	curved                      simd.Points
	warped, h, slopes, straight linalg.Matrix
}

func padded(rows, n int) linalg.Matrix {
	stride := simd.Padded(max(n, 1))
	return linalg.Matrix{Rows: rows, Cols: n, Stride: stride, Data: make([]float64, rows*stride)}
}

// confine stops the warps from growing without bound outside the unit cube.
func confine(x float64) float64 { return max(-0.25, min(x, 1.25)) }

func (w wiring) embed(x linalg.Matrix) embedded {
	n, d := x.Rows, x.Cols
	e := embedded{simd.NewPoints(n, d+latent), padded(d, n), padded(units, n), padded(units, n), padded(d+units, n)}
	for j, rate := range w.rates {
		for i := range n {
			e.warped.Row(j)[i] = rate * (confine(x.Row(i)[j]) - 0.5)
		}
	}
	simd.Exponentiate(e.warped.Data)
	for j, rate := range w.rates {
		c, a := e.warped.Row(j), e.straight.Row(j)
		for i := range c {
			value := x.Data[i*x.Stride+j]
			c[i], a[i] = (c[i]-1)/rate+value-confine(value), w.linear*(value-0.5)
		}
		floats.ScaleTo(e.curved.Feature(j), w.inverseLengths[j], c)
	}
	for k, bias := range w.biases {
		floats.AddConst(bias, e.h.Row(k))
	}
	e.h.AddPlainProduct(w.weights, e.warped)
	kinks := fronts * e.h.Stride
	simd.Activate(simd.Tanh, e.h.Data[:kinks], e.slopes.Data[:kinks])
	simd.Activate(simd.Softplus, e.h.Data[kinks:], e.slopes.Data[kinks:])
	for k, height := range w.heights {
		floats.Scale(height, e.h.Row(k))
		floats.ScaleTo(e.straight.Row(d+k), w.hidden, e.h.Row(k))
	}
	latentRows(e.curved, d).AddPlainProduct(w.mix, e.h)
	floats.AddConst(1, e.curved.Amplitude())
	return e
}

func latentRows(p simd.Points, d int) linalg.Matrix {
	return linalg.Matrix{Rows: latent, Cols: p.N, Stride: p.Stride, Data: p.Data[d*p.Stride:]}
}

// cross sets the borrowed matrix dst to k(a, b).
func cross(dst linalg.Matrix, a, b embedded) {
	simd.Covariance(simd.Matern52, 0, a.curved, b.curved, 1, dst.Data, dst.Stride)
	dst.AddTransposedProduct(a.straight, b.straight)
	for i := range dst.Rows {
		floats.AddConst(offset, dst.Row(i))
	}
}

// variances returns k(x, x) at each point.
func (e embedded) variances() []float64 {
	variances := linalg.Filled(e.curved.N, 1+offset)
	for k := range e.straight.Rows {
		for i, a := range e.straight.Row(k) {
			variances[i] += a * a
		}
	}
	return variances
}

// factorise sets the borrowed matrix l to the Cholesky factor of the kernel matrix.
func (w wiring) factorise(team *work.Team, l linalg.Matrix, e embedded, jitter float64) bool {
	cross(l, e, e)
	for i := range l.Rows {
		l.Row(i)[i] += w.nugget + jitter*l.Row(i)[i]
	}
	return linalg.Cholesky(team, l)
}
