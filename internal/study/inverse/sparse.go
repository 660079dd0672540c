package inverse

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/study/space"
)

// moving lists the inputs of a point that are not at rest.
func (s *search) moving(point []float64) []int {
	return slices.DeleteFunc(linalg.Indices(len(point)), func(j int) bool { return point[j] == s.rest[j] })
}

// optional lists the inputs that may stay at rest or leave it. forced counts those that must leave it.
func (s *search) optional() (inputs []int, forced int) {
	for j, a := range s.Domain.Space {
		if s.rest[j] < a.Lower || s.rest[j] > a.Upper {
			forced++
		} else if a.Lower < a.Upper {
			inputs = append(inputs, j)
		}
	}
	return inputs, forced
}

// keeping returns the search in which only some of the optional inputs leave rest.
func (s *search) keeping(moving []int) *search {
	inputs := slices.Clone(s.Domain.Space)
	optional, _ := s.optional()
	for _, j := range optional {
		if !slices.Contains(moving, j) {
			inputs[j].Lower, inputs[j].Upper = s.rest[j], s.rest[j]
		}
	}
	return s.within(s.Domain.Within(inputs))
}

// sparse returns the best point at which at most so many inputs leave rest, and the search among those inputs.
func (s *search) sparse(atMost int) ([]float64, *search) {
	optional, forced := s.optional()
	if forced > atMost {
		work.Abort(fault.Argument("at_most is %d, but %d inputs are fixed or bounded away from rest", atMost, forced))
	}
	if s.Listed {
		x := s.starts()
		rows := slices.DeleteFunc(linalg.Indices(x.Rows), func(i int) bool { return len(s.moving(x.Row(i))) > atMost })
		if len(rows) == 0 {
			work.Abort(fault.Argument("at_most is %d, but every candidate has more inputs away from rest", atMost))
		}
		s.Starts = x.Take(rows)
	}
	point := s.solve()
	if s.Listed || forced+len(optional) <= atMost {
		return point, s
	}
	// The subsets are ranked on the linear problem. That is taken about the free optimum, and then about the best so
	// far.
	const rounds, tried = 2, 3
	var ends array.Array
	searches := map[string]*search{}
	var order []*search
	for range rounds {
		fresh := 0
		for _, subset := range s.subsets(point, optional, atMost-forced) {
			if fresh == tried || (fresh == 0 && ends.Rows > 0 && searches[fmt.Sprint(subset)] != nil) {
				break
			}
			if searches[fmt.Sprint(subset)] != nil {
				continue
			}
			own := s.keeping(subset)
			searches[fmt.Sprint(subset)] = own
			if end := own.solveFrom(point); end != nil {
				ends.Append(end...)
				order = append(order, own)
				fresh++
			}
		}
		if ends.Rows == 0 {
			work.Abort(fault.Argument("at_most is %d, but no point with so few inputs away from rest was found that "+
				"meets the constraints", atMost))
		}
		point = s.best(ends)
	}
	winner := slices.IndexFunc(linalg.Indices(ends.Rows), func(i int) bool { return slices.Equal(ends.Row(i), point) })
	return point, order[winner]
}

// solveFrom is solve from a point nearby, which may lie outside the domain. It returns nil if the domain is empty.
func (s *search) solveFrom(point []float64) (end []float64) {
	start := s.Domain.Mend(single(slices.Clone(point)))
	if start.Rows > 0 && !s.isMixed() && !s.Listed {
		end = s.settle(s.descend(start.Data, softest), 1e4)
		if s.chance(end) >= s.confidence {
			return end
		}
	}
	if err := work.Catch(func() { end = s.solve() }); !errors.Is(err, fault.ErrArgument) {
		work.Must(err)
	}
	return end
}

// subset is some inputs, with the cost of the linear problem in which only they move.
type subset struct {
	inputs []int
	cost   float64
}

// subsets returns some of so many optional inputs, best first. It tries all if they are few. Otherwise it grows the
// best few by an input at a time, and then swaps inputs for as long as that helps.
func (s *search) subsets(point []float64, optional []int, size int) (ranked [][]int) {
	const mostTried, beam = 400, 10
	costOf := s.subsetCosts(point, optional)
	var all []subset
	seen := map[string]bool{}
	try := func(inputs []int) {
		slices.Sort(inputs)
		if !seen[fmt.Sprint(inputs)] {
			seen[fmt.Sprint(inputs)] = true
			all = append(all, subset{inputs, costOf(inputs)})
		}
	}
	leaders := func(count int) []subset {
		slices.SortStableFunc(all, func(a, b subset) int { return cmp.Compare(a.cost, b.cost) })
		return slices.Clone(all[:min(count, len(all))])
	}
	grow := func(inputs []int) {
		for _, j := range optional {
			if !slices.Contains(inputs, j) {
				try(append(slices.Clone(inputs), j))
			}
		}
	}
	if combin.GeneralizedBinomial(float64(len(optional)), float64(size)) <= mostTried {
		for _, picks := range combin.Combinations(len(optional), size) {
			try(linalg.Pick(optional, picks))
		}
	} else {
		try(nil)
		for range size {
			parents := leaders(beam)
			all = nil
			for _, parent := range parents {
				grow(parent.inputs)
			}
		}
		for tried := 0; tried < len(all); {
			tried = len(all)
			for _, parent := range leaders(beam / 3) {
				for k := range parent.inputs {
					grow(slices.Delete(slices.Clone(parent.inputs), k, k+1))
				}
			}
		}
	}
	for _, own := range leaders(4 * beam) {
		ranked = append(ranked, own.inputs)
	}
	return ranked
}

// subsetCosts returns the cost of letting only some of the optional inputs move, by the linear problem about a point.
// Whole numbers count as real ones there, and a choice by what it costs to put it to rest.
func (s *search) subsetCosts(point []float64, optional []int) func(inputs []int) float64 {
	const stiffness, damping = 1e3, 1e-10
	free := slices.DeleteFunc(linalg.Indices(len(point)), func(j int) bool {
		return s.Domain.Space[j].Lower == s.Domain.Space[j].Upper || s.Domain.Space[j].Kind == space.Choice
	})
	whole := linear{}
	if len(free) > 0 {
		whole = s.linearise(point, free, stiffness)
	}
	resting := map[int]float64{}
	for _, j := range optional {
		if !slices.Contains(free, j) {
			rested := slices.Clone(point)
			rested[j] = s.rest[j]
			merits := s.merit(stiffness)(array.Stack(single(point), single(rested)))
			resting[j] = merits[0] - merits[1]
		}
	}
	return func(inputs []int) (cost float64) {
		s.team.Check()
		rests := func(j int) bool { return slices.Contains(optional, j) && !slices.Contains(inputs, j) }
		var columns []int
		step := make([]float64, len(free))
		for k, j := range free {
			if rests(j) {
				step[k] = (s.rest[j] - point[j]) / s.Domain.Space[j].Stretch(point[j])
			} else {
				columns = append(columns, k)
			}
		}
		_, cost = whole.holding(columns, step).solve(s.team, damping)
		for _, j := range optional {
			if rests(j) {
				cost += resting[j]
			}
		}
		return cost
	}
}

// quiet returns the point nearest to rest among those whose objective exceeds the best one's by at most a slack. They
// lie on the path along which the pull towards rest grows.
func (s *search) quiet(best []float64, slack float64) []float64 {
	const halvings, weakest, strongest = 9, 1e-2, 1e2
	allowed, distance := s.objective(best)+slack, floats.Norm(s.departures(best), 2)
	serves := func(point []float64) bool {
		return point != nil && s.objective(point) <= allowed && s.chance(point) >= min(s.confidence, s.chance(best))
	}
	if distance == 0 || (!s.Listed && s.Domain.Allows(single(s.rest))[0] && serves(s.rest)) {
		return slices.Clone(s.rest)
	}
	// A pull of √slack/distance can never cost more than the slack.
	low, high := math.Log(math.Sqrt(slack)/distance), math.Log(strongest*math.Sqrt(allowed+weakest)/distance)
	quietest, pulled := best, s.within(s.Domain)
	for range halvings {
		middle := (low + high) / 2
		pulled.pull = math.Hypot(s.pull, math.Exp(middle))
		if point := pulled.solveFrom(quietest); serves(point) {
			low, quietest = middle, point
		} else {
			high = middle
		}
	}
	return quietest
}
