package inverse

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/design"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// search is a least-squares problem with limits.
type search struct {
	Models
	team        *work.Team
	comparisons []comparison
	bounds      []bound
	// edges are the conditions that are judged by which runs met them.
	edges []condition.Condition
	free  []int // the real inputs that may move
}

// bound is one side of an output's limits: side·output ≤ side·limit.
type bound struct {
	output      int
	side, limit float64
	// byPlace means that the output is an extreme of a field, so that the bound holds at each place. That has no kinks.
	byPlace bool
	// offset is added to the prediction, for caution and for what the places leave out.
	offset float64
}

// Match returns the point whose predictions are nearest to the targets, within the limits.
// Without limited, it ignores them.
func (m Models) Match(team *work.Team, rng *rand.Rand, targets []settings.Target, limited bool) []float64 {
	const mostValues, scattered, starts, firstPenalty, climbers = 8192, 96, 3, 10, 48
	s := search{Models: m, team: team}
	for _, t := range targets {
		s.comparisons = append(s.comparisons, m.compare(team, t, mostValues))
	}
	conditions := m.Conditions(team, targets).ForSearch()
	if !limited {
		conditions = conditions.OfZones()
	}
	s.edges = conditions.OfZones().All()
	for _, limit := range conditions.Limits {
		if limit.OnPlateau() {
			s.edges = append(s.edges, limit)
			continue
		}
		k, lower, upper := limit.Output, limit.Lower, limit.Upper
		for _, b := range []bound{{output: k, side: -1, limit: lower}, {output: k, side: 1, limit: upper}} {
			if !math.IsInf(b.limit, 0) {
				b.byPlace = m.Derived(k) != nil && m.Derived(k).Summary.Sign() == b.side
				s.bounds = append(s.bounds, b)
			}
		}
	}
	mixed := m.Domain.Function != nil
	for j, a := range m.Domain.Space {
		if a.Lower < a.Upper && a.Kind == space.Real {
			s.free = append(s.free, j)
		} else if a.Lower < a.Upper {
			mixed = true
		}
	}
	x := m.Starts.Take(array.Where(m.Domain.Allows(m.Starts)))
	if m.Listed && x.Rows == 0 {
		work.Abort(fault.Argument("no run and no candidate is within the bounds and the constraints"))
	}
	if m.Listed {
		return x.Row(floats.MaxIdx(s.merit(1e6)(x)))
	}
	x = array.Stack(x, m.Domain.Draw(team, rng, design.Halton, scattered))
	if mixed {
		x = m.Domain.ClimbWith(rng, x, s.merit(1e3), climbers)
	} else {
		x = x.Take(array.Descending(s.merit(firstPenalty)(x)))
	}
	x = x.Slice(0, min(starts, x.Rows))
	for i := range x.Rows {
		copy(x.Row(i), s.descend(x.Row(i), firstPenalty))
	}
	point := x.Row(floats.MaxIdx(s.merit(firstPenalty)(x)))
	for _, penalty := range []float64{1e2, 1e3, 1e4, 1e5} {
		s.setOffsets(point)
		point = s.descend(point, penalty)
	}
	return point
}

func single(point []float64) array.Array { return array.Array{Rows: 1, Cols: len(point), Data: point} }

// setOffsets makes each bound agree, at a point, with the output's full prediction and its deviation.
func (s *search) setOffsets(point []float64) {
	const caution = 1.645 // a limit is then met with a probability of 95%
	for i, b := range s.bounds {
		mean, sd := s.Number(b.output).Predict(s.team, s.ToUnit(single(point)))
		s.bounds[i].offset = b.side*mean[0] + caution*sd[0] - floats.Max(s.signed(b, single(point)).Data)
	}
}

// signed returns side·output at each row of x, or the values of which that is the largest.
func (s *search) signed(b bound, x array.Array) linalg.Matrix {
	if b.byPlace {
		return s.Derived(b.output).Locals(s.team, s.ToUnit(x), s.ToUnit(x))
	}
	mean := s.Number(b.output).Mean(s.team, s.ToUnit(x))
	floats.Scale(b.side, mean)
	return linalg.Wrap(mean, x.Rows, 1)
}

// evaluate returns a row for each row of x: the scaled residuals, and the scaled excesses, which should not be
// positive.
func (s *search) evaluate(x array.Array) (residuals, excesses array.Array) {
	residuals, excesses = array.New(x.Rows, 0), array.New(x.Rows, 0)
	for _, c := range s.comparisons {
		r, _ := s.residuals(s.team, c, x, false)
		floats.Scale(1/(c.spread*math.Sqrt(float64(r.Cols))), r.Data)
		residuals = array.Beside(residuals, array.Array{Rows: r.Rows, Cols: r.Cols, Data: r.Data})
	}
	for _, b := range s.bounds {
		e := s.signed(b, x)
		floats.AddConst(b.offset-b.side*b.limit, e.Data)
		floats.Scale(1/s.spread(b.output), e.Data)
		excesses = array.Beside(excesses, array.Array{Rows: e.Rows, Cols: e.Cols, Data: e.Data})
	}
	for _, edge := range s.edges {
		standing := edge.At(s.team, s.ToUnit(x))
		floats.Scale(-1, standing.Margin)
		floats.AddScaled(standing.Margin, 2, standing.Deviation)
		excesses = array.Beside(excesses, array.Column(standing.Margin...))
	}
	return residuals, excesses
}

func cost(residuals, excesses []float64, penalty float64) float64 {
	total := floats.Dot(residuals, residuals)
	for _, excess := range excesses {
		total += penalty * max(excess, 0) * max(excess, 0)
	}
	return total
}

func (s *search) merit(penalty float64) func(array.Array) []float64 {
	return func(x array.Array) (merits []float64) {
		const chunk = 256
		for lo := 0; lo < x.Rows; lo += chunk {
			residuals, excesses := s.evaluate(x.Slice(lo, min(lo+chunk, x.Rows)))
			for i := range residuals.Rows {
				merits = append(merits, -cost(residuals.Row(i), excesses.Row(i), penalty))
			}
		}
		return merits
	}
}

// descend improves a point by the Levenberg–Marquardt method.
func (s *search) descend(point []float64, penalty float64) []float64 {
	const iterations, tries, settled = 15, 6, 1e-4
	damping := 1e-4
	for i := 0; i < iterations && len(s.free) > 0; i++ {
		s.team.Check()
		l := s.linearise(point, penalty)
		gain := 0.0
		for try := 0; try < tries && gain == 0; try++ {
			if next := s.Domain.Mend(single(s.moved(point, l.solve(s.team, damping)))); next.Rows > 0 {
				if gain = max(l.cost+s.merit(penalty)(next)[0], 0); gain > 0 {
					point, damping = next.Data, damping/10
					break
				}
			}
			damping = max(20*damping, 1e-4)
		}
		if gain <= settled*l.cost {
			break
		}
	}
	return point
}

// moved returns a point after a step of its free inputs, in the model's units.
func (s *search) moved(point, step []float64) []float64 {
	point = slices.Clone(point)
	for k, j := range s.free {
		point[j] += step[k] * s.Domain.Space[j].Stretch(point[j])
	}
	return point
}

// linearise returns the problem near a point, by finite differences. The bounds and constraints are stiff limits.
func (s *search) linearise(point []float64, penalty float64) linear {
	const step, stiffness = 1e-4, 30
	d, probes, signs := len(s.free), single(slices.Clone(point)), linalg.Filled(len(s.free), 1/step)
	for k, j := range s.free {
		move := make([]float64, d)
		if s.Domain.Space[j].ToUnit(point[j]) > 0.5 {
			signs[k] = -signs[k]
		}
		move[k] = 1 / signs[k]
		probes.Append(s.moved(point, move)...)
	}
	residuals, excesses := s.evaluate(probes)
	l := linear{cost: cost(residuals.Row(0), excesses.Row(0), penalty)}
	floats.Scale(math.Sqrt(penalty), excesses.Data)
	walls := s.walls(probes)
	floats.Scale(stiffness*math.Sqrt(penalty), walls.Data)
	differences := func(values array.Array) (at []float64, slopes linalg.Matrix) {
		slopes = linalg.New(values.Cols, d)
		for k := range d {
			for v, value := range values.Row(1 + k) {
				slopes.Row(v)[k] = (value - values.Data[v]) * signs[k]
			}
		}
		return values.Row(0), slopes
	}
	l.residuals, l.jacobian = differences(residuals)
	l.excesses, l.normals = differences(array.Beside(excesses, walls))
	return l
}

// walls returns a row for each row of x, with how far it lies past each bound and each linear constraint.
func (s *search) walls(x array.Array) (walls array.Array) {
	inputs := s.Domain.Space
	for i := range x.Rows {
		var row []float64
		for _, j := range s.free {
			width := inputs[j].Stretch(x.Data[j])
			row = append(row, (x.Row(i)[j]-inputs[j].Upper)/width, (inputs[j].Lower-x.Row(i)[j])/width)
		}
		constraints := array.Stack(s.Domain.Inequalities, s.Domain.Equalities)
		for c := range constraints.Rows {
			terms, size := constraints.Row(c), 1e-300
			for j := range inputs {
				size = math.Hypot(size, terms[j]*inputs[j].Stretch(x.Data[j]))
			}
			excess := (floats.Dot(terms[:x.Cols], x.Row(i)) - terms[x.Cols]) / size
			if row = append(row, excess); c >= s.Domain.Inequalities.Rows {
				row = append(row, -excess)
			}
		}
		walls.Append(row...)
	}
	return walls
}
