package field

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/coordinate"
	"libpalc/internal/model/design"
)

// Summary names a number that is derived from a field.
type Summary string

// Summaries lists them. "max_von_mises" takes the components xx, yy, zz and then three shears, or xx, yy and xy.
var Summaries = []Summary{"max", "min", "max_abs", "max_norm", "max_von_mises", "mean", "rms"}

// Sign is 1 if the summary is the largest of Local over the places, −1 if it is minus that, and 0 if it is an average.
func (s Summary) Sign() float64 {
	switch s {
	case "mean", "rms":
		return 0
	case "min":
		return -1
	}
	return 1
}

// Local returns what the components c of one place contribute.
func (s Summary) Local(c []float64) float64 {
	switch s {
	case "max":
		return slices.Max(c)
	case "min":
		return -slices.Min(c)
	case "max_abs":
		return max(slices.Max(c), -slices.Min(c))
	case "max_norm":
		return math.Sqrt(floats.Dot(c, c))
	case "mean":
		return floats.Sum(c) / float64(len(c))
	case "rms":
		return floats.Dot(c, c) / float64(len(c))
	}
	if len(c) == 3 {
		return math.Sqrt(c[0]*c[0] - c[0]*c[1] + c[1]*c[1] + 3*c[2]*c[2])
	}
	a, b, d := c[0]-c[1], c[1]-c[2], c[2]-c[0]
	return math.Sqrt((a*a+b*b+d*d)/2 + 3*(c[3]*c[3]+c[4]*c[4]+c[5]*c[5]))
}

// Locals returns Local at each place.
func (s Summary) Locals(values []float64, components int) []float64 {
	locals := make([]float64, len(values)/components)
	for p := range locals {
		locals[p] = s.Local(values[p*components:][:components])
	}
	return locals
}

// Of returns the summary of a field's values. It is NaN if one is missing, since that might have decided it.
func (s Summary) Of(values []float64, components int) float64 {
	if floats.HasNaN(values) {
		return math.NaN()
	}
	locals := s.Locals(values, components)
	switch s {
	case "mean":
		return floats.Sum(locals) / float64(len(locals))
	case "rms":
		return math.Sqrt(floats.Sum(locals) / float64(len(locals)))
	}
	return s.Sign() * floats.Max(locals)
}

// Bound returns the extreme over the places that have values, which the whole field's can only go beyond. It is NaN for
// an average, or if there are none.
func (s Summary) Bound(values []float64, components int) float64 {
	var locals []float64
	for place := range slices.Chunk(values, components) {
		if !floats.HasNaN(place) {
			locals = append(locals, s.Local(place))
		}
	}
	if s.Sign() == 0 || locals == nil {
		return math.NaN()
	}
	return s.Sign() * floats.Max(locals)
}

// Derived predicts a summary from a field's model. To be quick, it looks at only some places of a large field.
type Derived struct {
	Summary Summary
	Places  []int
	model   *Model // of those places
}

// NewDerived returns the predictor of a summary. Without places, it picks those that can decide it.
func NewDerived(team *work.Team, m *Model, s Summary, places []int, inputs int) *Derived {
	if places == nil {
		places = m.deciding(team, s, inputs)
	}
	return &Derived{Summary: s, Places: places, model: m.Restrict(places)}
}

// Using returns the predictor with another weigher of the same runs.
func (d *Derived) Using(w Weigher) *Derived {
	model := *d.model
	model.Weigher = w
	return &Derived{Summary: d.Summary, Places: d.Places, model: &model}
}

// deciding returns a random sample of the places for an average. For an extreme it returns those that come nearest to
// being it, at the runs and at points between them.
func (m *Model) deciding(team *work.Team, s Summary, inputs int) []int {
	const mostValues, probes = 12288, 64
	count := m.Y.Cols / m.Components
	most := max(mostValues/m.Components, 1)
	rng := rand.New(rand.NewPCG(1, 1))
	switch {
	case count <= most:
		return linalg.Indices(count)
	case s.Sign() == 0:
		return slices.Sorted(slices.Values(rng.Perm(count)[:most]))
	}
	nearness := linalg.Filled(count, math.Inf(-1))
	consider := func(values []float64) {
		locals := s.Locals(values, m.Components)
		top, span := floats.Max(locals), floats.Max(locals)-floats.Min(locals)+1e-300
		// One place of a plateau decides as well as all of them, which would crowd out the rest.
		plateau := float64(floats.Count(func(local float64) bool { return local == top }, locals)) / float64(count)
		for p, local := range locals {
			nearness[p] = max(nearness[p], (local-top)/span-plateau)
		}
		nearness[floats.MaxIdx(locals)] = 0
	}
	for i := range m.Y.Rows {
		consider(m.Y.Row(i))
	}
	between := design.Halton(rng, probes, inputs)
	weights, values := m.Weigh(team, between, between)(0, probes).Weights, linalg.New(4, m.Y.Cols)
	for lo := 0; lo < probes; lo += values.Rows {
		team.Check()
		clear(values.Data)
		values.AddPlainProduct(weights.Slice(lo, lo+values.Rows), m.Y)
		for i := range values.Rows {
			consider(values.Row(i))
		}
	}
	return slices.Sorted(slices.Values(array.Descending(nearness)[:most]))
}

// of returns the summary of values on the scale of the model's runs. It leaves them as they are.
func (d *Derived) of(values []float64) float64 {
	if !d.model.linear() {
		values = slices.Clone(values)
		d.model.toUser(values)
	}
	return d.Summary.Of(values, d.model.Components)
}

// At returns the summary of the predicted field at each row of x.
func (d *Derived) At(team *work.Team, x linalg.Matrix) []float64 { return d.From(team, x, x) }

// From is At with each row of x taking the region of the same row of anchors.
func (d *Derived) From(team *work.Team, x, anchors linalg.Matrix) []float64 {
	m, summaries := d.model, make([]float64, x.Rows)
	m.each(team, x, anchors, func(lo, hi int, w Weighting) {
		values := linalg.Borrow(hi-lo, m.Y.Cols)
		defer values.Release()
		clear(values.Data)
		values.AddPlainProduct(w.Weights, m.Y)
		for i := range hi - lo {
			summaries[lo+i] = d.of(values.Row(i))
		}
		if m.Share > 0 {
			networks := m.Networks.At(x.Slice(lo, hi))
			for i := range hi - lo {
				summaries[lo+i] += d.correction(networks, i, values.Row(i), w.Weights.Row(i))
			}
		}
	})
	return summaries
}

// Doubt returns the variance of the whole field at each row of x, on the model's scale.
func (m *Model) Doubt(team *work.Team, x linalg.Matrix) []float64 {
	doubts := make([]float64, x.Rows)
	m.each(team, x, x, func(lo, hi int, w Weighting) { floats.AddTo(doubts[lo:hi], w.Within, w.Between) })
	return doubts
}

// Doubt is that of the field.
func (d *Derived) Doubt(team *work.Team, x linalg.Matrix) []float64 { return d.model.Doubt(team, x) }

// correction returns what the networks change in the summary of the weighted runs. They are costly, so they are asked
// at a few places: evenly spaced ones, and for an extreme also those that the weighted runs put first.
func (d *Derived) correction(networks coordinate.Evaluator, point int, weighted, weights []float64) float64 {
	const spaced, leading = 48, 48
	m := d.model
	var places []int
	for k := range min(spaced, len(d.Places)) {
		places = append(places, k*len(d.Places)/min(spaced, len(d.Places)))
	}
	if d.Summary.Sign() != 0 {
		locals := d.Summary.Locals(weighted, m.Components)
		places = append(places, array.Descending(locals)[:min(leading, len(locals))]...)
	}
	values := m.valuesAt(places)
	_, both := networks.Values(point, places)
	for run, weight := range weights {
		fitted := m.Fitted.Row(run)
		for k, v := range values {
			both[k] -= weight * fitted[v]
		}
	}
	without := linalg.Pick(weighted, values)
	floats.AddScaledTo(both, without, m.Share, both)
	return d.of(both) - d.of(without)
}

// LeftOut returns the summary of each run's field as the other runs predict it.
func (d *Derived) LeftOut() []float64 {
	m := d.model
	summaries, values := make([]float64, m.Y.Rows), m.errors(0, m.Y.Cols)
	for i := range summaries {
		summaries[i] = d.of(floats.SubTo(values.Row(i), m.Y.Row(i), values.Row(i)))
	}
	return summaries
}

// Locals returns a row for each row of x, with what each of the places contributes, by the weighted runs alone. Each
// row takes the region of the same row of anchors.
func (d *Derived) Locals(team *work.Team, x, anchors linalg.Matrix) linalg.Matrix {
	m, locals := d.model, linalg.New(x.Rows, len(d.Places))
	m.each(team, x, anchors, func(lo, hi int, w Weighting) {
		values := w.Weights.Times(m.Y)
		m.toUser(values.Data)
		for i := range hi - lo {
			copy(locals.Row(lo+i), d.Summary.Locals(values.Row(i), m.Components))
		}
	})
	return locals
}
