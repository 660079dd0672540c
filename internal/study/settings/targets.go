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
		t, size := Target{name, slices.Index(s.OutputNames(), name), s.FindField(name), values.([]float64)}, 1
		if t.Field >= 0 {
			size = s.Fields[t.Field].Size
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

// AllNames lists the outputs and then the fields.
func (s *Settings) AllNames() []string {
	names := slices.Clone(s.OutputNames())
	for _, f := range s.Fields {
		names = append(names, f.Name)
	}
	return names
}
