package plan

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
)

// noisy reports whether an output's results have noise that matters. What the user says, or a repeated run shows,
// comes before the model's estimate.
func (v View) noisy(team *work.Team, output int) bool {
	const leastNoise, fewestRuns = 0.003, 8 // a share of the response's variance
	runs := v.Having(output)
	var x array.Array
	seen, exact := map[string]float64{}, false
	for _, run := range runs {
		r := v.Ledger.Observed[run]
		x.Append(r.X...)
		cell := design.Cell(v.Settings.Space.ToUnit(x.Slice(x.Rows-1, x.Rows)).Data)
		earlier, repeated := seen[cell]
		if (r.Noise != nil && r.Noise[output] > 0) || (repeated && earlier != r.Y[output] && !r.Learnt) {
			return true
		}
		seen[cell], exact = r.Y[output], exact || (repeated && earlier == r.Y[output])
	}
	if exact || v.Settings.Exact || len(runs) < fewestRuns || !v.Settings.Goal.Optimising() {
		return false
	}
	return v.Fit(output).NoiseShare(team) > leastNoise
}

// mayRepeat reports whether a point of a discrete space may be run again. Something else must then end the campaign.
func (v View) mayRepeat(team *work.Team) bool {
	s, l := v.Settings, v.Ledger
	ends := budget(s, l).Runs > 0 || (s.Goal.Optimising() && !l.Looping)
	if !ends || s.Pool.Rows > 0 || math.IsInf(s.Space.Count(), 1) || s.Space.Fidelity() >= 0 {
		return false
	}
	for k := range s.Outputs {
		if (!s.Goal.Optimising() || k == s.Objective) && v.noisy(team, k) {
			return true
		}
	}
	return false
}

// compare chooses q points that tell the plausible optima apart. With noise, a run leaves most of the doubt at its own
// point, so expected improvement would choose that again and again.
func (b *batch) compare(q int) {
	const points, leastChance = 2048, 1e-9
	standings, record := b.standings()
	x := b.allowed.Draw(b.team, b.rng, design.Halton, points)
	if c, listed := b.listed(); listed && c.x.Rows <= points {
		x = c.x
	}
	x = array.Stack(x, standings.Slice(0, min(standings.Rows, 1)))
	u := b.ToUnit(x)
	weights := b.conditions().Chance(b.team, u)
	b.Fit(b.Settings.Objective).Marginals(b.team, u, func(i int, m mixture.Marginal) {
		if below := m.Below(record); b.Direction() < 0 && !math.IsNaN(record) {
			weights[i] *= below
		} else if !math.IsNaN(record) {
			weights[i] *= 1 - below
		}
		weights[i] += leastChance
	})
	// They are drawn by that chance. A model that doubts a curvature would choose the walls, and never see it.
	end := len(b.chosen) + q
	if b.searches() {
		floats.Scale(1/floats.Sum(weights), weights)
		c := b.offer(b.fresh(x.Take(design.Resample(b.rng, weights, q))), 0)
		b.recommend(c, linalg.Indices(c.x.Rows))
	}
	b.learnAround(x, weights, end-len(b.chosen))
}
