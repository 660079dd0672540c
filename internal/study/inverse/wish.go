package inverse

import (
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Wish is what a match is asked for.
type Wish struct {
	Parts []Part
	// Largest means that the misfit is the largest gap, and not the root mean square.
	Largest bool
	// Penalty² times the mean of ((x − rest)/range)² is added to the squared misfit.
	Penalty float64
	// AtMost is how many inputs may leave rest.
	AtMost int
	// Each of these is nil, or has a value for each input, with NaN for the default.
	Fixed, Rest, Lower, Upper []float64
	// Limits replaces those of some outputs, and Confidence is the chance with which all must be met.
	Limits     map[string][]float64
	Confidence float64
	// After is nil, or an earlier step, at which the real part gave what was Seen.
	After []float64
	Seen  []settings.Target
}

// Plain returns the wish for some targets, with every default.
func Plain(targets []settings.Target) Wish {
	w := Wish{AtMost: space.MaxInputs, Confidence: 0.95}
	for _, t := range targets {
		w.Parts = append(w.Parts, Part{Target: t})
	}
	return w
}

// Unlimited returns the wish without any limit, and without regard to noise.
func (w Wish) Unlimited(s *settings.Settings) Wish {
	w.Limits, w.Parts = map[string][]float64{}, slices.Clone(w.Parts)
	for _, name := range s.OutputNames() {
		w.Limits[name] = []float64{math.Inf(-1), math.Inf(1)}
	}
	for i := range w.Parts {
		w.Parts[i].Noise = nil
	}
	return w
}

func (w Wish) targets() (targets []settings.Target) {
	for _, p := range w.Parts {
		targets = append(targets, p.Target)
	}
	return targets
}

func (w Wish) check(s *settings.Settings) error {
	for _, own := range []struct {
		name   string
		values []float64
	}{{"rest", w.Rest}, {"bounds", w.Lower}, {"bounds", w.Upper}} {
		if own.values != nil && len(own.values) != len(s.Space) {
			return fault.Argument("%s has %d values, but it needs one for each of the %d inputs", own.name,
				len(own.values), len(s.Space))
		}
	}
	switch {
	case len(w.Parts) == 0:
		return fault.Argument("match needs a target, for one of the outputs %q", s.AllNames())
	case !(w.Penalty >= 0 && array.Usable(w.Penalty)):
		return fault.WrongValue("penalty", w.Penalty, "0 or more, and finite")
	case !(w.Confidence > 0 && w.Confidence < 1):
		return fault.WrongValue("confidence", w.Confidence, "above 0 and below 1")
	case (w.After == nil) != (w.Seen == nil):
		return fault.Argument("after needs both the earlier design and what was seen there")
	case w.After != nil:
		const mostOutside = 0.1 // widths: farther out, the model's own error would be taken for the part's
		return s.Space.CheckPoints("after", s.Space.WithLevel(single(w.After)), mostOutside)
	}
	return nil
}

// given returns one input's value in a list, or a fallback.
func given(values []float64, j int, fallback float64) float64 {
	if values == nil || math.IsNaN(values[j]) {
		return fallback
	}
	return values[j]
}

// narrowed returns a domain within the wish's bounds.
func (w Wish) narrowed(whole *domain.Domain) *domain.Domain {
	if w.Lower == nil && w.Upper == nil {
		return whole
	}
	inputs := slices.Clone(whole.Space)
	for j := range inputs {
		a := &inputs[j]
		lower, upper := given(w.Lower, j, a.Lower), given(w.Upper, j, a.Upper)
		switch {
		case lower == a.Lower && upper == a.Upper:
			continue
		case !a.Holds(lower) || !a.Holds(upper):
			work.Abort(fault.Argument("bounds for %s are (%v, %v), which is outside the study's (%v, %v)",
				inputs.Describe(j), lower, upper, a.Lower, a.Upper))
		case lower > upper:
			work.Abort(fault.Argument("bounds for %s are (%v, %v), but lower must not be above upper",
				inputs.Describe(j), lower, upper))
		}
		if !a.Narrow(lower, upper) {
			work.Abort(fault.Argument("bounds for %s are (%v, %v), which hold none of its values", inputs.Describe(j),
				lower, upper))
		}
	}
	return whole.Within(inputs)
}

// rest returns the point at which no input has moved. By default it is the nearest to zero within some bounds.
func (w Wish) rest(whole, narrowed space.Space) []float64 {
	rest := make([]float64, len(whole))
	for j := range rest {
		a := &whole[j]
		rest[j] = given(w.Rest, j, narrowed[j].Snap(0))
		if why := a.Objection(rest[j], space.MaxOutside); why != "" || !a.Holds(rest[j]) {
			work.Abort(fault.Argument("rest: %s is %v, which is not one of its values from %v to %v", whole.Describe(j),
				rest[j], a.Lower, a.Upper))
		}
	}
	return rest
}

// ranges returns the limits of each output.
func (w Wish) ranges(s *settings.Settings) []condition.Range {
	ranges := s.Ranges()
	for name, limits := range w.Limits {
		k, err := s.FindOutput("a key of limits", name)
		work.Must(err)
		if len(limits) != 2 || !(limits[0] < limits[1]) {
			work.Abort(
				fault.Argument("limits of %q are %v, but they must be a lower one below an upper one", name, limits),
			)
		}
		ranges[k].Lower, ranges[k].Upper = limits[0], limits[1]
	}
	return ranges
}
