package inverse

import (
	"math"
	"math/rand/v2"

	"libpalc/internal/base/array"
	"libpalc/internal/base/work"
)

// Found is the design that a match gives.
type Found struct {
	X, Rest []float64
	// Mean and Deviation are those of each number, or NaN for one that has no result.
	Mean, Deviation []float64
	// Probability is the chance that it gives a result that meets the limits, and Confident whether that is enough.
	Probability float64
	Confident   bool
	// Limited means that a limit holds it back.
	Limited bool
	// Misfit is the one to expect, and Least that of the design that comes nearest without regard to noise.
	Misfit, Least float64
	// AtRest is the misfit if nothing is done.
	AtRest float64
	Shown  Table
}

// newSearch checks a wish, and returns its search and the correction of each number.
func (m Models) newSearch(team *work.Team, rng *rand.Rand, w Wish) (s *search, corrections []correction) {
	const mostValues, mostForLargest = 8192, 1 << 17
	work.Must(w.check(m.Settings))
	narrowed := w.narrowed(m.Domain)
	s = &search{team: team, rng: rng, rest: w.rest(m.Domain.Space, narrowed.Space), confidence: w.Confidence}
	m.Domain = narrowed.Holding(w.Fixed)
	most := mostValues
	if w.Largest { // a sample of the places would miss it
		most = mostForLargest
	}
	s.misfit = m.newMisfit(team, w, s.rest, most)
	inputs := len(s.rest)
	if m.Settings.Space.Fidelity() >= 0 {
		inputs--
	}
	s.pull = w.Penalty / s.misfit.unit / math.Sqrt(float64(inputs))
	for k := range m.Settings.Outputs {
		corrections = append(corrections, m.correctNumber(team, k, w, s.rest))
	}
	s.limits = m.newLimits(team, w, corrections)
	return s, corrections
}

// Search returns the point of a plain wish, and nothing more.
func (m Models) Search(team *work.Team, rng *rand.Rand, w Wish) []float64 {
	s, _ := m.newSearch(team, rng, w)
	return s.solve()
}

// Match returns the design whose predictions are nearest to a wish.
func (m Models) Match(team *work.Team, rng *rand.Rand, w Wish) Found {
	const mostValues, near = 1 << 18, 0.02
	s, corrections := m.newSearch(team, rng, w)
	optional, _ := s.optional()
	nearest, s := s.sparse(w.AtMost)
	f := Found{X: nearest, Rest: s.rest}
	// The choice of which inputs move fits the noise too, about as two more inputs would.
	if slack := s.misfit.slack(min(len(optional), w.AtMost+2)); slack > 0 {
		f.X = s.quiet(nearest, slack)
	}
	u, whole := m.ToUnit(single(f.X)), m.newMisfit(team, w, s.rest, mostValues)
	f.Misfit, f.Least = whole.expected(team, u), whole.expected(team, m.ToUnit(single(nearest)))
	f.AtRest = whole.expected(team, m.ToUnit(single(s.rest)))
	f.Probability = s.chance(f.X)
	f.Confident = f.Probability >= w.Confidence
	for _, limit := range s.conditions.ForSearch().Limits {
		standing := limit.At(team, m.ToUnit(single(nearest)))
		// A descent ends on a limit that holds it back. A list or a climb may end anywhere short of it.
		f.Limited = f.Limited || m.Listed || s.isMixed() || standing.Margin[0] < near+4*standing.Deviation[0]
	}
	for k, c := range corrections {
		mean, deviation := []float64{math.NaN()}, []float64{math.NaN()}
		if !m.Unknown(k) {
			mean, deviation = m.Number(k).Predict(team, u)
		}
		f.Mean, f.Deviation = append(f.Mean, c.of(mean[0])), append(f.Deviation, c.gain*deviation[0])
	}
	f.Shown = m.show(team, s.misfit, m.ToUnit(array.Stack(single(s.rest), single(f.X))))
	return f
}
