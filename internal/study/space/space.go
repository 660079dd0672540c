// Package space describes the inputs, and maps points between the user's units and the model's.
package space

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
)

const (
	// MaxInputs is the most inputs.
	MaxInputs = 100
	// maxColumns is the most that the model sees.
	maxColumns = 200
	// MaxOutside is how many widths beyond the bounds a point may lie. Farther is a mistake of units.
	MaxOutside = 1000
)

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
		s[j] = Axis{Lower: lower[j], Upper: upper[j], From: lower[j], To: upper[j]}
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
		if why := a.boundsObjection(); why != "" {
			return fault.Argument("bounds of %s are (%v, %v), but %s", s.Describe(j), a.Lower, a.Upper, why)
		}
	}
	if s.Columns() > maxColumns {
		return fault.Argument("the inputs and their labels number %d, but the limit is %d", s.Columns(), maxColumns)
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

// Title names input j, for a table or a picture.
func (s Space) Title(j int) string { return cmp.Or(s[j].Name, fmt.Sprintf("x%d", j+1)) }

// Columns returns how many the model sees.
func (s Space) Columns() (columns int) {
	for j := range s {
		columns += s[j].Columns()
	}
	return columns
}

// Owners returns the input that each of the model's columns belongs to.
func (s Space) Owners() (inputs []int) {
	for j := range s {
		inputs = append(inputs, slices.Repeat([]int{j}, s[j].Columns())...)
	}
	return inputs
}

// Count returns the number of points within the bounds, which may be infinite.
func (s Space) Count() float64 {
	count := 1.0
	for j := range s {
		count *= s[j].Count()
	}
	return count
}

// Holds reports whether a point is within the bounds, up to rounding.
func (s Space) Holds(x []float64) bool {
	for j, value := range x {
		if !s[j].Holds(value) {
			return false
		}
	}
	return true
}

// ToUnit maps points to the model's columns.
func (s Space) ToUnit(x array.Array) linalg.Matrix {
	u, column := linalg.New(x.Rows, s.Columns()), 0
	for j := range s {
		a := &s[j]
		for i := range x.Rows {
			if value := x.Data[i*len(s)+j]; a.Columns() > 1 {
				u.Data[i*u.Stride+column+int(value)] = 1
			} else {
				u.Data[i*u.Stride+column] = a.ToUnit(value)
			}
		}
		column += a.Columns()
	}
	return u
}

// FromUnit is the inverse of ToUnit.
func (s Space) FromUnit(u linalg.Matrix) array.Array {
	x, column := array.New(u.Rows, len(s)), 0
	for j := range s {
		a := &s[j]
		for i := range u.Rows {
			own := u.Row(i)[column:][:a.Columns()]
			switch value := a.FromUnit(own[0]); {
			case len(own) > 1:
				x.Row(i)[j] = float64(floats.MaxIdx(own))
			case a.Whole():
				x.Row(i)[j] = math.Round(value)
			case a.Kind == Levels:
				x.Row(i)[j] = nearest(a.Levels, value)
			default:
				x.Row(i)[j] = value
			}
		}
		column += a.Columns()
	}
	return x
}

// Quantiles maps points of the unit cube evenly onto the valid points within the bounds.
func (s Space) Quantiles(cube linalg.Matrix) array.Array {
	if slices.ContainsFunc(s, func(a Axis) bool { return a.Mixing != nil }) {
		z := cube.Take(linalg.Indices(cube.Rows))
		for k, p := range z.Data {
			z.Data[k] = max(-Reach, min(distuv.UnitNormal.Quantile(p), Reach))
		}
		return s.FromNormal(z)
	}
	x := array.New(cube.Rows, len(s))
	for i := range cube.Rows {
		for j, p := range cube.Row(i) {
			x.Row(i)[j] = s[j].Quantile(p)
		}
	}
	return x
}

// Fixing returns the space with some inputs held at values. NaN leaves an input free.
func (s Space) Fixing(values []float64) (Space, error) {
	if len(values) != len(s) {
		return nil, fault.Argument("fixed has %d values, but it needs one for each of the %d inputs", len(values),
			len(s))
	}
	held := slices.Clone(s)
	for j, value := range values {
		if math.IsNaN(value) {
			continue
		}
		why := s[j].Objection(value, MaxOutside)
		if why == "" && !s[j].Holds(value) {
			why = fmt.Sprintf("its bounds are (%v, %v)", s[j].Lower, s[j].Upper)
		}
		if s[j].Mixing != nil {
			why = "an input that is correlated with others cannot be held fixed"
		}
		if why != "" {
			return nil, fault.Argument("fixed: %s is %v, but %s", s.Describe(j), value, why)
		}
		held[j].Lower, held[j].Upper = s[j].Snap(value), s[j].Snap(value)
	}
	return held, nil
}

// CheckPoints accepts points up to the given number of widths outside the bounds.
func (s Space) CheckPoints(name string, x array.Array, outside float64) error {
	if err := x.CheckShape(name); err != nil {
		return err
	}
	if x.Cols != len(s) {
		return fault.Argument("%s has shape (%d, %d), but the study has %d inputs: give one point in each row", name,
			x.Rows, x.Cols, len(s))
	}
	for i := range x.Rows {
		for j, value := range x.Row(i) {
			if why := s[j].Objection(value, outside); why != "" {
				return fault.Argument("%s: in row %d of %d, %s is %v, but %s", name, i+1, x.Rows, s.Describe(j), value,
					why)
			}
		}
	}
	return nil
}

// ColumnWidth returns the length of the unit of input j's columns, as users give and get lengths.
func (s Space) ColumnWidth(j int) float64 {
	if s[j].Kind == Choice {
		return 1
	}
	return s[j].Width()
}

// Narrowed reports whether some bounds have been wider.
func (s Space) Narrowed() bool {
	return slices.ContainsFunc(s, func(a Axis) bool { return a.From != a.Lower || a.To != a.Upper })
}

// Gradient turns slopes along the model's columns into those along the inputs, which are 0 for a choice. slopes has a
// row for each point and column. The result has a row for each point, in which the inputs vary fastest.
func (s Space) Gradient(x array.Array, slopes linalg.Matrix) array.Array {
	gradient, owners := array.New(x.Rows, slopes.Cols*len(s)), s.Owners()
	for row := range slopes.Rows {
		i, j := row/len(owners), owners[row%len(owners)]
		for v := 0; v < slopes.Cols && s[j].Kind != Choice; v++ {
			gradient.Row(i)[v*len(s)+j] = slopes.Row(row)[v] / s[j].Stretch(x.Row(i)[j])
		}
	}
	return gradient
}
