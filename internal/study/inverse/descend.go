package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
)

// descend improves a point by the Levenberg–Marquardt method.
func (s *search) descend(point []float64, stiffness float64) []float64 {
	const iterations, tries, settled = 15, 6, 1e-4
	free, damping := s.movable(), 1e-6
	for i := 0; i < iterations && len(free) > 0; i++ {
		s.team.Check()
		l, cost := s.linearise(point, free, stiffness), -s.merit(stiffness)(single(point))[0]
		gain := 0.0
		for try := 0; try < tries && gain == 0; try++ {
			step, _ := l.solve(s.team, damping)
			if next := s.Domain.Mend(single(s.moved(point, free, step))); next.Rows > 0 {
				gain = max(cost+s.merit(stiffness)(next)[0], 0)
				if gain > 0 {
					point, damping = next.Data, damping/100
					break
				}
			}
			damping = max(20*damping, 1e-4)
		}
		if gain <= settled*cost {
			break
		}
	}
	return point
}

// moved returns a point after a step of some inputs, in the model's units.
func (s *search) moved(point []float64, free []int, step []float64) []float64 {
	point = slices.Clone(point)
	for k, j := range free {
		point[j] += step[k] * s.Domain.Space[j].Stretch(point[j])
	}
	return point
}

// linearise returns the problem near a point, by finite differences within its region. The bounds and the constraints
// are stiff limits.
func (s *search) linearise(point []float64, free []int, stiffness float64) linear {
	const step, wallStiffness = 1e-4, 30
	d := len(free)
	probes := single(slices.Clone(point))
	signs := linalg.Filled(len(free), 1/step)
	for k, j := range free {
		move := make([]float64, d)
		if s.Domain.Space[j].ToUnit(point[j]) > 0.5 {
			signs[k] = -signs[k]
		}
		move[k] = 1 / signs[k]
		probes.Append(s.moved(point, free, move)...)
	}
	differences := func(values array.Array, scale float64) affine {
		f := affine{floats.ScaleTo(make([]float64, values.Cols), scale, values.Row(0)), linalg.New(values.Cols, d)}
		for k := range d {
			for v, value := range values.Row(1 + k) {
				f.slopes.Row(v)[k] = scale * (value - values.Data[v]) * signs[k]
			}
		}
		return f
	}
	var departures array.Array
	for i := range probes.Rows {
		departures.Append(s.departures(probes.Row(i))...)
	}
	u := s.ToUnit(probes)
	anchors := u.Take(make([]int, u.Rows))
	excesses := differences(s.excesses(s.team, u, anchors), math.Sqrt(stiffness))
	walls := differences(s.walls(probes, free), wallStiffness*math.Sqrt(stiffness))
	l := linear{squared: differences(departures, s.pull), excesses: excesses.and(walls)}
	if gaps := differences(s.misfit.gaps(s.team, u, anchors), 1); s.misfit.largest {
		l.largest = gaps
	} else {
		l.squared = gaps.and(l.squared).compressed()
	}
	return l
}

// walls returns a row for each row of x, with how far it lies past each linear constraint, and the bounds of some
// inputs.
func (s *search) walls(x array.Array, free []int) (walls array.Array) {
	inputs := s.Domain.Space
	constraints := array.Stack(s.Domain.Inequalities, s.Domain.Equalities)
	for i := range x.Rows {
		var row []float64
		for _, j := range free {
			width := inputs[j].Stretch(x.Data[j])
			row = append(row, (x.Row(i)[j]-inputs[j].Upper)/width, (inputs[j].Lower-x.Row(i)[j])/width)
		}
		for c := range constraints.Rows {
			terms, size := constraints.Row(c), 1e-300
			for j := range inputs {
				size = math.Hypot(size, terms[j]*inputs[j].Stretch(x.Data[j]))
			}
			excess := (floats.Dot(terms[:x.Cols], x.Row(i)) - terms[x.Cols]) / size
			row = append(row, excess)
			if c >= s.Domain.Inequalities.Rows {
				row = append(row, -excess)
			}
		}
		walls.Append(row...)
	}
	return walls
}
