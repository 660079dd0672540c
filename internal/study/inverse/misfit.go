package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/study/ledger"
)

// misfit measures how far predictions are from a wish. It is the norm of the scaled gaps: their length, or the largest.
type misfit struct {
	terms   []term
	largest bool
	// unit turns it into the units of the only target. With several, each counts in its own spread over the runs.
	unit float64
}

// term is one part's gaps.
type term struct {
	comparison
	correction
	wanted, scales []float64
}

// newMisfit returns that of a wish, over at most so many values of each field.
func (m Models) newMisfit(team *work.Team, w Wish, rest []float64, mostValues int) misfit {
	f := misfit{largest: w.Largest, unit: 1}
	total := 0.0 // of each part's mean weight
	for _, p := range w.Parts {
		p.Weights = p.trusted()
		weights := p.Weights
		if weights == nil {
			weights = linalg.Filled(p.Size, 1)
		}
		p.Values = slices.Clone(p.Values)
		for v, weight := range weights {
			if weight == 0 {
				p.Values[v] = math.NaN()
			}
		}
		if ledger.IsEmpty(p.Values) {
			continue
		}
		c := m.compare(team, p, mostValues)
		if c.Weights != nil && !w.Largest {
			weights = c.Weights
		}
		t := term{c, m.correct(team, c, w, rest), linalg.Pick(p.Values, c.sources), linalg.Pick(weights, c.sources)}
		count, spread := float64(len(c.kept)), m.spreadOf(c, linalg.Indices(len(c.kept)))
		total += floats.Sum(t.scales) / count
		if w.Largest {
			count = 1
		}
		for v, weight := range t.scales {
			t.scales[v] = math.Sqrt(weight/count) / spread
		}
		if len(w.Parts) == 1 {
			f.unit = spread
		}
		f.terms = append(f.terms, t)
	}
	if f.terms == nil {
		work.Abort(fault.Argument("weights are 0 wherever the target has a value, but one must be positive"))
	}
	if w.Largest {
		total /= float64(len(f.terms))
	}
	for _, t := range f.terms {
		floats.Scale(1/math.Sqrt(total), t.scales)
	}
	return f
}

// trusted returns a part's weights, with those of its far noisier values lowered in proportion to their variance.
// Otherwise one bad sensor would hide what the others show.
func (p Part) trusted() []float64 {
	const overMedian, ofTarget = 2, 1e-3
	if p.Noise == nil {
		return p.Weights
	}
	noises, size := []float64{0}, 0.0
	for v, value := range p.Values {
		if !math.IsNaN(value) {
			noises, size = append(noises, p.Noise[v]), max(size, math.Abs(value))
		}
	}
	slices.Sort(noises)
	usual, weights := max(overMedian*noises[len(noises)/2], ofTarget*size), slices.Clone(p.Weights)
	if slices.Max(noises) <= usual || usual == 0 {
		return weights
	}
	if weights == nil {
		weights = linalg.Filled(p.Size, 1)
	}
	for v, noise := range p.Noise {
		if noise > usual {
			weights[v] *= usual * usual / (noise * noise)
		}
	}
	return weights
}

// scaled turns predictions into scaled gaps, in place.
func (t term) scaled(predictions linalg.Matrix) array.Array {
	t.apply(predictions)
	for i := range predictions.Rows {
		floats.Sub(predictions.Row(i), t.wanted)
		floats.Mul(predictions.Row(i), t.scales)
	}
	return asArray(predictions)
}

// gaps returns a row of scaled gaps for each row of u, which takes the region of the same row of anchors.
func (f misfit) gaps(team *work.Team, u, anchors linalg.Matrix) array.Array {
	gaps := array.New(u.Rows, 0)
	for _, t := range f.terms {
		gaps = array.Beside(gaps, t.scaled(t.mean(team, u, anchors)))
	}
	return gaps
}

func (f misfit) norm(gaps []float64) float64 {
	if f.largest {
		return floats.Norm(gaps, math.Inf(1))
	}
	return floats.Norm(gaps, 2)
}

// predict returns gaps, and their deviations.
func (f misfit) predict(team *work.Team, u linalg.Matrix) (gaps, deviations array.Array) {
	gaps, deviations = array.New(u.Rows, 0), array.New(u.Rows, 0)
	for _, t := range f.terms {
		mean, sd := t.predict(team, u)
		for i := range sd.Rows {
			floats.Mul(sd.Row(i), t.scales)
		}
		gaps, deviations = array.Beside(gaps, t.scaled(mean)), array.Beside(deviations, asArray(sd))
	}
	return gaps, deviations
}

// expected returns the misfit to expect at one point, with the model's own error, in the user's units.
func (f misfit) expected(team *work.Team, u linalg.Matrix) float64 {
	gaps, deviations := f.predict(team, u)
	for v, deviation := range deviations.Data {
		gaps.Data[v] = math.Hypot(gaps.Data[v], deviation)
	}
	return f.unit * f.norm(gaps.Data)
}

// slack returns by how much the noise of the target may make the true best design's squared misfit exceed the least,
// if so many inputs are fitted to it. For a sum of squares that follows χ².
func (f misfit) slack(inputs int) float64 {
	const chance = 0.99
	var noises []float64
	for _, t := range f.terms {
		own := make([]float64, len(t.scales))
		if t.Noise != nil {
			floats.MulTo(own, t.scales, linalg.Pick(t.Noise, t.sources))
		}
		noises = append(noises, own...)
	}
	count, size := float64(len(noises)), f.norm(noises)
	if f.largest {
		return math.Pow(size*distuv.UnitNormal.Quantile(1-(1-chance)/2/count), 2)
	}
	return size * size / count * distuv.ChiSquared{K: min(float64(max(inputs, 1)), count)}.Quantile(chance)
}

// Misfits returns, at each row of x, the predictions' distance from a plain wish, and the size of their deviations.
func (m Models) Misfits(team *work.Team, w Wish, x array.Array) (distances, doubts []float64) {
	const mostValues = 1 << 22
	f := m.newMisfit(team, w, nil, mostValues/max(x.Rows, 16))
	gaps, deviations := f.predict(team, m.ToUnit(x))
	for i := range x.Rows {
		distances, doubts = append(distances, f.norm(gaps.Row(i))), append(doubts, f.norm(deviations.Row(i)))
	}
	return distances, doubts
}

// show returns a row for each value: its place, what is wanted, the predictions at rest and at a design, and the
// deviation there. Those two points are the rows of u.
func (m Models) show(team *work.Team, f misfit, u linalg.Matrix) (table Table) {
	for _, t := range f.terms {
		mean, sd := t.predict(team, u)
		t.apply(mean)
		for _, v := range t.sample(max(mostShown/t.Components, 1)) {
			group, place := m.shown(t.Part, t.sources[v])
			table.add(group, place, t.wanted[v], mean.Row(0)[v], mean.Row(1)[v], sd.Row(1)[v])
		}
	}
	return table
}
