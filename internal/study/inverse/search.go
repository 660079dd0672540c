package inverse

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/space"
)

// search seeks the least objective, misfit² + ‖pull·(x − rest)/range‖², within some limits.
type search struct {
	limits
	team       *work.Team
	rng        *rand.Rand
	misfit     misfit
	rest       []float64
	pull       float64
	confidence float64
}

// within returns a search of its own in a part of the domain.
func (s search) within(part *domain.Domain) *search {
	s.Domain, s.bounds = part, slices.Clone(s.bounds)
	return &s
}

// departures returns (x − rest)/range for each input of a point. A choice counts as 0 or 1.
func (s *search) departures(point []float64) []float64 {
	departures := make([]float64, len(point))
	for j, value := range point {
		switch a := s.Settings.Space[j]; {
		case value == s.rest[j]:
		case a.Kind == space.Choice:
			departures[j] = 1
		default:
			departures[j] = (value - s.rest[j]) / (a.Upper - a.Lower)
		}
	}
	return departures
}

func (s *search) objectiveOf(point, gaps []float64) float64 {
	return math.Pow(s.misfit.norm(gaps), 2) + math.Pow(s.pull*floats.Norm(s.departures(point), 2), 2)
}

func (s *search) objective(point []float64) float64 {
	u := s.ToUnit(single(point))
	return s.objectiveOf(point, s.misfit.gaps(s.team, u, u).Data)
}

func squaredExcess(excesses []float64) (total float64) {
	for _, excess := range excesses {
		total += max(excess, 0) * max(excess, 0)
	}
	return total
}

// chunk is how many points are evaluated at once.
const chunk = 256

// merit returns minus the objective, less stiffness times the squared excesses.
func (s *search) merit(stiffness float64) func(array.Array) []float64 {
	return func(x array.Array) (merits []float64) {
		for lo := 0; lo < x.Rows; lo += chunk {
			u := s.ToUnit(x.Slice(lo, min(lo+chunk, x.Rows)))
			gaps, excesses := s.misfit.gaps(s.team, u, u), s.excesses(s.team, u, u)
			for i := range u.Rows {
				merits = append(
					merits,
					-s.objectiveOf(x.Row(lo+i), gaps.Row(i))-stiffness*squaredExcess(excesses.Row(i)),
				)
			}
		}
		return merits
	}
}

func (s *search) chance(point []float64) float64 {
	return s.conditions.Chance(s.team, s.ToUnit(single(point)))[0]
}

// best returns the row of x with the least objective among those that meet the limits with confidence, or else the
// likeliest.
func (s *search) best(x array.Array) []float64 {
	const tier = 1e100
	chances, objectives := s.conditions.ForSearch().Chance(s.team, s.ToUnit(x)), s.merit(0)(x)
	for i, chance := range chances {
		if chance < s.confidence {
			objectives[i] = -tier * (2 - chance)
		}
	}
	if floats.Max(chances) < 1e-9 {
		objectives = s.merit(stiffest)(x)
	}
	return slices.Clone(x.Row(floats.MaxIdx(objectives)))
}

// starts returns the given points that lie in the domain.
func (s *search) starts() array.Array {
	x := s.Starts
	if !s.Listed {
		x = array.Stack(x, single(s.rest))
	}
	x = x.Take(array.Where(s.Domain.Allows(x)))
	if s.Listed && x.Rows == 0 {
		work.Abort(fault.Argument("no run and no candidate is within the bounds and the constraints"))
	}
	return x
}

// isMixed reports whether some choice cannot be made by a descent.
func (s *search) isMixed() bool {
	return s.Domain.Function != nil || slices.ContainsFunc(s.Domain.Space, func(a space.Axis) bool {
		return a.Lower < a.Upper && a.Kind != space.Real
	})
}

// The stiffness of the limits, at the start of a search and at its end.
const softest, stiffest = 10, 1e6

// solve returns the best point of the domain.
func (s *search) solve() []float64 {
	const scattered, descents, climbers = 96, 3, 48
	if s.Listed {
		return s.best(s.starts())
	}
	x := array.Stack(s.starts(), s.Domain.Draw(s.team, s.rng, design.Halton, scattered))
	if s.isMixed() {
		x = s.Domain.ClimbWith(s.rng, x, s.merit(1e3), climbers)
	} else {
		x = x.Take(array.Descending(s.merit(softest)(x)))
	}
	ends := x.Slice(0, min(descents, x.Rows)).Clone()
	for i := range ends.Rows {
		copy(ends.Row(i), s.descend(ends.Row(i), softest))
	}
	point := s.settle(ends.Row(floats.MaxIdx(s.merit(softest)(ends))), 1e2)
	if s.isMixed() && len(s.bounds)+len(s.edges) > 0 { // the limits have moved in since the climb
		x = s.Domain.ClimbWith(
			s.rng,
			array.Stack(single(point), x.Slice(0, min(x.Rows, climbers))),
			s.merit(stiffest),
			climbers,
		)
		point = s.best(array.Stack(single(point), single(s.settle(x.Row(0), stiffest))))
	}
	if s.chance(point) >= s.confidence {
		return point
	}
	return s.retreat(point, s.best(array.Stack(single(point), x.Slice(0, min(x.Rows, 4*chunk)))))
}

// settle descends from a point, and moves the limits in until they are met with confidence and no more.
func (s *search) settle(point []float64, stiffness float64) []float64 {
	const rounds, leastMargin, mostMargin, room, leastShare = 9, 1e-6, 1e-2, 0.98, 0.3
	s.caution = distuv.UnitNormal.Quantile(s.confidence)
	margin, tried := leastMargin, array.New(0, len(point))
	for range rounds {
		s.aim(s.team, s.ToUnit(single(point)), margin)
		point = s.descend(point, stiffness)
		tried.Append(point...)
		u := s.ToUnit(single(point))
		missed := 1 - s.conditions.ForSearch().Chance(s.team, u)[0]
		switch {
		case len(s.bounds)+len(s.edges) == 0:
			return point
		case stiffness < stiffest:
			stiffness *= 100
		case missed <= 1-s.confidence:
			return s.best(tried)
		default:
			// Several limits share the doubt, or the descent has left an excess.
			share := max(room*(1-s.confidence)/missed, leastShare)
			s.caution = -distuv.UnitNormal.Quantile(share * distuv.UnitNormal.CDF(-s.caution))
			margin = min(2*(margin+math.Sqrt(squaredExcess(s.excesses(s.team, u, u).Data))), mostMargin)
		}
	}
	return s.best(tried)
}

// retreat returns the point that is nearest to one without confidence, on the line to one that may have it.
func (s *search) retreat(point, safe []float64) []float64 {
	const steps = 48
	line := single(slices.Clone(safe))
	for k := 1.0; k < steps; k++ {
		between := floats.SubTo(make([]float64, len(point)), safe, point)
		line.Append(floats.AddScaledTo(between, point, math.Pow(k/steps, 3), between)...)
	}
	return s.best(array.Stack(single(safe), s.Domain.Mend(line)))
}

// movable lists the inputs that a descent can change.
func (s *search) movable() []int {
	return slices.DeleteFunc(linalg.Indices(len(s.rest)), func(j int) bool {
		a := s.Domain.Space[j]
		return a.Lower == a.Upper || a.Kind != space.Real
	})
}
