package core

import (
	"fmt"
	"math"

	"libpalc/internal/linalg"
)

// axis is one input. The model sees it on the unit interval.
type axis struct {
	name         string // may be empty
	lower, upper float64
	log          bool
}

// space is the inputs.
type space []axis

func newSpace(lower, upper []float64) (space, error) {
	switch d := len(lower); {
	case d != len(upper):
		return nil, badArgument("bounds: there are %d lower and %d upper values", d, len(upper))
	case d < 1 || d > maxInputs:
		return nil, badArgument("bounds: there are %d inputs, but a study has 1 to %d", d, maxInputs)
	}
	s := make(space, len(lower))
	for j := range s {
		s[j] = axis{lower: lower[j], upper: upper[j]}
	}
	return s, nil
}

// bounds returns the lower bounds and the upper.
func (s space) bounds() (bounds [2][]float64) {
	for _, a := range s {
		bounds[0], bounds[1] = append(bounds[0], a.lower), append(bounds[1], a.upper)
	}
	return bounds
}

func (s space) checkBounds() error {
	for j, a := range s {
		switch {
		case !usable(a.lower) || !usable(a.upper):
			return badArgument("bounds of %s are (%v, %v), but for each, %s", s.describe(j), a.lower, a.upper, usableRule)
		case !(a.upper-a.lower > max(1e-13*math.Abs(a.lower), 1/maxMagnitude)):
			return badArgument("bounds of %s are (%v, %v), but lower must be below upper, by more than rounding", s.describe(j), a.lower, a.upper)
		case a.log && a.lower < 1/maxMagnitude:
			return badArgument("bounds of %s are (%v, %v), but with log_inputs they must be positive, to have a logarithm", s.describe(j), a.lower, a.upper)
		}
	}
	return nil
}

func (s space) describe(j int) string {
	if s[j].name != "" {
		return fmt.Sprintf("input %q", s[j].name)
	}
	return fmt.Sprintf("input %d of %d", j+1, len(s))
}

// width is the length of the axis, in natural logarithms if it is log scaled.
func (a *axis) width() float64 {
	if a.log {
		return math.Log(a.upper / a.lower)
	}
	return a.upper - a.lower
}

// stretch returns dx/du at x.
func (a *axis) stretch(x float64) float64 {
	if a.log {
		return x * a.width()
	}
	return a.width()
}

func (a *axis) toUnit(x float64) float64 {
	if a.log {
		return math.Log(x/a.lower) / a.width()
	}
	return (x - a.lower) / a.width()
}

// fromUnit maps the unit interval into the bounds, and its ends onto them, whatever the rounding.
func (a *axis) fromUnit(u float64) float64 {
	x := a.lower + u*a.width()
	if a.log {
		x = a.lower * math.Exp(u*a.width())
	}
	if u == 1 || (u < 1 && x > a.upper) {
		return a.upper
	}
	return x
}

func (s space) toUnit(x Array) linalg.Matrix {
	u := linalg.New(x.Rows, len(s))
	for j, a := range s {
		for i := j; i < len(u.Data); i += len(s) {
			u.Data[i] = a.toUnit(x.Data[i])
		}
	}
	return u
}

func (s space) fromUnit(u linalg.Matrix) Array {
	x := newArray(u.Rows, len(s))
	for i := range u.Rows {
		for j, value := range u.Row(i) {
			x.Data[i*len(s)+j] = s[j].fromUnit(value)
		}
	}
	return x
}

// checkPoints accepts points up to the given number of widths outside the bounds.
func (s space) checkPoints(name string, x Array, outside float64) error {
	if err := x.checkShape(name); err != nil {
		return err
	}
	if x.Cols != len(s) {
		return badArgument("%s has shape (%d, %d), but the study has %d inputs: give one point in each row", name, x.Rows, x.Cols, len(s))
	}
	for i := range x.Rows {
		for j, value := range x.row(i) {
			if fault := s[j].fault(value, outside); fault != "" {
				return badArgument("%s: in row %d of %d, %s is %v, but %s", name, i+1, x.Rows, s.describe(j), value, fault)
			}
		}
	}
	return nil
}

func (a *axis) fault(value, outside float64) string {
	switch {
	case value >= a.lower && value <= a.upper:
	case !usable(value):
		return usableRule
	case a.log && value <= 0:
		return "with log_inputs it must be positive, to have a logarithm"
	case math.Abs(a.toUnit(value)-0.5) > 0.5+outside:
		return fmt.Sprintf("its bounds are (%v, %v)", a.lower, a.upper)
	}
	return ""
}
