package settings

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/places"
)

// How far a place may lie outside a field's extent, as a share of that. A sensor may sit on a curved surface that the
// mesh cuts short, and a solver's last step may overshoot.
const sensorMargin, meshMargin = 0.02, 0.1

func asMatrix(a array.Array) linalg.Matrix { return linalg.Wrap(a.Data, a.Rows, a.Cols) }

func (f Field) checkPlaces(at array.Array, margin float64) error {
	switch {
	case f.Where.Rows == 0:
		return fault.Argument(
			"the field %q has no coordinates, so it cannot be taken at other places; declare it with "+
				"where",
			f.Name,
		)
	case at.Rows == 0:
		return fault.Argument("no places are given for the field %q", f.Name)
	case at.Cols != f.Where.Cols:
		return fault.Argument("the places of the field %q have %d coordinates each, but those given have %d", f.Name,
			f.Where.Cols, at.Cols)
	}
	if err := array.CheckValues("the places of "+f.Name, at.Data); err != nil {
		return err
	}
	lows, extents := make([]float64, at.Cols), make([]float64, at.Cols)
	for j := range at.Cols {
		own := f.Where.Column(j)
		lows[j], extents[j] = floats.Min(own), floats.Max(own)-floats.Min(own)
	}
	for k, value := range at.Data {
		j := k % at.Cols
		room := margin * max(extents[j], 1e-3*floats.Max(extents))
		if value < lows[j]-room || value > lows[j]+extents[j]+room {
			return fault.Argument(
				"place %d, at %v, is outside the extent of the field %q, whose coordinate %d goes from "+
					"%v to %v",
				k/at.Cols+1,
				at.Row(k/at.Cols),
				f.Name,
				j+1,
				lows[j],
				lows[j]+extents[j],
			)
		}
	}
	return nil
}

// To returns the map from the field's places to others.
func (f Field) To(team *work.Team, at array.Array) (*places.Map, error) {
	if err := f.checkPlaces(at, sensorMargin); err != nil {
		return nil, err
	}
	move := places.New(team, asMatrix(f.Where), asMatrix(at))
	if far := move.Unreached(); len(far) > 0 {
		return nil, fault.Argument(
			"place %d, at %v, is outside the field %q: it is further from the field's places than "+
				"they are from each other",
			far[0]+1,
			at.Row(far[0]),
			f.Name,
		)
	}
	return move, nil
}

// Doubts returns a warning if a run's places span so little of the field that they may be in other units.
func (f Field) Doubts(at array.Array) []string {
	const leastSpan = 0.02
	for j := range at.Cols {
		own, given := f.Where.Column(j), at.Column(j)
		if floats.Max(given)-floats.Min(given) > leastSpan*(floats.Max(own)-floats.Min(own)) {
			return nil
		}
	}
	return []string{fmt.Sprintf("the places given for the field %q span almost none of it; are they in other units?",
		f.Name)}
}

// From returns the field's values, given those at a run's own places. They are NaN where those places do not reach.
func (f Field) From(team *work.Team, at array.Array, values []float64) ([]float64, error) {
	if err := cmp.Or(f.checkPlaces(at, meshMargin), f.checkValues(values)); err != nil {
		return nil, err
	}
	if len(values) != at.Rows*f.Components {
		return nil, fault.Argument("the field %q has %d values at %d places, but it needs %d at each", f.Name,
			len(values), at.Rows, f.Components)
	}
	if _, err := f.checkLogarithm(values); err != nil {
		return nil, err
	}
	move := places.New(team, asMatrix(at), asMatrix(f.Where))
	if len(move.Unreached()) == f.Where.Rows {
		return nil, fault.Argument(
			"the places given for the field %q are near none of its own; are they in other units?",
			f.Name,
		)
	}
	if !f.Log || slices.ContainsFunc(values, func(value float64) bool { return value <= 0 }) {
		return move.Values(linalg.Wrap(values, 1, len(values)), f.Components).Data, nil
	}
	logs := make([]float64, len(values))
	for v, value := range values {
		logs[v] = math.Log(value)
	}
	moved := move.Values(linalg.Wrap(logs, 1, len(logs)), f.Components).Data
	for v, log := range moved {
		moved[v] = math.Exp(log)
	}
	return moved, nil
}
