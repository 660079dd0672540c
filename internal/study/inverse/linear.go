package inverse

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// linear is the convex problem of the step δ with the least
//
//	‖residuals + jacobian·δ‖² + ‖max(excesses + normals·δ, 0)‖² + damping·‖δ‖².
type linear struct {
	residuals, excesses []float64
	jacobian, normals   linalg.Matrix
	cost                float64 // at no step
}

// solve takes Newton steps on the excesses that are positive, each with an exact line search (Mangasarian, 2002).
func (l linear) solve(team *work.Team, damping float64) []float64 {
	const iterations = 60
	d := l.jacobian.Cols
	step := make([]float64, d)
	for range iterations {
		r := floats.AddTo(make([]float64, len(l.residuals)), l.residuals, l.jacobian.Apply(step))
		e := floats.AddTo(make([]float64, len(l.excesses)), l.excesses, l.normals.Apply(step))
		active := slices.DeleteFunc(linalg.Indices(len(e)), func(i int) bool { return e[i] <= 0 })
		rows, values := linalg.Stack(l.jacobian, l.normals.Take(active)), slices.Concat(r, linalg.Pick(e, active))
		hessian, direction := linalg.New(d, d), floats.ScaleTo(make([]float64, d), -damping, step)
		hessian.AddTransposedProduct(rows, rows)
		for i, value := range values {
			floats.AddScaled(direction, -value, rows.Row(i))
		}
		for k := range d {
			hessian.Row(k)[k] += damping + 1e-14
		}
		root := linalg.Root(team, hessian)
		linalg.Solve(root, direction)
		linalg.SolveTransposed(root, direction)
		root.Release()
		along := l.jacobian.Apply(direction)
		length := lineSearch(floats.Dot(r, along)+damping*floats.Dot(step, direction),
			floats.Dot(along, along)+damping*floats.Dot(direction, direction), e, l.normals.Apply(direction))
		if floats.AddScaled(step, length, direction); length*floats.Norm(direction, 2) < 1e-9 {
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
	for range 40 {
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
