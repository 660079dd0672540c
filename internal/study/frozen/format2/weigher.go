// Package format2 gives the weights of a field's runs in a Surrogate of format 2, which has draws of one kernel of its
// own in place of a mixture.
package format2

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/field"
)

// Weigher is a field.Weigher.
type Weigher struct {
	x, modes linalg.Matrix
	draws    []draw
}

// Fits reports whether the parts that New takes fit together.
func Fits(x, kernels, modes linalg.Matrix) bool {
	return kernels.Rows > 0 && kernels.Cols == parameterCount(x.Cols) && modes.Cols == x.Rows
}

// New returns the weigher of runs at x. kernels has the parameters of each draw, and modes a row of scores for each
// leading component.
func New(team *work.Team, x, kernels, modes linalg.Matrix) *Weigher {
	work.Reserve(3*kernels.Rows*x.Rows*x.Rows, "a field's model")
	w := &Weigher{x: x, modes: modes, draws: make([]draw, kernels.Rows)}
	team.For(len(w.draws), func(k int) { w.draws[k] = newDraw(team, kernels.Row(k), x, modes) })
	return w
}

// draw is the shared GP for one draw of the kernel's parameters.
type draw struct {
	wiring
	runs   embedded
	factor linalg.Matrix // L
	// back is L⁻¹ with its columns centred: v·back is a run's weight in a prediction, less 1/n.
	back linalg.Matrix
	// scores is back·modesᵀ, so that v·scores is the prediction of each principal component.
	scores linalg.Matrix
	scale  float64 // σ², summed over the components
}

func newDraw(team *work.Team, params []float64, x, modes linalg.Matrix) draw {
	n := x.Rows
	d := draw{wiring: wire(params, x.Cols), factor: linalg.Borrow(n, n), scores: linalg.New(n, modes.Rows)}
	d.runs = d.embed(x)
	for jitter := 1e-14; !d.factorise(team, d.factor, d.runs, jitter); jitter *= 10 {
		if !(jitter < 1) {
			work.Abort(errors.New("a field's kernel matrix is not positive definite"))
		}
	}
	columns := linalg.Borrow(n, n)
	defer columns.Release()
	linalg.InverseColumns(team, d.factor, 0, columns)
	d.back = columns.Transposed()
	for i := range n {
		floats.AddConst(-floats.Sum(d.back.Row(i))/float64(n), d.back.Row(i))
	}
	d.scores.AddProduct(1, d.back, modes)
	d.scale = floats.Dot(d.scores.Data, d.scores.Data)/float64(max(n-1, 1)) + 1e-30
	return d
}

// posterior is the shared GP at some points. Its variances are shares of the field's own.
type posterior struct {
	draws    []draw
	points   []embedded
	whitened []linalg.Matrix // L⁻¹k(X, x)
	// spread holds how each draw's prediction of each component differs from the mean, over √draws.
	spread          linalg.Matrix
	variance, noise []float64
}

func (m *Weigher) at(team *work.Team, x linalg.Matrix) *posterior {
	count, modes := len(m.draws), m.modes.Rows
	p := &posterior{
		draws: m.draws, points: make([]embedded, count), whitened: make([]linalg.Matrix, count),
		spread: linalg.New(x.Rows, count*modes), variance: make([]float64, x.Rows), noise: make([]float64, x.Rows),
	}
	mean, share := linalg.New(x.Rows, modes), 1/float64(count)
	for k, d := range m.draws {
		p.points[k], p.whitened[k] = d.embed(x), linalg.Borrow(x.Rows, m.x.Rows)
		cross(p.whitened[k], p.points[k], d.runs)
		linalg.SolveRows(team, d.factor, p.whitened[k])
		explained, own := p.whitened[k].WeightedSquares(linalg.Filled(m.x.Rows, 1)), p.ofDraw(k)
		own.AddPlainProduct(p.whitened[k], d.scores)
		for i, prior := range p.points[k].variances() {
			p.variance[i] += share * d.scale * max(prior-explained[i], 0)
			p.noise[i] += share * d.scale * d.nugget
			floats.AddScaled(mean.Row(i), share, own.Row(i))
		}
	}
	for k := range count {
		for i := range x.Rows {
			row := p.ofDraw(k).Row(i)
			floats.Scale(math.Sqrt(share), floats.SubTo(row, row, mean.Row(i)))
			p.variance[i] += floats.Dot(row, row)
		}
	}
	return p
}

func (p *posterior) ofDraw(k int) linalg.Matrix {
	modes := p.spread.Cols / len(p.draws)
	return p.spread.Block(0, p.spread.Rows, k*modes, (k+1)*modes)
}

// weights returns the weight of each run in the prediction at each point. A row sums to 1.
func (p *posterior) weights() linalg.Matrix {
	n, count := p.draws[0].back.Rows, float64(len(p.draws))
	w := linalg.Wrap(linalg.Filled(len(p.variance)*n, count/float64(n)), len(p.variance), n)
	for k, d := range p.draws {
		w.AddPlainProduct(p.whitened[k], d.back)
	}
	floats.Scale(1/count, w.Data)
	return w
}

func (p *posterior) release() {
	for _, v := range p.whitened {
		v.Release()
	}
}

// Weigh implements field.Weigher.
func (m *Weigher) Weigh(team *work.Team, x, _ linalg.Matrix) func(lo, hi int) field.Weighting {
	return func(lo, hi int) field.Weighting {
		p := m.at(team, x.Slice(lo, hi))
		defer p.release()
		return field.Weighting{
			Weights: p.weights(),
			Within:  p.variance,
			Between: make([]float64, hi-lo),
			Noise:   p.noise,
		}
	}
}

// Covariance implements field.Weigher.
func (m *Weigher) Covariance(team *work.Team, x linalg.Matrix) linalg.Matrix {
	p, block := m.at(team, x), linalg.Borrow(x.Rows, x.Rows)
	defer p.release()
	defer block.Release()
	covariance := p.spread.Gram()
	for k, d := range p.draws {
		cross(block, p.points[k], p.points[k])
		block.AddProduct(-1, p.whitened[k], p.whitened[k])
		for i := range x.Rows {
			floats.AddScaled(covariance.Row(i), d.scale/float64(len(p.draws)), block.Row(i))
		}
	}
	return covariance
}

// Locate implements field.Weigher. There is one region.
func (*Weigher) Locate(_ *work.Team, x linalg.Matrix) (labels []int, certainty []float64) {
	return make([]int, x.Rows), linalg.Filled(x.Rows, 1)
}

// LeftOut returns each run's weights on the others, and the variance of that prediction.
func (m *Weigher) LeftOut() (weights linalg.Matrix, variance []float64) {
	n, share := m.x.Rows, 1/float64(len(m.draws))
	operator, variance := linalg.New(n, n), make([]float64, n) // from the values to their errors
	missed := make([]linalg.Matrix, len(m.draws))
	for k, d := range m.draws {
		precision := linalg.New(n, n)
		precision.AddTransposedProduct(d.back, d.back)
		for i := range n {
			own := precision.Row(i)[i] + 1e-300
			floats.Scale(1/own, precision.Row(i))
			variance[i] += share * min(d.scale/own, 1e100)
		}
		floats.AddScaled(operator.Data, share, precision.Data)
		missed[k] = linalg.New(n, m.modes.Rows)
		missed[k].AddProduct(1, precision, m.modes)
	}
	mean := linalg.New(n, m.modes.Rows)
	mean.AddProduct(1, operator, m.modes)
	for _, own := range missed {
		for i := range n {
			variance[i] += share * math.Pow(floats.Distance(own.Row(i), mean.Row(i), 2), 2)
		}
	}
	floats.Scale(-1, operator.Data)
	for i := range n {
		operator.Row(i)[i]++
	}
	return operator, variance
}
