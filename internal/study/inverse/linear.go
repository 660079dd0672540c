package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// affine is the function values + slopes·δ of a step δ.
type affine struct {
	values []float64
	slopes linalg.Matrix
}

func (f affine) at(step []float64) []float64 {
	values := slices.Clone(f.values)
	if len(values) > 0 && len(step) > 0 {
		floats.Add(values, f.slopes.Apply(step))
	}
	return values
}

func (f affine) and(g affine) affine {
	return affine{slices.Concat(f.values, g.values), linalg.Stack(f.slopes, g.slopes)}
}

func (f affine) take(rows []int) affine {
	return affine{linalg.Pick(f.values, rows), f.slopes.Take(rows)}
}

func (f affine) times(factor float64) affine {
	g := affine{slices.Clone(f.values), f.slopes.Clone()}
	floats.Scale(factor, g.values)
	floats.Scale(factor, g.slopes.Data)
	return g
}

// widened returns the function with one more variable, of one slope in every row.
func (f affine) widened(slope float64) affine {
	g := affine{f.values, linalg.New(f.slopes.Rows, f.slopes.Cols+1)}
	for i := range g.slopes.Rows {
		copy(g.slopes.Row(i), f.slopes.Row(i))
		g.slopes.Row(i)[f.slopes.Cols] = slope
	}
	return g
}

// holding returns the function of some of the variables, after a step of the others.
func (f affine) holding(free []int, step []float64) affine {
	return affine{f.at(step), f.slopes.TakeColumns(free)}
}

// compressed returns a function with few rows that has the same length at every step.
func (f affine) compressed() affine {
	d := f.slopes.Cols
	if f.slopes.Rows <= 2*(d+1) {
		return f
	}
	both := f.widened(0).slopes
	for i, value := range f.values {
		both.Row(i)[d] = value
	}
	var r mat.Dense
	var qr mat.QR
	qr.Factorize(mat.NewDense(both.Rows, both.Cols, both.Data))
	qr.RTo(&r)
	upper := linalg.Wrap(r.RawMatrix().Data, d+1, d+1)
	return affine{upper.Column(d), upper.TakeColumns(linalg.Indices(d))}
}

// linear is the convex problem of the step δ with the least
//
//	‖squared‖² + max|largest|² + ‖max(excesses, 0)‖² + damping·‖δ‖².
type linear struct{ squared, largest, excesses affine }

func (l linear) holding(free []int, step []float64) linear {
	return linear{l.squared.holding(free, step), l.largest.holding(free, step), l.excesses.holding(free, step)}
}

func (l linear) cost(step []float64) float64 {
	squared, largest := l.squared.at(step), floats.Norm(l.largest.at(step), math.Inf(1))
	return floats.Dot(squared, squared) + largest*largest + squaredExcess(l.excesses.at(step))
}

// solve returns the step and its cost. The largest value becomes a further variable, which each must stay under.
func (l linear) solve(team *work.Team, damping float64) (step []float64, cost float64) {
	d := l.squared.slopes.Cols
	if len(l.largest.values) == 0 {
		step = minimise(team, l.squared, l.excesses, linalg.Filled(d, damping), make([]float64, d))
		return step, l.cost(step)
	}
	squared := l.squared.widened(0).and(affine{[]float64{0}, linalg.New(1, d)}.widened(1))
	under := l.largest.and(l.largest.times(-1)).widened(-1)
	step = make([]float64, d+1)
	for _, stiffness := range []float64{1, 30, 1000} {
		excesses := under.times(stiffness).and(l.excesses.widened(0))
		step = minimise(team, squared, excesses, append(linalg.Filled(d, damping), 0), step)
	}
	return step[:d], l.cost(step[:d])
}

// minimise takes Newton steps on the excesses that are positive, each with an exact line search (Mangasarian, 2002).
func minimise(team *work.Team, squared, excesses affine, damping, step []float64) []float64 {
	const iterations = 100
	d := len(step)
	for i := 0; i < iterations && d > 0; i++ {
		r, e := affine{squared.at(step), squared.slopes}, affine{excesses.at(step), excesses.slopes}
		active := slices.DeleteFunc(linalg.Indices(len(e.values)), func(i int) bool { return e.values[i] <= 0 })
		rows := r.and(e.take(active))
		damped := floats.MulTo(make([]float64, d), damping, step)
		hessian, direction := linalg.New(d, d), floats.ScaleTo(make([]float64, d), -1, damped)
		hessian.AddTransposedProduct(rows.slopes, rows.slopes)
		for i, value := range rows.values {
			floats.AddScaled(direction, -value, rows.slopes.Row(i))
		}
		for k := range d {
			hessian.Row(k)[k] += damping[k] + 1e-14
		}
		linalg.SolveSymmetric(team, hessian, direction)
		along := squared.slopes.Apply(direction)
		slope := floats.Dot(r.values, along) + floats.Dot(damped, direction)
		curvature := floats.Dot(along, along) + floats.Dot(floats.MulTo(damped, damping, direction), direction)
		length := lineSearch(slope, curvature, e.values, excesses.slopes.Apply(direction))
		floats.AddScaled(step, length, direction)
		if floats.Norm(direction, 2) < 1e-9 || length == 0 {
			break
		}
	}
	return step
}

// lineSearch returns the t from 0 to 1 at which slope + curvature·t + Σ rates·max(excesses + t·rates, 0) is 0.
func lineSearch(slope, curvature float64, excesses, rates []float64) float64 {
	var near []int
	for i, excess := range excesses {
		if max(excess, excess+rates[i]) > 0 {
			near = append(near, i)
		}
	}
	low, high := 0.0, 1.0
	for range 50 {
		t := (low + high) / 2
		total := slope + curvature*t
		for _, i := range near {
			total += rates[i] * max(excesses[i]+t*rates[i], 0)
		}
		if total > 0 {
			high = t
		} else {
			low = t
		}
	}
	return high
}
