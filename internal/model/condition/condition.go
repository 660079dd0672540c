// Package condition says where a design is acceptable: where its outputs meet their limits, and where runs give a
// result at all. Every goal and every answer asks through it.
package condition

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Condition is something that a design must meet. Points are in the unit cube.
type Condition interface {
	At(team *work.Team, x linalg.Matrix) Standing
	// Margins is At's Margin alone, which may be far quicker.
	Margins(team *work.Team, x linalg.Matrix) []float64
	// Draw returns a row for each joint draw, with 1 at the points where the condition is broken.
	Draw(team *work.Team, rng *rand.Rand, x linalg.Matrix, draws int) linalg.Matrix
}

// Standing is what is known of a condition at each of some points.
type Standing struct {
	// Chance is the probability that it is met.
	Chance []float64
	// Margin is how far inside it a point is predicted to lie, on the model's scale, and Deviation is that of Margin.
	Margin, Deviation []float64
}

func newStanding(n int) Standing {
	return Standing{make([]float64, n), make([]float64, n), make([]float64, n)}
}

// Set is the conditions of one question.
type Set struct {
	Limits []*Limit
	// Zones are where runs give the results that the question needs.
	Zones []*Zone
}

// All lists the limits and then the zones.
func (s Set) All() (all []Condition) {
	for _, limit := range s.Limits {
		all = append(all, limit)
	}
	for _, zone := range s.Zones {
		all = append(all, zone)
	}
	return all
}

// OfLimits returns the set without its zones.
func (s Set) OfLimits() Set { return Set{Limits: s.Limits} }

// OfZones returns the set without its limits.
func (s Set) OfZones() Set { return Set{Zones: s.Zones} }

// Likely returns the set without the zones whose missing results are more likely to have struck at random.
func (s Set) Likely() Set {
	likely := s.OfLimits()
	for _, zone := range s.Zones {
		if zone.placed > 0.5 {
			likely.Zones = append(likely.Zones, zone)
		}
	}
	return likely
}

// ForSearch returns the set that a search for a design should keep to.
func (s Set) ForSearch() Set {
	cautious := s.OfZones()
	for _, limit := range s.Limits {
		own := *limit
		own.cautious = true
		cautious.Limits = append(cautious.Limits, &own)
	}
	return cautious
}

// Chance returns the probability that all are met at each row of x. They count as independent.
func (s Set) Chance(team *work.Team, x linalg.Matrix) []float64 {
	chance := linalg.Filled(x.Rows, 1)
	for _, c := range s.All() {
		floats.Mul(chance, c.At(team, x).Chance)
	}
	return chance
}

// Draw returns a row for each joint draw, with 1 at the points where some condition is broken.
func (s Set) Draw(team *work.Team, rng *rand.Rand, x linalg.Matrix, draws int) linalg.Matrix {
	broken := linalg.New(draws, x.Rows)
	if x.Rows == 0 {
		return broken
	}
	for _, c := range s.All() {
		for k, own := range c.Draw(team, rng, x, draws).Data {
			broken.Data[k] = max(broken.Data[k], own)
		}
	}
	return broken
}
