package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/places"
	"libpalc/internal/study/settings"
)

// correction turns the model's predictions into those for one real part: gain·prediction + offset.
type correction struct {
	gain    float64
	offsets []float64
}

func (c correction) apply(predictions linalg.Matrix) {
	for i := 0; i < predictions.Rows && c.offsets != nil; i++ {
		floats.AddScaledTo(predictions.Row(i), c.offsets, c.gain, predictions.Row(i))
	}
}

// correct returns the correction of a comparison that reproduces what was seen at an earlier step. A part that is
// softer or stiffer than the solver's differs in proportion to how far it has moved from rest, and would at the next
// step too. The rest of the difference is taken to stay as it is.
func (m Models) correct(team *work.Team, c comparison, w Wish, rest []float64) correction {
	const mostValues = 1 << 16
	if c.model == nil {
		return m.correctNumber(team, c.Output, w, rest)
	}
	i := slices.IndexFunc(w.Seen, func(seen settings.Target) bool { return seen.Name == c.Name })
	if i < 0 {
		return correction{gain: 1}
	}
	seen := m.compare(team, Part{Target: w.Seen[i]}, mostValues)
	u := m.ToUnit(array.Stack(single(rest), m.Settings.Space.WithLevel(single(w.After))))
	predicted := seen.mean(team, u, u)
	moves := floats.SubTo(make([]float64, predicted.Cols), predicted.Row(1), predicted.Row(0))
	differences := linalg.Pick(seen.Values, seen.sources)
	floats.Sub(differences, predicted.Row(1))
	excess := proportion(moves, differences)
	floats.AddScaled(differences, -excess, moves)

	offsets := m.carried(team, seen, differences, c)
	atRest := u.Slice(0, 1)
	floats.AddScaled(offsets, -excess, c.mean(team, atRest, atRest).Data)
	return correction{1 + excess, offsets}
}

// proportion returns the share of some moves that explains differences, as far as it clearly does.
func proportion(moves, differences []float64) float64 {
	const fewest, most, doubtful, clear = 5, 0.5, 0.6, 0.9
	along, size := floats.Dot(moves, differences), floats.Dot(moves, moves)
	explained := along * along / (size*floats.Dot(differences, differences) + 1e-300)
	if len(moves) < fewest || explained <= doubtful {
		return 0
	}
	return max(-most, min(along/size, most)) * min((explained-doubtful)/(clear-doubtful), 1)
}

// carried returns some differences at the values of another comparison. They are 0 where nothing is known of them.
func (m Models) carried(team *work.Team, from comparison, differences []float64, to comparison) []float64 {
	all := linalg.Filled(from.Size, math.NaN())
	for k, v := range from.sources {
		all[v] = differences[k]
	}
	carried := linalg.Filled(len(to.sources), math.NaN())
	if slices.Equal(from.At.Data, to.At.Data) {
		carried = linalg.Pick(all, to.sources)
	}
	sources, targets := asMatrix(m.coordinates(from.Part)), asMatrix(m.coordinates(to.Part))
	for component := 0; component < to.Components && sources.Rows > 0; component++ {
		var given, wanted, wantedPlaces []int
		var values []float64
		for place := range sources.Rows {
			if value := all[place*from.Components+component]; !math.IsNaN(value) {
				given, values = append(given, place), append(values, value)
			}
		}
		for k, v := range to.sources {
			if v%to.Components == component && math.IsNaN(carried[k]) {
				wanted, wantedPlaces = append(wanted, k), append(wantedPlaces, v/to.Components)
			}
		}
		if given == nil || wanted == nil {
			continue
		}
		move := places.New(team, sources.Take(given), targets.Take(wantedPlaces))
		for i, value := range move.Values(linalg.Wrap(values, 1, len(values)), 1).Data {
			carried[wanted[i]] = value
		}
	}
	for k, value := range carried {
		if math.IsNaN(value) {
			carried[k] = 0
		}
	}
	return carried
}

// correctNumber returns the correction of one number. If it is derived from a field that was seen, it has that field's
// gain, and what was not seen of the field is taken as corrected.
func (m Models) correctNumber(team *work.Team, k int, w Wish, rest []float64) correction {
	const mostValues = 1 << 20
	output, actual := m.Settings.Outputs[k], math.NaN()
	if w.After == nil || m.Unknown(k) {
		return correction{gain: 1}
	}
	u, gain := m.ToUnit(m.Settings.Space.WithLevel(single(w.After))), 1.0
	for _, seen := range w.Seen {
		if output.Summary == "" || seen.Field != output.Field {
			continue
		}
		whole := settings.Target{Name: seen.Name, Output: -1, Field: seen.Field, Components: seen.Components}
		whole.Size = m.Field(seen.Field).Size()
		whole.Values = make([]float64, whole.Size)
		c := m.compare(team, Part{Target: whole}, mostValues)
		own, values := m.correct(team, c, w, rest), c.mean(team, u, u)
		own.apply(values)
		all := linalg.Filled(whole.Size, math.NaN())
		for i, v := range c.sources {
			all[v] = values.Data[i]
		}
		actual, gain = output.Summary.Of(all, c.Components), own.gain
		if math.IsNaN(actual) {
			actual = output.Summary.Bound(all, c.Components)
		}
	}
	for _, seen := range w.Seen {
		if seen.Output == k {
			actual = seen.Values[0]
		}
	}
	if math.IsNaN(actual) {
		return correction{gain: 1}
	}
	return correction{gain, []float64{actual - gain*m.known(k).Mean(team, u)[0]}}
}

// of returns the real part's value of a number, from the model's.
func (c correction) of(predicted float64) float64 { return c.gain*predicted + floats.Sum(c.offsets) }

// undo is the inverse of of.
func (c correction) undo(actual float64) float64 { return (actual - floats.Sum(c.offsets)) / c.gain }
