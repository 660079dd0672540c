package settings

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
)

// Target is the values that one output or one field should have, or was seen to have. NaN marks a place that does not
// count.
type Target struct {
	Name string
	// One of Output and Field is an index, and the other is −1.
	Output, Field int
	// Values has Size of them for each replicate, with Components at each place.
	Values           []float64
	Size, Components int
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

// readGappy is readTarget with NaN as itself.
func readGappy(name string, value any) ([]float64, error) {
	read, err := readTarget(name, value)
	if err != nil {
		return nil, err
	}
	values := read.([]float64)
	for i, value := range values {
		if value == array.MaxMagnitude {
			values[i] = math.NaN()
		}
	}
	return values, nil
}

// Unnumbered returns the name of an option or an argument without its number and its output: "target#2:shape" gives
// "target:" and 2. The number is 0 if there is none.
func Unnumbered(name string) (word string, number int) {
	word, _, named := strings.Cut(name, ":")
	if stem, digits, found := strings.Cut(word, "#"); found {
		number, _ = strconv.Atoi(digits)
		if number < 1 || strconv.Itoa(number) != digits {
			return name, 0
		}
		word = stem
	}
	if named {
		word += ":"
	}
	return word, number
}

// Numbered returns the highest number that a word has among some options, or 0.
func (o Options) Numbered(word string) (count int) {
	for name, value := range o {
		if own, number := Unnumbered(name); own == word && value != nil {
			count = max(count, number)
		}
	}
	return count
}

// Named lists the outputs whose names follow a word and a colon.
func (o Options) Named(word string) (names []string) {
	for _, key := range slices.Sorted(maps.Keys(o)) {
		if name, found := strings.CutPrefix(key, word+":"); found && o[key] != nil {
			names = append(names, name)
		}
	}
	return names
}

// Targets reads the values that follow a word, such as "target:shape". Their places follow the word at.
func (s *Settings) Targets(given Options, word, at string) ([]Target, error) {
	targets, err := s.Measurements(given, word, at)
	for _, t := range targets {
		if len(t.Values) != t.Size {
			return nil, t.wrongSize(word)
		}
	}
	return targets, err
}

func (t Target) wrongSize(word string) error {
	return fault.Argument("%s for %q has %d values, but it needs %d", word, t.Name, len(t.Values), t.Size)
}

// Measurements is Targets where each may have replicates, one after another.
func (s *Settings) Measurements(given Options, word, at string) (targets []Target, err error) {
	for _, name := range given.Named(at) {
		if given[word+":"+name] == nil {
			return nil, fault.Argument("places are given for %.80q, but %s has no values for it", name, word)
		}
	}
	for _, name := range given.Named(word) {
		t := Target{Name: name, Output: slices.Index(s.OutputNames(), name), Field: s.FindField(name)}
		if t.Output < 0 && t.Field < 0 {
			return nil, fault.Argument("%s names %.80q, which is an unknown output: the outputs are %q", word, name,
				s.AllNames())
		}
		if t.Values, err = readGappy(word+":"+name, given[word+":"+name]); err != nil {
			return nil, err
		}
		if err := s.place(&t, given[at+":"+name]); err != nil {
			return nil, err
		}
		switch {
		case len(t.Values)%t.Size != 0:
			return nil, t.wrongSize(word)
		case !slices.ContainsFunc(t.Values, func(value float64) bool { return !math.IsNaN(value) }):
			return nil, fault.Argument("%s for %q is all NaN", word, name)
		}
		targets = append(targets, t)
	}
	return targets, nil
}

// place gives a target its places, which may be nil, and its size.
func (s *Settings) place(t *Target, at any) error {
	t.Size, t.Components = 1, 1
	if t.Field >= 0 {
		t.Size, t.Components = s.Fields[t.Field].Size, s.Fields[t.Field].Components
	}
	if at == nil {
		return nil
	}
	if t.Field < 0 {
		return fault.Argument("places are given for %q, which is not a field", t.Name)
	}
	matrix, err := readMatrix("at:"+t.Name, at)
	if err != nil {
		return err
	}
	t.At = matrix.(array.Array)
	t.Size = t.At.Rows * t.Components
	return s.Fields[t.Field].checkPlaces(t.At, sensorMargin)
}

// Each reads something that each of the target's values has, such as its weight. It may be given once, or for each
// component, place or value. It returns nil if it is not given.
func (t Target) Each(given Options, word string) ([]float64, error) {
	if given[word+":"+t.Name] == nil {
		return nil, nil
	}
	values, err := readGappy(word+":"+t.Name, given[word+":"+t.Name])
	if err != nil {
		return nil, err
	}
	step := 1
	switch places := t.Size / t.Components; len(values) {
	case len(t.Values), t.Size, 1:
	case t.Components:
		if t.Components == places {
			return nil, fault.Argument("%s for %q has %d values, which could be one for each place or for each "+
				"component; give all %d", word, t.Name, places, t.Size)
		}
	case places:
		step = t.Components
	default:
		return nil, fault.Argument("%s for %q has %d values, but it needs one, or one for each of its %s", word,
			t.Name, len(values), t.describeSize())
	}
	each := make([]float64, len(t.Values))
	for v := range each {
		each[v] = values[v/step%len(values)]
		if !(each[v] >= 0) && !math.IsNaN(t.Values[v]) {
			return nil, fault.Argument("%s for %q is %v at value %d, but it must not be negative or NaN", word, t.Name,
				each[v], v+1)
		}
	}
	return each, nil
}

func (t Target) describeSize() string {
	if t.Components == 1 {
		return fmt.Sprintf("%d values", t.Size)
	}
	return fmt.Sprintf("%d components, %d places or %d values", t.Components, t.Size/t.Components, t.Size)
}

// describeTargets reads the option target: one, or a numbered list of typical ones.
func (s *Settings) describeTargets() error {
	const most = 1000
	count := max(s.options.Numbered("target:"), s.options.Numbered("at:"))
	if count > most || (count > 0 && s.options.Named("target") != nil) {
		return fault.Argument("target must be one target, or a list of at most %d", most)
	}
	for k := min(count, 1); k <= count; k++ {
		suffix := Suffix(k)
		targets, err := s.Targets(s.options, "target"+suffix, "at"+suffix)
		if err != nil {
			return err
		}
		if targets == nil && k > 0 {
			return fault.Argument("target %d of %d is empty", k, count)
		}
		if targets != nil {
			s.Typical, s.Target = append(s.Typical, targets), append(s.Target, targets...)
		}
	}
	return nil
}

// Suffix returns what follows a word for a number from 1, and nothing for 0.
func Suffix(number int) string {
	if number == 0 {
		return ""
	}
	return "#" + strconv.Itoa(number)
}

// AllNames lists the outputs and then the fields.
func (s *Settings) AllNames() []string {
	names := slices.Clone(s.OutputNames())
	for _, f := range s.Fields {
		names = append(names, f.Name)
	}
	return names
}
