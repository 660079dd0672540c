// Package inverse finds the inputs that give certain outputs: the nearest, or draws of all that could have.
package inverse

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/field"
	"libpalc/internal/model/posterior"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/settings"
)

// Models is what a study and a Surrogate both offer.
type Models struct {
	Settings *settings.Settings
	// Domain is where to search, and Starts are points to begin at. If Listed, no other point will do.
	Domain *domain.Domain
	Starts array.Array
	Listed bool

	// Number returns the posterior of an output, and Unknown whether that has had no result.
	Number  func(k int) *posterior.Number
	Unknown func(k int) bool
	// Record is what the runs gave.
	Record *condition.Record
	// Field returns a field's model, and Derived that of a derived output, or nil.
	Field   func(f int) *field.Model
	Derived func(k int) *field.Derived
	ToUnit  func(array.Array) linalg.Matrix
}

// Conditions returns what a design must meet, if it is to have some targets.
func (m Models) Conditions(team *work.Team, targets []settings.Target) condition.Set {
	q := condition.Question{Ranges: m.Settings.Ranges(), Number: m.Number, Needed: m.Settings.Targeted(targets)}
	return m.Record.Conditions(team, q)
}

// spread is how much an output varies over the runs.
func (m Models) spread(k int) float64 { return m.Number(k).Scale.Slope(0) }

// comparison predicts the values that a target is about.
type comparison struct {
	settings.Target
	// kept lists the values of model, or of the output, that count; and wanted what they should be.
	kept    []int
	wanted  []float64
	sources []int // where each is in the target
	model   *field.Model
	spread  float64
}

// compare prepares a target. Of a field, it keeps at most so many values, or fewer if they are costly.
func (m Models) compare(team *work.Team, t settings.Target, most int) comparison {
	const networkCost = 8
	if t.Field < 0 {
		return comparison{Target: t, kept: []int{0}, wanted: t.Values, sources: []int{0}, spread: m.spread(t.Output)}
	}
	c, whole := comparison{Target: t}, m.Field(t.Field)
	if t.At.Rows > 0 {
		move, err := m.Settings.Fields[t.Field].To(team, t.At)
		work.Must(err)
		whole = whole.Moved(move)
	}
	known := whole.Known()
	counts := func(v int) bool { return known[v] && !math.IsNaN(t.Values[v]) }
	var places []int
	for v := range t.Values {
		if counts(v) {
			places = append(places, v/whole.Components)
		}
	}
	if places = slices.Compact(places); len(places) == 0 {
		work.Abort(fault.Argument("no run has given %q a value at any of the places that are asked for", t.Name))
	}
	if whole.Share > 0 {
		most /= networkCost
	}
	if most = max(most/whole.Components, 1); len(places) > most {
		places = linalg.Pick(places, rand.New(rand.NewPCG(1, 1)).Perm(len(places))[:most])
	}
	c.model = whole.Restrict(places)
	for own := range c.model.Size() {
		if v := places[own/whole.Components]*whole.Components + own%whole.Components; counts(v) {
			c.kept, c.wanted, c.sources = append(c.kept, own), append(c.wanted, t.Values[v]), append(c.sources, v)
		}
	}
	y := c.model.Runs()
	for i := range y.Rows {
		gap := floats.Distance(linalg.Pick(y.Row(i), c.kept), linalg.Pick(y.Row((i+1)%y.Rows), c.kept), 2)
		c.spread = math.Hypot(c.spread, gap/math.Sqrt(float64(2*y.Rows*len(c.kept))))
	}
	c.spread += 1e-150
	return c
}

// residuals returns a row for each row of x: the predictions less the target and, if wanted, their deviations.
func (m Models) residuals(team *work.Team, c comparison, x array.Array, deviation bool) (r, sd linalg.Matrix) {
	var means, deviations linalg.Matrix
	var model posterior.Posterior = c.model
	if c.model == nil {
		model = m.Number(c.Output).AsField()
	}
	if deviation {
		means, deviations = model.Predict(team, m.ToUnit(x))
	} else {
		means = model.Mean(team, m.ToUnit(x))
	}
	r, sd = linalg.New(x.Rows, len(c.kept)), linalg.New(deviations.Rows, len(c.kept))
	for i := range x.Rows {
		floats.SubTo(r.Row(i), linalg.Pick(means.Row(i), c.kept), c.wanted)
		if deviation {
			copy(sd.Row(i), linalg.Pick(deviations.Row(i), c.kept))
		}
	}
	return r, sd
}

// Misfits returns, at each row of x, the root mean square of the predictions' distance from the targets, and that of
// their deviations. With one target they are in its units. With several, each counts in its own spread over the runs.
func (m Models) Misfits(team *work.Team, targets []settings.Target, x array.Array) (distance, doubt []float64) {
	const mostValues = 1 << 22
	distance, doubt = make([]float64, x.Rows), make([]float64, x.Rows)
	for _, t := range targets {
		c := m.compare(team, t, mostValues/max(x.Rows, 16))
		unit := math.Sqrt(float64(len(c.kept) * len(targets)))
		if len(targets) > 1 {
			unit *= c.spread
		}
		r, sd := m.residuals(team, c, x, true)
		for i := range x.Rows {
			distance[i] = math.Hypot(distance[i], floats.Norm(r.Row(i), 2)/unit)
			doubt[i] = math.Hypot(doubt[i], floats.Norm(sd.Row(i), 2)/unit)
		}
	}
	return distance, doubt
}
