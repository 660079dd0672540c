package space

import (
	"fmt"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
)

const maxFidelities = 5

// setFidelity reads the levels of a solver. They are a Choice with an order, and with a cost for each.
func (a *Axis) setFidelity(costs, labels []string) (err error) {
	a.Kind, a.Labels = Choice, labels
	switch a.Costs, err = readNumbers(costs); {
	case err != nil:
		return err
	case len(labels) < 2 || len(labels) > maxFidelities || len(costs) != len(labels):
		return fmt.Errorf("it has %d levels and %d costs, but a fidelity needs 2 to %d of each", len(labels),
			len(costs), maxFidelities)
	case slices.Min(a.Costs) <= 0:
		return fmt.Errorf("its costs are %v, but each must be positive", a.Costs)
	case slices.Max(a.Costs) > a.Costs[len(costs)-1]:
		return fmt.Errorf("its costs are %v, but the last level is the one that counts, so it must cost the most",
			a.Costs)
	}
	a.Lower, a.Upper = 0, float64(len(labels)-1)
	a.From, a.To = a.Lower, a.Upper
	return CheckNames(labels)
}

// Fidelity returns the input that is the solver's level, or −1.
func (s Space) Fidelity() int {
	return slices.IndexFunc(s, func(a Axis) bool { return a.Costs != nil })
}

// Dearest returns the space with the level held at the last, which answers are about.
func (s Space) Dearest() Space {
	held := slices.Clone(s)
	if j := s.Fidelity(); j >= 0 {
		held[j].Lower = held[j].Upper
	}
	return held
}

// IsDearest reports whether a point is at the last level. Without levels, every point is.
func (s Space) IsDearest(x []float64) bool {
	j := s.Fidelity()
	return j < 0 || x[j] == s[j].To
}

// Cost returns that of a run at a point. Without levels it is 1.
func (s Space) Cost(x []float64) float64 {
	if j := s.Fidelity(); j >= 0 {
		return s[j].Costs[int(x[j])]
	}
	return 1
}

// DearestCost returns the cost of a run at the last level.
func (s Space) DearestCost() float64 {
	if j := s.Fidelity(); j >= 0 {
		return slices.Max(s[j].Costs)
	}
	return 1
}

// WithLevel returns points that leave out their level with the last one put in. Others stay as they are.
func (s Space) WithLevel(x array.Array) array.Array {
	j := s.Fidelity()
	if j < 0 || x.Cols != len(s)-1 || x.CheckShape("x") != nil {
		return x
	}
	whole := array.New(0, len(s))
	for i := range x.Rows {
		whole.Append(slices.Insert(slices.Clone(x.Row(i)), j, s[j].To)...)
	}
	return whole
}

// SlopesOf returns the slopes along the inputs that points of so many columns have, which may leave out the level.
func (s Space) SlopesOf(columns int, gradient array.Array) array.Array {
	if columns == len(s) {
		return gradient
	}
	kept, level := array.Array{Rows: gradient.Rows, Cols: gradient.Cols / len(s) * columns}, s.Fidelity()
	for k, slope := range gradient.Data {
		if k%len(s) != level {
			kept.Data = append(kept.Data, slope)
		}
	}
	return kept
}

// AtLastLevel returns points with their level, if they have one, set to the last, which every prediction is about.
func (s Space) AtLastLevel(x array.Array) array.Array {
	if j := s.Fidelity(); j >= 0 && x.Cols == len(s) {
		x = x.Clone()
		x.SetColumn(j, linalg.Filled(x.Rows, s[j].To))
	}
	return x
}
