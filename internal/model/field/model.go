// Package field carries a model of a field's leading principal components over to all its values.
//
// A prediction is a weighted sum of the runs' fields, so it costs one model however large the field is, and drops no
// mode. A field with coordinates may also have coordinate networks. The weights then apply to what those leave, so runs
// are still reproduced.
package field

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/coordinate"
	"libpalc/internal/model/design"
	"libpalc/internal/model/places"
	"libpalc/internal/model/posterior"
	"libpalc/internal/model/transform"
)

// Model is the posterior.Posterior of a field. Once prepared, it is never written to.
type Model struct {
	Weigher
	// X has the point of each run.
	X linalg.Matrix
	// Y has the values of each run: after any logarithm, with gaps filled and noise taken out.
	Y          linalg.Matrix
	Components int // of each place
	// Scales maps Y's values to the user's. The values take them in turn.
	Scales []transform.Scale
	// LeftOut has a row for each run, with its weights on the others; and Variances has that of each such prediction.
	// The variance is 0 for a run that tells nothing of the model's errors.
	LeftOut   linalg.Matrix
	Variances []float64
	Bands

	// Share is the networks' weight. If it is 0, the rest is empty.
	Share    float64
	Networks *coordinate.Ensemble
	Fitted   linalg.Matrix // the networks' mean at the runs
	// Unseen is empty, or has what the networks add to each run's prediction from the others.
	Unseen linalg.Matrix

	squaredErrors linalg.Matrix // over Variances; only if the bands use them
	move          *places.Map   // nil, or takes the values to other places
}

// Prepare works out what the model's parts imply.
func (m *Model) Prepare() {
	if m.Nearby > 0 {
		m.squaredErrors = m.standardErrors(0, m.Y.Cols)
		floats.Mul(m.squaredErrors.Data, m.squaredErrors.Data)
	}
}

// Size returns the number of values in an answer.
func (m *Model) Size() int {
	if m.move != nil {
		return m.move.Places() * m.Components
	}
	return m.Y.Cols
}

// Costly reports whether the cost of a value is mostly that of the networks.
func (m *Model) Costly() bool { return m.Share > 0 }

// tile is the number of points that one thread handles at a time, and chunk how many are routed at once.
const tile, chunk = 64, 16384

// each calls body, in parallel, with the weighting of each tile of x.
func (m *Model) each(team *work.Team, x, anchors linalg.Matrix, body func(lo, hi int, w Weighting)) {
	for start := 0; start < x.Rows; start += chunk {
		end := min(start+chunk, x.Rows)
		weigh := m.Weigh(team, x.Slice(start, end), anchors.Slice(start, end))
		team.Tiles(end-start, tile, func(lo, hi int) { body(start+lo, start+hi, weigh(lo, hi)) })
	}
}

// request says what is wanted of a prediction.
type request struct{ deviations, noisy bool }

// latent returns the means and, if asked, the deviations, on the scale of Y.
func (m *Model) latent(team *work.Team, x, anchors linalg.Matrix, r request) (mean, sd linalg.Matrix) {
	work.Reserve(2*x.Rows*m.Y.Cols, "the answer")
	mean = linalg.New(x.Rows, m.Y.Cols)
	if r.deviations {
		sd = linalg.New(x.Rows, m.Y.Cols)
	}
	m.each(team, x, anchors, func(lo, hi int, w Weighting) {
		own := mean.Slice(lo, hi)
		own.AddPlainProduct(w.Weights, m.Y)
		var variance linalg.Matrix
		if r.deviations {
			variance = sd.Slice(lo, hi)
			m.addVariances(variance, w, own, r.noisy)
		}
		if m.Share > 0 {
			m.addNetworks(team, x.Slice(lo, hi), w, own, variance)
		}
	})
	for i := range x.Rows {
		row := mean.Row(i)
		for v, deviation := range m.Deviations {
			row[v] += 0 * deviation // NaN where nothing is known
		}
	}
	for k, variance := range sd.Data {
		sd.Data[k] = math.Sqrt(variance)
	}
	if m.move == nil {
		return mean, sd
	}
	sd = m.move.Deviations(sd, m.Components)
	if r.deviations {
		for k, between := range m.move.Errors(mean, m.Components).Data {
			sd.Data[k] = math.Hypot(sd.Data[k], between)
		}
	}
	return m.move.Values(mean, m.Components), sd
}

// addNetworks adds their part to the mean, and to the variance unless that has no rows.
func (m *Model) addNetworks(team *work.Team, x linalg.Matrix, w Weighting, mean, variance linalg.Matrix) {
	// The networks disagree even at a run, where the weights make up for it.
	const nearRun = 1e-3
	floats.Scale(-m.Share, w.Weights.Data)
	mean.AddPlainProduct(w.Weights, m.Fitted)
	networks := m.Networks.At(x)
	for i := range x.Rows {
		team.Check()
		each, average := networks.Values(i, nil)
		floats.AddScaled(mean.Row(i), m.Share, average)
		doubt := w.Within[i] + w.Between[i]
		factor := m.Spread * doubt / (doubt + nearRun) / float64(each.Rows-1)
		for k := 0; k < each.Rows && variance.Rows > 0; k++ {
			for v, value := range each.Row(k) {
				variance.Row(i)[v] += factor * (value - average[v]) * (value - average[v])
			}
		}
	}
}

// linear reports whether the values of Y are the user's.
func (m *Model) linear() bool { return m.Scales == nil }

// toUser maps values from the scale of Y, in place.
func (m *Model) toUser(values []float64) {
	for v := 0; v < len(values) && !m.linear(); v++ {
		values[v] = m.Scales[v%len(m.Scales)].Value(values[v])
	}
}

// momentsToUser is toUser for means and their deviations.
func (m *Model) momentsToUser(mean, sd []float64) {
	for v := 0; v < len(mean) && !m.linear(); v++ {
		sd[v] = m.Scales[v%len(m.Scales)].Deviation(mean[v], sd[v]*sd[v])
	}
	m.toUser(mean)
}

// Mean implements posterior.Posterior.
func (m *Model) Mean(team *work.Team, x linalg.Matrix) linalg.Matrix { return m.MeanFrom(team, x, x) }

// MeanFrom is Mean with each row of x taking the region of the same row of anchors.
func (m *Model) MeanFrom(team *work.Team, x, anchors linalg.Matrix) linalg.Matrix {
	mean, _ := m.latent(team, x, anchors, request{})
	m.toUser(mean.Data)
	return mean
}

// Predict implements posterior.Posterior.
func (m *Model) Predict(team *work.Team, x linalg.Matrix) (mean, sd linalg.Matrix) {
	mean, sd = m.latent(team, x, x, request{deviations: true})
	m.momentsToUser(mean.Data, sd.Data)
	return mean, sd
}

// Interval implements posterior.Posterior.
func (m *Model) Interval(team *work.Team, x linalg.Matrix, z float64, noisy bool) (lower, upper linalg.Matrix) {
	lower, upper = m.latent(team, x, x, request{deviations: true, noisy: noisy})
	for k, mean := range lower.Data {
		lower.Data[k], upper.Data[k] = mean-z*upper.Data[k], mean+z*upper.Data[k]
	}
	m.toUser(lower.Data)
	m.toUser(upper.Data)
	return lower, upper
}

// Gradient implements posterior.Posterior.
func (m *Model) Gradient(team *work.Team, x linalg.Matrix) linalg.Matrix {
	work.Reserve(4*x.Rows*x.Cols*m.Y.Cols, "the answer")
	anchors := posterior.Probes(x, 0)
	return posterior.Slopes(x, func(probes linalg.Matrix) linalg.Matrix { return m.MeanFrom(team, probes, anchors) })
}

// errors returns each run's values from lo to hi−1, less their prediction from the other runs.
func (m *Model) errors(lo, hi int) linalg.Matrix {
	values := m.Y.Block(0, m.Y.Rows, lo, hi)
	errors := m.LeftOut.Times(values)
	for i := range errors.Rows {
		floats.SubTo(errors.Row(i), values.Row(i), errors.Row(i))
		if m.Unseen.Rows > 0 {
			floats.Sub(errors.Row(i), m.Unseen.Row(i)[lo:hi])
		}
	}
	return errors
}

// standardErrors is errors, with each run's over the deviation that the mixture gave it.
func (m *Model) standardErrors(lo, hi int) linalg.Matrix {
	work.Reserve(m.Y.Rows*(hi-lo), "a field's errors")
	errors := m.errors(lo, hi)
	for i, variance := range m.Variances {
		if variance > 0 {
			floats.Scale(1/math.Sqrt(variance), errors.Row(i))
		} else {
			clear(errors.Row(i))
		}
	}
	return errors
}

// Patterns returns a row for each run: its error as the others predict it, scaled so that each value's squares sum to
// 1. The product of two columns is then the correlation between those values' errors.
func (m *Model) Patterns() linalg.Matrix {
	patterns := m.standardErrors(0, m.Y.Cols)
	if m.move != nil {
		patterns = m.move.Values(patterns, m.Components)
	}
	norms := make([]float64, patterns.Cols)
	for i := range patterns.Rows {
		for v, value := range patterns.Row(i) {
			norms[v] = math.Hypot(norms[v], value)
		}
	}
	floats.AddConst(1e-300, norms)
	for i := range patterns.Rows {
		floats.Div(patterns.Row(i), norms)
	}
	return patterns
}

// Sample implements posterior.Posterior. Errors are correlated between points as in the mixture, and between places as
// in Patterns.
func (m *Model) Sample(team *work.Team, rng *rand.Rand, x linalg.Matrix, count int) linalg.Matrix {
	work.Reserve(count*x.Rows*m.Size(), "the draws")
	mean, sd := m.latent(team, x, x, request{deviations: true})
	root, patterns := linalg.Root(team, m.Covariance(team, x)), m.Patterns()
	draws := linalg.New(count*x.Rows, m.Size())
	for i := range root.Rows {
		floats.Scale(1/(floats.Norm(root.Row(i), 2)+1e-300), root.Row(i))
	}
	for k := range count {
		team.Check()
		own := draws.Slice(k*x.Rows, (k+1)*x.Rows)
		own.AddPlainProduct(root.Times(design.Normal(rng, x.Rows, m.Y.Rows)), patterns)
		for i := range x.Rows {
			floats.Mul(own.Row(i), sd.Row(i))
			floats.Add(own.Row(i), mean.Row(i))
		}
	}
	m.toUser(draws.Data)
	return draws
}

// Runs returns a row for each run, with its values as the model has them, in the user's units. They are NaN at a place
// that no run has given.
func (m *Model) Runs() linalg.Matrix {
	runs := m.Y.Clone()
	for k := range runs.Data {
		runs.Data[k] += 0 * m.Deviations[k%runs.Cols]
	}
	if m.move != nil {
		runs = m.move.Values(runs, m.Components)
	}
	m.toUser(runs.Data)
	return runs
}

// LeftOutErrors returns a row for each of some runs: its error in the user's units as the others predict it, over the
// deviation that the mixture gave it. They must have Variances.
func (m *Model) LeftOutErrors(runs []int) linalg.Matrix {
	actual, errors := m.Y.Take(runs), m.errors(0, m.Y.Cols).Take(runs)
	predicted := actual.Clone()
	floats.Sub(predicted.Data, errors.Data)
	if m.move != nil {
		actual, predicted = m.move.Values(actual, m.Components), m.move.Values(predicted, m.Components)
	}
	m.toUser(actual.Data)
	m.toUser(predicted.Data)
	floats.Sub(actual.Data, predicted.Data)
	for i, run := range runs {
		floats.Scale(1/math.Sqrt(m.Variances[run]), actual.Row(i))
	}
	return actual
}

// Sizes returns the deviation of each value's error, where the mixture's variance is 1. It is NaN where no run has one.
func (m *Model) Sizes() []float64 {
	if m.move == nil {
		return m.Deviations
	}
	return m.move.Deviations(linalg.Wrap(m.Deviations, 1, len(m.Deviations)), m.Components).Data
}

// Known reports, for each value, whether some run has given it.
func (m *Model) Known() (known []bool) {
	for _, size := range m.Sizes() {
		known = append(known, !math.IsNaN(size))
	}
	return known
}

// valuesAt lists those of some places.
func (m *Model) valuesAt(places []int) (values []int) {
	for _, place := range places {
		for c := range m.Components {
			values = append(values, place*m.Components+c)
		}
	}
	return values
}

// Restrict returns the model of some of its places.
func (m *Model) Restrict(own []int) *Model {
	if m.move != nil {
		whole := *m
		whole.move = nil
		return whole.Moved(m.move.Restrict(own))
	}
	part, values := *m, m.valuesAt(own)
	for _, matrix := range []*linalg.Matrix{&part.Y, &part.Fitted, &part.Unseen, &part.Filled, &part.squaredErrors} {
		*matrix = matrix.TakeColumns(values)
	}
	part.Deviations = linalg.Pick(m.Deviations, values)
	if m.Noise != nil {
		part.Noise = linalg.Pick(m.Noise, values)
	}
	if m.Share > 0 {
		part.Networks = m.Networks.Restrict(own)
	}
	return &part
}

// Moved returns the model at other places.
func (m *Model) Moved(move *places.Map) *Model {
	sources, compact := move.Compact()
	part := m.Restrict(slices.Clone(sources))
	part.move = compact
	return part
}
