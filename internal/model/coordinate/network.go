package coordinate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
)

// A coordinate network gives the value at one place for one set of inputs, both scaled to [−1, 1]:
//
//	h₁ = tanh(x·direct + tanh(x·in)·through + place·where + b₁),  h₂ = h₁ + softplus(h₁·w₂ + b₂) − log 2,
//	y = (h₂ + tanh(h₂·w₃ + b₃))·out.
//
// The inputs shift the first layer, which is how a front or a peak moves with them. Saved Surrogates rely on this.
const (
	width, narrow = 40, 16
	batch         = 256
)

// layers names the parts of a network's weights, or of a gradient by them.
type layers struct {
	direct, in, through, w2, w3, where, out linalg.Matrix
	b1, b2, b3                              []float64
}

// shape is the numbers of a network's inputs, coordinates and outputs.
type shape struct{ inputs, coordinates, components int }

func (s shape) size() int {
	return s.inputs*(width+narrow) + width*(narrow+2*width+s.coordinates+s.components+3)
}

func (s shape) layers(flat []float64) (l layers) {
	next := func(rows, cols int) linalg.Matrix {
		m := linalg.Wrap(flat[:rows*cols], rows, cols)
		flat = flat[rows*cols:]
		return m
	}
	l.direct = next(s.inputs, width)
	l.in = next(s.inputs, narrow)
	l.through = next(narrow, width)
	l.w2 = next(width, width)
	l.w3 = next(width, width)
	l.where = next(s.coordinates, width)
	l.out = next(width, s.components)
	l.b1, l.b2, l.b3 = next(1, width).Data, next(1, width).Data, next(1, width).Data
	return l
}

func (s shape) start(rng *rand.Rand) []float64 {
	flat := make([]float64, s.size())
	l, even := s.layers(flat), 1/math.Sqrt(width)
	spreads := []float64{0.1, 0.5 / math.Sqrt(float64(s.inputs)), 3, 1.5, even, even, 0.1 * even}
	for k, part := range [][]float64{l.direct.Data, l.in.Data, l.where.Data, l.b1, l.w2.Data, l.w3.Data, l.out.Data} {
		for i := range part {
			part[i] = spreads[k] * rng.NormFloat64()
		}
	}
	return flat
}

// shifts returns what each row of x, which is in [−1, 1], adds to the first layer; and the narrow layer, with its
// slopes.
func (l layers) shifts(x linalg.Matrix) (shifts, inner, slopes linalg.Matrix) {
	shifts = linalg.New(x.Rows, width)
	inner = linalg.New(x.Rows, narrow)
	slopes = linalg.New(x.Rows, narrow)
	inner.AddPlainProduct(x, l.in)
	simd.Activate(simd.Tanh, inner.Data, slopes.Data)
	shifts.AddPlainProduct(x, l.direct)
	shifts.AddPlainProduct(inner, l.through)
	for i := range x.Rows {
		floats.Add(shifts.Row(i), l.b1)
	}
	return shifts, inner, slopes
}

// confine stops the inputs from growing without bound outside the unit cube.
func confine(x float64) float64 { return max(-0.25, min(x, 1.25)) }

func signed(u linalg.Matrix) linalg.Matrix {
	x := u.Take(linalg.Indices(u.Rows))
	for i, value := range x.Data {
		x.Data[i] = 2*confine(value) - 1
	}
	return x
}

// pass is the workspace of a batch. Before forward, h1 holds each row's shifts and at its coordinates.
type pass struct{ at, h1, h2, h3, slope1, slope2, slope3, y linalg.Matrix }

func newPass(s shape) *pass {
	p := &pass{at: linalg.New(batch, s.coordinates), y: linalg.New(batch, s.components)}
	for _, m := range []*linalg.Matrix{&p.h1, &p.h2, &p.h3, &p.slope1, &p.slope2, &p.slope3} {
		*m = linalg.New(batch, width)
	}
	return p
}

// forward sets the first rows of y.
func (p *pass) forward(l layers, rows int) {
	size := rows * width
	h1 := p.h1.Slice(0, rows)
	h2 := p.h2.Slice(0, rows)
	h3 := p.h3.Slice(0, rows)
	y := p.y.Slice(0, rows)
	h1.AddPlainProduct(p.at.Slice(0, rows), l.where)
	simd.Activate(simd.Tanh, h1.Data[:size], p.slope1.Data[:size])
	for i := range rows {
		copy(h2.Row(i), l.b2)
		copy(h3.Row(i), l.b3)
	}
	h2.AddPlainProduct(h1, l.w2)
	simd.Activate(simd.Softplus, h2.Data[:size], p.slope2.Data[:size])
	floats.Add(h2.Data[:size], h1.Data[:size])
	floats.AddConst(-math.Ln2, h2.Data[:size])
	h3.AddPlainProduct(h2, l.w3)
	simd.Activate(simd.Tanh, h3.Data[:size], p.slope3.Data[:size])
	floats.Add(h3.Data[:size], h2.Data[:size])
	clear(y.Data)
	y.AddPlainProduct(h3, l.out)
}

// backward adds to by the gradient for which y holds that by the outputs. It leaves that by the shifts in h3.
func (p *pass) backward(l, by layers) {
	by.out.AddTransposedProduct(p.h3, p.y)
	g := p.h3
	clear(g.Data)
	g.AddProduct(1, p.y, l.out)
	residual := func(input, slope, weights, byWeights linalg.Matrix, byBias []float64) {
		floats.Mul(slope.Data, g.Data)
		byWeights.AddTransposedProduct(input, slope)
		for i := range batch {
			floats.Add(byBias, slope.Row(i))
		}
		g.AddProduct(1, slope, weights)
	}
	residual(p.h2, p.slope3, l.w3, by.w3, by.b3)
	residual(p.h1, p.slope2, l.w2, by.w2, by.b2)
	floats.Mul(g.Data, p.slope1.Data)
	by.where.AddTransposedProduct(p.at, g)
}

// lesson is what a network trains on: scaled inputs, coordinates and values, in which NaN is missing.
type lesson struct {
	shape
	x, where, y linalg.Matrix
}

// gradient sets dst to that of the RMSE on the given runs and places, which it returns.
func (s lesson) gradient(dst, weights []float64, p *pass, runs, places []int) float64 {
	clear(dst)
	l, by := s.layers(weights), s.layers(dst)
	shifts, inner, slopes := l.shifts(s.x)
	for i, run := range runs {
		copy(p.h1.Row(i), shifts.Row(run))
		copy(p.at.Row(i), s.where.Row(places[i]))
	}
	p.forward(l, batch)
	for i, run := range runs {
		for c, value := range s.y.Row(run)[places[i]*s.components:][:s.components] {
			p.y.Row(i)[c] -= value
			if math.IsNaN(value) {
				p.y.Row(i)[c] = 0
			}
		}
	}
	count := float64(len(p.y.Data))
	loss := math.Sqrt(floats.Dot(p.y.Data, p.y.Data)/count) + 1e-12
	floats.Scale(1/(count*loss), p.y.Data)
	p.backward(l, by)
	clear(shifts.Data)
	for i, run := range runs {
		floats.Add(shifts.Row(run), p.h3.Row(i))
		floats.Add(by.b1, p.h3.Row(i))
	}
	by.direct.AddTransposedProduct(s.x, shifts)
	by.through.AddTransposedProduct(inner, shifts)
	clear(inner.Data)
	inner.AddProduct(1, shifts, l.through)
	floats.Mul(inner.Data, slopes.Data)
	by.in.AddTransposedProduct(s.x, inner)
	return loss
}

// evaluate sets dst to a network's values for the inputs with these shifts, at some rows of where.
func (p *pass) evaluate(dst []float64, l layers, shifts []float64, where linalg.Matrix, places []int) {
	for chunk := range slices.Chunk(places, batch) {
		for i, place := range chunk {
			copy(p.h1.Row(i), shifts)
			copy(p.at.Row(i), where.Row(place))
		}
		p.forward(l, len(chunk))
		dst = dst[copy(dst, p.y.Data[:len(chunk)*p.y.Cols]):]
	}
}
