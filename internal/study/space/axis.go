package space

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
)

// Kind says which values an input takes.
type Kind int

// The kinds of input. A Choice's value is the position of its label, from 0.
const (
	Real Kind = iota
	Integer
	Levels
	Choice
)

// Axis is one input.
type Axis struct {
	Name string // may be empty
	Kind Kind
	// Lower and Upper bound the runs to come.
	Lower, Upper float64
	// From and To are the widest bounds so far. The model sees them as 0 and 1, so narrowing changes no prediction.
	From, To float64
	Log      bool

	Levels []float64 // increasing
	Labels []string
	// Costs is nil, or the Choice is a solver's level, and these are the costs of a run at each.
	Costs []float64
	// Law is nil, or the input varies by chance. Mixing is nil, or its row of the Cholesky factor of the normal
	// correlations.
	Law    Law
	Mixing []float64
}

// maxLabels is the most labels of a Choice, each of which is a column for the model.
const maxLabels = 64

// levelRounding is the relative error that a level may come back with: that of six significant digits.
const levelRounding = 6e-6

// SetKind reads a line of the option kinds.
func (a *Axis) SetKind(line string) error {
	switch words, fields := strings.Fields(line), strings.Split(line, "\t"); {
	case line == "real":
	case line == "integer":
		a.Kind = Integer
	case fields[0] == "choice":
		a.Kind, a.Labels = Choice, fields[1:]
		if len(a.Labels) < 2 || len(a.Labels) > maxLabels {
			return fmt.Errorf("it has %d labels, but a choice needs 2 to %d", len(a.Labels), maxLabels)
		}
		return CheckNames(a.Labels)
	case len(words) > 0 && isLaw(words[0]):
		return a.setLaw(words[0], words[1:])
	case strings.HasPrefix(line, "fidelity "):
		return a.setFidelity(strings.Fields(fields[0])[1:], fields[1:])
	case len(words) > 0 && words[0] == "levels":
		a.Kind = Levels
		for _, word := range words[1:] {
			level, err := strconv.ParseFloat(word, 64)
			if err != nil || !array.Usable(level) || slices.Contains(a.Levels, level) {
				return fmt.Errorf("it has the level %.40s, but levels must be different, finite numbers", word)
			}
			a.Levels = append(a.Levels, level)
		}
		slices.Sort(a.Levels)
	default:
		return fmt.Errorf(`it is %.80q, but it must be "real", "integer", "levels" and numbers, "choice" and `+
			`labels after tabs, a distribution or a fidelity`, line)
	}
	return nil
}

// CheckNames returns an error unless the names are printable, and all different.
func CheckNames(names []string) error {
	const longest = 4096
	for j, name := range names {
		if name == "" || len(name) > longest || !utf8.ValidString(name) ||
			strings.ContainsFunc(name, unicode.IsControl) {
			return fmt.Errorf("name %d is %.80q, but it must be printable UTF-8 text", j+1, name)
		}
		if slices.Index(names, name) < j {
			return fmt.Errorf("it has %q twice", name)
		}
	}
	return nil
}

// boundsObjection says what is wrong with the bounds, if anything.
func (a *Axis) boundsObjection() string {
	switch {
	case !array.Usable(a.Lower) || !array.Usable(a.Upper) || !array.Usable(a.From) || !array.Usable(a.To):
		return "for each, " + array.UsableRule
	case !(a.Upper-a.Lower > max(1e-13*math.Abs(a.Lower), 1/array.MaxMagnitude)):
		return "lower must be below upper, by more than rounding"
	case a.Log && a.Kind == Choice:
		return "a choice has no logarithm, so log_inputs cannot apply to it"
	case a.Log && a.From < 1/array.MaxMagnitude:
		return "with log_inputs they must be positive, to have a logarithm"
	case a.Whole() && !(array.IsWhole(a.Lower) && array.IsWhole(a.Upper)):
		return "they must be whole numbers"
	case a.Kind == Choice && (a.From < 0 || int(a.To) >= len(a.Labels)):
		return fmt.Sprintf("its labels have the positions 0 to %d", len(a.Labels)-1)
	case a.Count() == 0:
		return "none of its levels lies between them"
	}
	return ""
}

// Whole reports whether the values are whole numbers.
func (a *Axis) Whole() bool { return a.Kind == Integer || a.Kind == Choice }

func (a *Axis) levelsInside() []float64 {
	first, _ := slices.BinarySearch(a.Levels, a.Lower)
	end, _ := slices.BinarySearch(a.Levels, math.Nextafter(a.Upper, math.Inf(1)))
	return a.Levels[first:end]
}

// Count returns the number of values within the bounds, which may be infinite.
func (a *Axis) Count() float64 {
	switch {
	case a.Kind == Levels:
		return float64(len(a.levelsInside()))
	case a.Whole() || a.Lower == a.Upper:
		return a.Upper - a.Lower + 1
	}
	return math.Inf(1)
}

// Value returns the value at an index below Count.
func (a *Axis) Value(index int) float64 {
	if a.Kind == Levels {
		return a.levelsInside()[index]
	}
	return a.Lower + float64(index)
}

// Snap returns the nearest value within the bounds.
func (a *Axis) Snap(x float64) float64 {
	switch x = max(a.Lower, min(x, a.Upper)); {
	case a.Kind == Levels:
		return nearest(a.levelsInside(), x)
	case a.Whole():
		return math.Round(x) + 0 // never −0
	}
	return x
}

func nearest(values []float64, x float64) float64 {
	return slices.MinFunc(values, func(a, b float64) int { return cmp.Compare(math.Abs(a-x), math.Abs(b-x)) })
}

// Width is the length of the model's unit, in natural logarithms if the axis is log scaled.
func (a *Axis) Width() float64 {
	if a.Log {
		return math.Log(a.To / a.From)
	}
	return a.To - a.From
}

// Stretch returns dx/du at x.
func (a *Axis) Stretch(x float64) float64 {
	if a.Log {
		return x * a.Width()
	}
	return a.Width()
}

// ToUnit maps a value to the model's scale.
func (a *Axis) ToUnit(x float64) float64 { return a.fraction(a.From, a.To, x) }

// FromUnit is the inverse of ToUnit.
func (a *Axis) FromUnit(u float64) float64 { return a.between(a.From, a.To, u) }

func (a *Axis) fraction(from, to, x float64) float64 {
	if a.Log {
		return math.Log(x/from) / math.Log(to/from)
	}
	return (x - from) / (to - from)
}

// between maps the unit interval between two values, and its ends onto them, whatever the rounding.
func (a *Axis) between(from, to, u float64) float64 {
	x := from + u*(to-from)
	if a.Log {
		x = from * math.Exp(u*math.Log(to/from))
	}
	if u == 1 || (u < 1 && x > to) {
		return to
	}
	return x
}

// Quantile maps the unit interval onto the values within the bounds, by its distribution or evenly on its own scale.
func (a *Axis) Quantile(p float64) float64 {
	switch count := a.Count(); {
	case a.Varies():
		return a.FromNormal(distuv.UnitNormal.Quantile(p))
	case math.IsInf(count, 1):
		return a.between(a.Lower, a.Upper, p)
	case a.Kind == Integer && a.Log:
		return a.Snap(a.between(a.Lower-0.5, a.Upper+0.5, p))
	default:
		return a.Value(int(min(p*count, count-1)))
	}
}

// Rank is the inverse of Quantile.
func (a *Axis) Rank(x float64) float64 {
	switch {
	case a.Lower == a.Upper:
		return 0.5
	case a.Varies():
		return distuv.UnitNormal.CDF(a.ToNormal(x))
	case a.Kind == Levels:
		return (float64(slices.Index(a.levelsInside(), a.Snap(x))) + 0.5) / a.Count()
	case a.Whole():
		return a.fraction(a.Lower-0.5, a.Upper+0.5, x)
	}
	return a.fraction(a.Lower, a.Upper, x)
}

// Columns returns how many the model sees: one for each of three or more labels, so that they have no order.
func (a *Axis) Columns() int {
	if len(a.Labels) > 2 && a.Costs == nil {
		return len(a.Labels)
	}
	return 1
}

// Show returns a value as text.
func (a *Axis) Show(x float64) string {
	if a.Kind == Choice {
		return a.Labels[int(x)]
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// Objection says why a value is not one of the axis's, or lies more than some widths outside it. Or it is empty.
func (a *Axis) Objection(value, outside float64) string {
	switch {
	case !array.Usable(value):
		return array.UsableRule
	case a.Costs != nil && !(array.IsWhole(value) && value >= 0 && value <= a.To):
		return fmt.Sprintf("that is an unknown level: it must be the position, from 0, of one of %q", a.Labels)
	case a.Kind == Choice && !(array.IsWhole(value) && value >= 0 && int(value) < len(a.Labels)):
		return fmt.Sprintf("it must be the position, from 0, of one of %q", a.Labels)
	case a.Kind == Integer && !array.IsWhole(value):
		return "it must be a whole number"
	case a.Kind == Levels && math.Abs(nearest(a.Levels, value)-value) > levelRounding*math.Abs(value):
		return fmt.Sprintf("it must be one of its levels, %v", a.Levels)
	case value >= a.From && value <= a.To:
	case a.Log && value <= 0:
		return "with log_inputs it must be positive, to have a logarithm"
	case math.Abs(a.ToUnit(value)-0.5) > 0.5+outside:
		return fmt.Sprintf("its bounds are (%v, %v)", a.Lower, a.Upper)
	}
	return ""
}

// Holds reports whether a value is within the bounds, up to rounding.
func (a *Axis) Holds(x float64) bool {
	slack := 1e-6 * a.Stretch(x)
	return x >= a.Lower-slack && x <= a.Upper+slack
}

// Narrow keeps the values from lower to upper, evenly spread, and reports whether there are any.
func (a *Axis) Narrow(lower, upper float64) bool {
	a.Law, a.Mixing = nil, nil
	lower, upper = max(lower, a.Lower), min(upper, a.Upper)
	if a.Whole() {
		lower, upper = math.Ceil(lower), math.Floor(upper)
	}
	a.Lower, a.Upper = lower, upper
	return lower <= upper && (a.Kind != Levels || len(a.levelsInside()) > 0)
}
