// Package field models an output that is a whole field, with two experts.
//
// The shared GP has one sampled kernel for all places, so a prediction is a weighted sum of the runs' fields. It costs
// one model however large the field is, and drops no mode. A sum of fields cannot move a front, so a field with
// coordinates may also have coordinate networks. The shared GP takes up what they leave, so runs are reproduced.
package field

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
)

// Model is a fitted field. It takes points in the unit cube. Once prepared, it is never written to.
type Model struct {
	X, Y       linalg.Matrix // the runs, and their values with any gaps filled
	Components int           // of each place
	Kernels    linalg.Matrix // a row of parameters for each draw
	Modes      linalg.Matrix // see principal
	// Deviations holds that of each value where the shared GP's variance is 1. It is NaN where no run has a value.
	Deviations []float64

	// Share is the networks' weight. If it is 0, the rest is empty.
	Share    float64
	Networks linalg.Matrix // a row of weights for each
	Where    linalg.Matrix // scaled to [−1, 1]
	Units    []float64     // of each component, for the networks' outputs
	Fitted   linalg.Matrix // the networks' mean at the runs, in the field's units
	// Spread is the factor by which the networks' disagreement counts as a variance.
	Spread float64

	draws []draw
}

// Prepare factorises the kernels.
func (m *Model) Prepare(team *work.Team) {
	work.Reserve(3*m.Kernels.Rows*m.X.Rows*m.X.Rows, "a field's model")
	m.draws = make([]draw, m.Kernels.Rows)
	team.For(len(m.draws), func(k int) { m.draws[k] = newDraw(team, m.Kernels.Row(k), m.X, m.Modes) })
}

// Consistent reports whether the parts fit together, for points of d columns.
func (m *Model) Consistent(d int) bool {
	n, size := m.X.Rows, m.Y.Cols
	shared := n > 0 && m.X.Cols == d && m.Y.Rows == n && m.Components > 0 && size%m.Components == 0 &&
		m.Kernels.Rows > 0 && m.Kernels.Cols == parameterCount(d) && m.Modes.Cols == n && len(m.Deviations) == size
	return shared && (m.Share == 0 || (m.Networks.Rows > 1 && m.Networks.Cols == m.shape().size() &&
		m.Where.Rows*m.Components == size && len(m.Units) == m.Components && m.Fitted.Rows == n &&
		m.Fitted.Cols == size))
}

func (m *Model) shape() shape { return shape{m.X.Cols, m.Where.Cols, m.Components} }

// tile is the number of points that one thread handles at a time.
const tile = 64

// Mean returns a row of values for each row of x.
func (m *Model) Mean(team *work.Team, x linalg.Matrix) linalg.Matrix {
	work.Reserve(x.Rows*m.Y.Cols, "the answer")
	mean := linalg.New(x.Rows, m.Y.Cols)
	team.Tiles(x.Rows, tile, func(lo, hi int) { m.predict(team, x.Slice(lo, hi), mean.Slice(lo, hi), linalg.Matrix{}) })
	return mean
}

// Predict returns Mean, and the standard deviation of each value.
func (m *Model) Predict(team *work.Team, x linalg.Matrix) (mean, sd linalg.Matrix) {
	work.Reserve(2*x.Rows*m.Y.Cols, "the answer")
	mean, sd = linalg.New(x.Rows, m.Y.Cols), linalg.New(x.Rows, m.Y.Cols)
	team.Tiles(x.Rows, tile, func(lo, hi int) {
		m.predict(team, x.Slice(lo, hi), mean.Slice(lo, hi), sd.Slice(lo, hi))
	})
	return mean, sd
}

// predict adds to mean, and to sd unless that has no rows.
func (m *Model) predict(team *work.Team, x, mean, sd linalg.Matrix) {
	p := m.at(team, x)
	defer p.Release()
	w := p.weights()
	mean.AddPlainProduct(w, m.Y)
	if m.Share > 0 {
		floats.Scale(-m.Share, w.Data)
		mean.AddPlainProduct(w, m.Fitted)
		m.addNetworks(team, x, mean, sd)
	}
	for i := range x.Rows {
		row := mean.Row(i)
		for v, deviation := range m.Deviations {
			row[v] += 0 * deviation // NaN where nothing is known
		}
	}
	// The networks disagree even at a run, where the shared GP makes up for it.
	const nearRun = 1e-3
	for i := range sd.Rows {
		row, far := sd.Row(i), p.variance[i]/(p.variance[i]+nearRun)
		for v, deviation := range m.Deviations {
			row[v] = math.Hypot(math.Sqrt(p.variance[i])*deviation, math.Sqrt(far*m.Spread*row[v]))
		}
	}
}

// addNetworks adds the share of their mean to mean, and their variance to variance unless that has no rows.
func (m *Model) addNetworks(team *work.Team, x, mean, variance linalg.Matrix) {
	n, places := m.newNetworks(x), linalg.Indices(m.Where.Rows)
	for i := range x.Rows {
		team.Check()
		each, average := n.evaluate(i, places)
		floats.AddScaled(mean.Row(i), m.Share, average)
		for k := 0; k < each.Rows && variance.Rows > 0; k++ {
			for v, value := range each.Row(k) {
				variance.Row(i)[v] += (value - average[v]) * (value - average[v]) / float64(each.Rows-1)
			}
		}
	}
}

// networks is the model's networks, ready for some points.
type networks struct {
	*Model
	pass   *pass
	shifts []linalg.Matrix
}

func (m *Model) newNetworks(x linalg.Matrix) networks {
	n := networks{Model: m, pass: newPass(m.shape())}
	for k := range m.Networks.Rows {
		shifts, _, _ := m.shape().layers(m.Networks.Row(k)).shifts(signed(x))
		n.shifts = append(n.shifts, shifts)
	}
	return n
}

// evaluate returns each network's values for one of the points at some places, and their mean.
func (n networks) evaluate(point int, places []int) (each linalg.Matrix, mean []float64) {
	each = linalg.New(n.Networks.Rows, len(places)*n.Components)
	mean = make([]float64, each.Cols)
	for k := range each.Rows {
		row := each.Row(k)
		n.pass.evaluate(row, n.shape().layers(n.Networks.Row(k)), n.shifts[k].Row(point), n.Where, places)
		for v := range row {
			row[v] *= n.Units[v%n.Components]
		}
		floats.AddScaled(mean, 1/float64(each.Rows), row)
	}
	return each, mean
}

// Patterns returns a row for each run: its error as the others predict it, scaled so that each value's squares sum to
// 1.
// The product of two columns is then the correlation between those values' errors.
func (m *Model) Patterns() linalg.Matrix {
	work.Reserve(len(m.Y.Data), "a field's errors")
	operator, variance := m.leftOut()
	for i, v := range variance {
		floats.Scale(1/math.Sqrt(v), operator.Row(i))
	}
	patterns, norms := linalg.New(m.Y.Rows, m.Y.Cols), make([]float64, m.Y.Cols)
	patterns.AddPlainProduct(operator, m.Y)
	for i := range patterns.Rows {
		for v, value := range patterns.Row(i) {
			norms[v] = math.Hypot(norms[v], value)
		}
	}
	floats.AddConst(1e-300, norms)
	for i := range patterns.Rows {
		floats.Div(patterns.Row(i), norms)
	}
	return patterns
}

// Sample returns joint draws: a row for each draw and point, with the points varying fastest.
// Errors are correlated between points as in the shared GP, and between places as in Patterns.
func (m *Model) Sample(team *work.Team, rng *rand.Rand, x linalg.Matrix, count int) linalg.Matrix {
	work.Reserve(count*x.Rows*m.Y.Cols, "the draws")
	mean, sd := m.Predict(team, x)
	p, covariance := m.at(team, x), linalg.Borrow(x.Rows, x.Rows)
	p.Covariance(covariance, p)
	root, patterns, draws := linalg.Root(team, covariance), m.Patterns(), linalg.New(count*x.Rows, m.Y.Cols)
	for i := range root.Rows {
		floats.Scale(1/(floats.Norm(root.Row(i), 2)+1e-300), root.Row(i))
	}
	for k := range count {
		team.Check()
		z, own := linalg.New(x.Rows, m.Y.Rows), draws.Slice(k*x.Rows, (k+1)*x.Rows)
		z.AddPlainProduct(root, design.Normal(rng, x.Rows, m.Y.Rows))
		own.AddPlainProduct(z, patterns)
		for i := range x.Rows {
			floats.Mul(own.Row(i), sd.Row(i))
			floats.Add(own.Row(i), mean.Row(i))
		}
	}
	return draws
}

// Restrict returns the model of some of the places.
func (m *Model) Restrict(places []int) *Model {
	part := *m
	columns := func(whole linalg.Matrix) linalg.Matrix {
		picked := linalg.New(whole.Rows, len(places)*m.Components)
		for i := range whole.Rows {
			copy(picked.Row(i), m.pick(whole.Row(i), places))
		}
		return picked
	}
	part.Y, part.Deviations = columns(m.Y), m.pick(m.Deviations, places)
	if m.Share > 0 {
		part.Where, part.Fitted = m.Where.Take(places), columns(m.Fitted)
	}
	return &part
}
