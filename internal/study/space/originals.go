package space

import (
	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
)

// Originals undoes the rounding in a trip to the unit cube and back, so that a function of the user's sees their own
// numbers to the bit.
type Originals map[roundedValue]float64

type roundedValue struct {
	input int
	value float64
}

// ToUnit is Space.ToUnit, and remembers the points.
func (o Originals) ToUnit(s Space, x array.Array) linalg.Matrix {
	u := s.ToUnit(x)
	for k, rounded := range s.FromUnit(u).Data {
		if rounded != x.Data[k] {
			o[roundedValue{k % x.Cols, rounded}] = x.Data[k]
		}
	}
	return u
}

// FromUnit is Space.FromUnit, with the values that it remembers.
func (o Originals) FromUnit(s Space, u linalg.Matrix) array.Array {
	x := s.FromUnit(u)
	for k, rounded := range x.Data {
		if original, known := o[roundedValue{k % x.Cols, rounded}]; known {
			x.Data[k] = original
		}
	}
	return x
}
