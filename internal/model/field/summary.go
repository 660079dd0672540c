package field

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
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

// Derived predicts a summary from a field's model. To be quick, it looks at only some places of a large field.
type Derived struct {
	*Model
	Summary Summary
	Places  []int
	y       linalg.Matrix // the runs' values there
}

// NewDerived returns the predictor of a summary. Without places, it picks those that can decide it.
func NewDerived(team *work.Team, m *Model, s Summary, places []int) *Derived {
	if places == nil {
		places = m.deciding(team, s)
	}
	d := &Derived{Model: m, Summary: s, Places: places, y: linalg.New(m.Y.Rows, len(places)*m.Components)}
	for i := range m.Y.Rows {
		copy(d.y.Row(i), d.pick(m.Y.Row(i), places))
	}
	return d
}

func (m *Model) pick(values []float64, places []int) (picked []float64) {
	for _, p := range places {
		picked = append(picked, values[p*m.Components:][:m.Components]...)
	}
	return picked
}

// deciding returns a random sample of the places for an average. For an extreme it returns those that come nearest to
// being it, at the runs and at points between them.
func (m *Model) deciding(team *work.Team, s Summary) []int {
	const mostValues, probes = 12288, 64
	count, most, rng := m.Y.Cols/m.Components, max(mostValues/m.Components, 1), rand.New(rand.NewPCG(1, 1))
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
	p := m.at(team, design.Halton(rng, probes, m.X.Cols))
	weights, values := p.weights(), linalg.New(4, m.Y.Cols)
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

// At returns the summary of the predicted field at each row of x.
func (d *Derived) At(team *work.Team, x linalg.Matrix) []float64 {
	summaries := make([]float64, x.Rows)
	team.Tiles(x.Rows, tile, func(lo, hi int) {
		p, values := d.at(team, x.Slice(lo, hi)), linalg.Borrow(hi-lo, d.y.Cols)
		defer p.Release()
		defer values.Release()
		clear(values.Data)
		weights := p.weights()
		values.AddPlainProduct(weights, d.y)
		for i := range hi - lo {
			summaries[lo+i] = d.Summary.Of(values.Row(i), d.Components)
		}
		if d.Share > 0 {
			n := d.newNetworks(x.Slice(lo, hi))
			for i := range hi - lo {
				summaries[lo+i] += d.correction(n, i, values.Row(i), weights.Row(i))
			}
		}
	})
	return summaries
}

// correction returns what the networks change in the summary of the shared GP's values. They are costly, so they are
// asked at a few places: evenly spaced ones, and for an extreme also those that the shared GP puts first.
func (d *Derived) correction(n networks, point int, values, weights []float64) float64 {
	const spaced, leading = 48, 48
	var own []int
	for k := range min(spaced, len(d.Places)) {
		own = append(own, k*len(d.Places)/min(spaced, len(d.Places)))
	}
	if d.Summary.Sign() != 0 {
		locals := d.Summary.Locals(values, d.Components)
		own = append(own, array.Descending(locals)[:min(leading, len(locals))]...)
	}
	places, shared := linalg.Pick(d.Places, own), d.pick(values, own)
	_, both := n.evaluate(point, places)
	for run, weight := range weights {
		fitted := d.Fitted.Row(run)
		for v := range both {
			both[v] -= weight * fitted[places[v/d.Components]*d.Components+v%d.Components]
		}
	}
	floats.AddScaledTo(both, shared, d.Share, both)
	return d.Summary.Of(both, d.Components) - d.Summary.Of(shared, d.Components)
}

// LeftOut returns the summary of each run's field as the other runs predict it.
func (f *Fit) LeftOut(d *Derived) []float64 {
	summaries, values := make([]float64, f.Y.Rows), linalg.New(f.Y.Rows, d.y.Cols)
	values.AddPlainProduct(f.operator, d.y)
	for i := range summaries {
		row := floats.SubTo(values.Row(i), d.y.Row(i), values.Row(i))
		if f.Share > 0 {
			for v, unseen := range d.pick(f.unseen.Row(i), d.Places) {
				row[v] += f.Share * (d.y.Row(i)[v] + ensembleGain*(unseen-d.y.Row(i)[v]) - row[v])
			}
		}
		summaries[i] = d.Summary.Of(row, f.Components)
	}
	return summaries
}

// Locals returns a row for each row of x, with what each of the places contributes, by the shared GP alone.
func (d *Derived) Locals(team *work.Team, x linalg.Matrix) linalg.Matrix {
	p, values, locals := d.at(team, x), linalg.New(x.Rows, d.y.Cols), linalg.New(x.Rows, len(d.Places))
	defer p.Release()
	values.AddPlainProduct(p.weights(), d.y)
	for i := range x.Rows {
		copy(locals.Row(i), d.Summary.Locals(values.Row(i), d.Components))
	}
	return locals
}
