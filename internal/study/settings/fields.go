package settings

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/model/field"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/space"
)

// MaxFieldValues is the most values in one field, and maxCoordinates the most of a place.
const MaxFieldValues, maxCoordinates = 4_000_000, 4

// Field is an output with a value, or a few components, at each of many places.
type Field struct {
	Name  string
	Shape []int
	// Size is the number of values, and Components how many of them belong to one place.
	Size, Components int
	// Kinds is how many quantities, each in its own units, take turns among the values.
	Kinds int
	// Where has the coordinates of each place, or no rows.
	Where array.Array
	// Log models its logarithm, as long as its values are all positive. If strictly, any other is refused.
	Log, strictly bool

	noise int // where its deviations begin in a run's noise
}

// KindsOf returns Kinds. Without coordinates, a long last axis is more likely one of a grid than of components.
func KindsOf(f Field) int {
	const mostBare, most = 12, 256
	if f.Components > most || (f.Components > mostBare && f.Where.Rows == 0) {
		return 1
	}
	return f.Components
}

// NoiseIn returns the deviation of each kind's noise in that of a run, or nil if it is not known.
func (f Field) NoiseIn(noise []float64) []float64 {
	if len(noise) <= f.noise || floats.HasNaN(noise[f.noise:][:f.Kinds]) {
		return nil
	}
	return noise[f.noise:][:f.Kinds]
}

// SetNoise puts the field's part into the noise of a run, which has room for it. given has one deviation, one for each
// component, or one for each value. The model takes the root mean square of each kind.
func (f Field) SetNoise(noise, given []float64) error {
	if len(given) != 1 && len(given) != f.Components && len(given) != f.Size {
		return fault.Argument("noise_sd for %q has %d values for a run, but it needs one, one for each component, "+
			"or %d", f.Name, len(given), f.Size)
	}
	for kind := range f.Kinds {
		var own []float64
		for v := kind % len(given); v < len(given); v += f.Kinds {
			own = append(own, given[v])
		}
		own = slices.DeleteFunc(own, math.IsNaN)
		noise[f.noise+kind] = floats.Norm(own, 2) / math.Sqrt(float64(len(own)))
	}
	return CheckNoise(given)
}

// NoiseSize is the length of a run's noise if it has the fields': a deviation for each output, and then each field's.
func (s *Settings) NoiseSize() int {
	size := len(s.Outputs)
	for _, f := range s.Fields {
		size += f.Kinds
	}
	return size
}

// Summaries lists those that outputs are derived from a field by.
func (s *Settings) Summaries(f int) (summaries []field.Summary) {
	for _, output := range s.Outputs {
		if output.Summary != "" && output.Field == f && !slices.Contains(summaries, output.Summary) {
			summaries = append(summaries, output.Summary)
		}
	}
	return summaries
}

// FindField returns the index of a named field, or −1.
func (s *Settings) FindField(name string) int {
	return slices.IndexFunc(s.Fields, func(f Field) bool { return f.Name == name })
}

// ResultSize is the length of a run's row of results: a value for each output, and then each field's values.
func (s *Settings) ResultSize() int {
	size := len(s.Outputs)
	for _, f := range s.Fields {
		size += f.Size
	}
	return size
}

// describeFields reads the option fields. Each line has a name and then, after tabs, the lengths of its axes.
func (s *Settings) describeFields() error {
	names := slices.Clone(s.OutputNames())
	for _, line := range s.options.lines("fields") {
		parts := strings.Split(line, "\t")
		f := Field{Name: parts[0], Size: 1, Components: 1, Where: s.options.array("where:" + parts[0])}
		for _, word := range parts[1:] {
			length, err := strconv.Atoi(word)
			if err != nil || length < 1 || length > MaxFieldValues/f.Size {
				return fault.Argument("the field %q has the shape %.80v, but it must be whole numbers, with 1 to %d "+
					"values in all",
					f.Name, parts[1:], MaxFieldValues)
			}
			f.Shape, f.Size = append(f.Shape, length), f.Size*length
		}
		if len(f.Shape) > 1 && f.Where.Rows != f.Size {
			f.Components = f.Shape[len(f.Shape)-1]
		}
		switch {
		case len(f.Shape) == 0:
			return fault.Argument("the field %q needs a shape, or the coordinates of its places", f.Name)
		case f.Where.Rows > 0 && (f.Where.Rows*f.Components != f.Size || f.Where.Cols > maxCoordinates):
			return fault.Argument("where, of the field %q, has shape (%d, %d), but it needs a row of 1 to %d "+
				"coordinates "+
				"for each place of a field of shape %v", f.Name, f.Where.Rows, f.Where.Cols, maxCoordinates, f.Shape)
		case slices.ContainsFunc(s.Space, func(a space.Axis) bool { return a.Name == f.Name }):
			return fault.Argument("the field %q has the name of an input", f.Name)
		}
		if err := array.CheckValues("where:"+f.Name, f.Where.Data); err != nil {
			return err
		}
		f.Kinds, f.noise = KindsOf(f), s.NoiseSize()
		f.Log, f.strictly = s.logOfField(len(s.Fields))
		s.Fields, names = append(s.Fields, f), append(names, f.Name)
	}
	if err := space.CheckNames(names); err != nil {
		return fault.Argument("outputs, with the fields and derived outputs: %w", err)
	}
	for name := range s.options {
		if own, isWhere := strings.CutPrefix(name, "where:"); isWhere && s.FindField(own) < 0 {
			return fault.Argument("where is given for %q, which is not a field", own)
		}
	}
	return nil
}

// logOfField reads the option log_output. One value for all may be meant for the numbers, if there are any, so it does
// not make a field's other values a mistake.
func (s *Settings) logOfField(f int) (log, strictly bool) {
	m, listed := len(s.Outputs), s.options.vector("log_output")
	if len(listed) > 0 {
		log = m+f < len(listed) && listed[m+f] == 1
		return log, log
	}
	all, _ := s.options.at("log_output", 0)
	return all == 1, all == 1 && m == 0
}

// CheckLogarithms returns an error if one of a run's fields has a value that its log scale cannot take. If the field
// can do without that scale, there is a warning instead.
func (s *Settings) CheckLogarithms(fields [][]float64) (warnings []string, err error) {
	for k, values := range fields {
		warning, err := s.Fields[k].checkLogarithm(values)
		if err != nil {
			return nil, err
		}
		warnings = append(warnings, warning...)
	}
	return warnings, nil
}

func (f Field) checkLogarithm(values []float64) (warnings []string, err error) {
	if !f.Log {
		return nil, nil
	}
	switch v := slices.IndexFunc(values, func(value float64) bool { return value <= 0 }); {
	case v < 0:
		return nil, nil
	case f.strictly:
		return nil, fault.Argument("the field %q: value %d is %v, but with log_output it must be positive, to have a "+
			"logarithm", f.Name, v+1, values[v])
	}
	return []string{fmt.Sprintf("the field %q has values that are not positive, so log_output applies only to the "+
		"other outputs; give it for each output by name", f.Name)}, nil
}

func (f Field) checkValues(values []float64) error {
	for v, value := range values {
		if !math.IsNaN(value) && !array.Usable(value) {
			return fault.Argument("the field %q: value %d is %v, but %s, or NaN where the run gave none", f.Name, v+1,
				value, array.UsableRule)
		}
	}
	return nil
}

// describeDerived reads the option derived. Each line has a name, a summary and a field, between tabs.
func (s *Settings) describeDerived() error {
	lines := s.options.lines("derived")
	for i, line := range lines {
		output, parts := &s.Outputs[len(s.Outputs)-len(lines)+i], strings.Split(line, "\t")
		if len(parts) != 3 || !slices.Contains(field.Summaries, field.Summary(parts[1])) {
			return fault.Argument("derived %q is %.80q, but it needs one of %q, and a field", output.Name, parts[1:],
				field.Summaries)
		}
		output.Summary, output.Field = field.Summary(parts[1]), s.FindField(parts[2])
		if output.Field < 0 {
			return fault.Argument("derived %q is of %.80q, which is not a field", output.Name, parts[2])
		}
		if count := s.Fields[output.Field].Components; output.Summary == "max_von_mises" && count != 3 && count != 6 {
			return fault.Argument("derived %q needs 3 or 6 components at each place, but %q has %d", output.Name,
				parts[2], count)
		}
	}
	return nil
}

// SplitResults divides a run's row of results into its outputs and its fields, and works out the derived outputs.
// A field that has no value at all is nil. The copies share nothing with the row.
func (s *Settings) SplitResults(row []float64) (y []float64, fields [][]float64, err error) {
	y, row = append([]float64{}, row[:len(s.Outputs)]...), row[len(s.Outputs):]
	for _, f := range s.Fields {
		values := row[:f.Size]
		if err := f.checkValues(values); err != nil {
			return nil, nil, err
		}
		if err := work.Room(f.Size, fmt.Sprintf("the field %q", f.Name)); err != nil {
			return nil, nil, err
		}
		row, fields = row[f.Size:], append(fields, nil)
		if !ledger.IsEmpty(values) {
			fields[len(fields)-1] = slices.Clone(values)
		}
	}
	s.Derive(y, fields)
	return y, fields, nil
}

// Derive sets the derived outputs of a run, from those of its fields that it gave.
func (s *Settings) Derive(y []float64, fields [][]float64) {
	for k, output := range s.Outputs {
		if output.Summary != "" && fields[output.Field] != nil {
			y[k] = output.Summary.Of(fields[output.Field], s.Fields[output.Field].Components)
		}
	}
}
