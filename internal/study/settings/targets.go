package settings

import (
	"maps"
	"math"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
)

// Target is the values that one output or one field should have. NaN marks a place that does not count.
type Target struct {
	Name string
	// One of Output and Field is an index, and the other is −1.
	Output, Field int
	Values        []float64
	// At has no rows, or the places of the values, if those are not the field's own.
	At array.Array
}

// readTarget keeps NaN as the largest value, which a file can hold.
func readTarget(name string, value any) (any, error) {
	matrix, err := readMatrix(name, value)
	if err != nil {
		return nil, err
	}
	values := matrix.(array.Array).Data
	for i, value := range values {
		if math.IsNaN(value) {
			values[i] = array.MaxMagnitude
		}
	}
	return values, array.CheckValues(name, values)
}

// Targets reads the values whose names are a word, a colon and then an output or a field, such as "target:shape".
// If one value may serve a whole field, spread says so.
func (s *Settings) Targets(word string, given Options, spread bool) (targets []Target, err error) {
	for _, key := range slices.Sorted(maps.Keys(given)) {
		name, found := strings.CutPrefix(key, word+":")
		if !found || given[key] == nil {
			continue
		}
		values, err := readTarget(key, given[key])
		if err != nil {
			return nil, err
		}
		t := Target{Name: name, Output: slices.Index(s.OutputNames(), name), Field: s.FindField(name)}
		t.Values = values.([]float64)
		size, err := s.place(&t, given["at:"+name])
		if err != nil {
			return nil, err
		}
		if spread && len(t.Values) == 1 {
			t.Values = slices.Repeat(t.Values, size)
		}
		switch {
		case t.Output < 0 && t.Field < 0:
			return nil, fault.Argument("%s names %.80q, which is an unknown output: the outputs are %q", word, name,
				s.AllNames())
		case len(t.Values) != size:
			return nil, fault.Argument("%s for %q has %d values, but it needs %d", word, name, len(t.Values), size)
		case slices.Min(t.Values) == array.MaxMagnitude:
			return nil, fault.Argument("%s for %q is all NaN", word, name)
		}
		for i, value := range t.Values {
			if value == array.MaxMagnitude {
				t.Values[i] = math.NaN()
			}
		}
		targets = append(targets, t)
	}
	return targets, nil
}

// place gives a target its places, which may be nil, and returns how many values it needs.
func (s *Settings) place(t *Target, at any) (size int, err error) {
	switch {
	case at == nil && t.Field < 0:
		return 1, nil
	case at == nil:
		return s.Fields[t.Field].Size, nil
	case t.Field < 0:
		return 0, fault.Argument("places are given for %q, which is not a field", t.Name)
	}
	matrix, err := readMatrix("at:"+t.Name, at)
	if err != nil {
		return 0, err
	}
	t.At = matrix.(array.Array)
	return t.At.Rows * s.Fields[t.Field].Components, s.Fields[t.Field].checkPlaces(t.At, sensorMargin)
}

// AllNames lists the outputs and then the fields.
func (s *Settings) AllNames() []string {
	names := slices.Clone(s.OutputNames())
	for _, f := range s.Fields {
		names = append(names, f.Name)
	}
	return names
}
