// Package space describes the inputs, and maps points between the user's units and the model's.
package space

import (
	"fmt"
	"math"

	"libpalc/internal/array"
	"libpalc/internal/fault"
	"libpalc/internal/linalg"
)

const (
	// MaxInputs is the most inputs.
	MaxInputs = 100
	// MaxOutside is how many widths beyond the bounds a point may lie. Farther is a mistake of units.
	MaxOutside = 1000
)

// Axis is one input. The model sees it on the unit interval.
type Axis struct {
	Name         string // may be empty
	Lower, Upper float64
	Log          bool
}

// Space is the inputs.
type Space []Axis

// New returns the box between two corners. Once it is described, call CheckBounds.
func New(lower, upper []float64) (Space, error) {
	switch d := len(lower); {
	case d != len(upper):
		return nil, fault.Argument("bounds: there are %d lower and %d upper values", d, len(upper))
	case d < 1 || d > MaxInputs:
		return nil, fault.Argument("bounds: there are %d inputs, but a study has 1 to %d", d, MaxInputs)
	}
	s := make(Space, len(lower))
	for j := range s {
		s[j] = Axis{Lower: lower[j], Upper: upper[j]}
	}
	return s, nil
}

// Bounds returns the lower bounds and the upper.
func (s Space) Bounds() (bounds [2][]float64) {
	for _, a := range s {
		bounds[0], bounds[1] = append(bounds[0], a.Lower), append(bounds[1], a.Upper)
	}
	return bounds
}

// CheckBounds returns an error unless each input has a usable range.
func (s Space) CheckBounds() error {
	for j, a := range s {
		switch {
		case !array.Usable(a.Lower) || !array.Usable(a.Upper):
			return fault.Argument("bounds of %s are (%v, %v), but for each, %s", s.Describe(j), a.Lower, a.Upper, array.UsableRule)
		case !(a.Upper-a.Lower > max(1e-13*math.Abs(a.Lower), 1/array.MaxMagnitude)):
			return fault.Argument("bounds of %s are (%v, %v), but lower must be below upper, by more than rounding", s.Describe(j), a.Lower, a.Upper)
		case a.Log && a.Lower < 1/array.MaxMagnitude:
			return fault.Argument("bounds of %s are (%v, %v), but with log_inputs they must be positive, to have a logarithm", s.Describe(j), a.Lower, a.Upper)
		}
	}
	return nil
}

// Describe names input j, for a message.
func (s Space) Describe(j int) string {
	if s[j].Name != "" {
		return fmt.Sprintf("input %q", s[j].Name)
	}
	return fmt.Sprintf("input %d of %d", j+1, len(s))
}

// Width is the length of the axis, in natural logarithms if it is log scaled.
func (a *Axis) Width() float64 {
	if a.Log {
		return math.Log(a.Upper / a.Lower)
	}
	return a.Upper - a.Lower
}

// Stretch returns dx/du at x.
func (a *Axis) Stretch(x float64) float64 {
	if a.Log {
		return x * a.Width()
	}
	return a.Width()
}

// ToUnit maps a value to the model's scale.
func (a *Axis) ToUnit(x float64) float64 {
	if a.Log {
		return math.Log(x/a.Lower) / a.Width()
	}
	return (x - a.Lower) / a.Width()
}

// FromUnit maps the unit interval into the bounds, and its ends onto them, whatever the rounding.
func (a *Axis) FromUnit(u float64) float64 {
	x := a.Lower + u*a.Width()
	if a.Log {
		x = a.Lower * math.Exp(u*a.Width())
	}
	if u == 1 || (u < 1 && x > a.Upper) {
		return a.Upper
	}
	return x
}

// ToUnit maps points to the unit cube.
func (s Space) ToUnit(x array.Array) linalg.Matrix {
	u := linalg.New(x.Rows, len(s))
	for j, a := range s {
		for i := j; i < len(u.Data); i += len(s) {
			u.Data[i] = a.ToUnit(x.Data[i])
		}
	}
	return u
}

// FromUnit maps points of the unit cube into the bounds.
func (s Space) FromUnit(u linalg.Matrix) array.Array {
	x := array.New(u.Rows, len(s))
	for i := range u.Rows {
		for j, value := range u.Row(i) {
			x.Data[i*len(s)+j] = s[j].FromUnit(value)
		}
	}
	return x
}

// CheckPoints accepts points up to the given number of widths outside the bounds.
func (s Space) CheckPoints(name string, x array.Array, outside float64) error {
	if err := x.CheckShape(name); err != nil {
		return err
	}
	if x.Cols != len(s) {
		return fault.Argument("%s has shape (%d, %d), but the study has %d inputs: give one point in each row", name, x.Rows, x.Cols, len(s))
	}
	for i := range x.Rows {
		for j, value := range x.Row(i) {
			if why := s[j].objection(value, outside); why != "" {
				return fault.Argument("%s: in row %d of %d, %s is %v, but %s", name, i+1, x.Rows, s.Describe(j), value, why)
			}
		}
	}
	return nil
}

func (a *Axis) objection(value, outside float64) string {
	switch {
	case value >= a.Lower && value <= a.Upper:
	case !array.Usable(value):
		return array.UsableRule
	case a.Log && value <= 0:
		return "with log_inputs it must be positive, to have a logarithm"
	case math.Abs(a.ToUnit(value)-0.5) > 0.5+outside:
		return fmt.Sprintf("its bounds are (%v, %v)", a.Lower, a.Upper)
	}
	return ""
}
