package ensemble

import (
	"math"
	"math/bits"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/outlier"
	"libpalc/internal/model/transform"
)

// Runs are the observations of one output, in order of arrival.
type Runs struct {
	X linalg.Matrix // in the unit cube
	// Results are in the user's units, but after any logarithm.
	transform.Results
	// Given counts the runs that came before the first that the model chose.
	Given int
}

// sample is what the model is fitted to: distinct runs, with their results after any logarithm.
type sample struct {
	x       linalg.Matrix
	results transform.Results
	// y has each result of a number. For a field it has a mixture of its values, which tells runs apart.
	y     []float64
	noise []float64 // deviations, or NaN
	rows  []int     // of each run
	// given counts the rows of the given runs, and firstVaried the fewest rows whose results differ.
	given, firstVaried int
	// firstNoisy counts the fewest rows of which one has a known, positive noise, or is 0.
	firstNoisy int
}

// newSample gathers the runs. Unless hyperparameters are fixed, a run that repeats another's point and result
// shares its row: as a further draw that happened to have no error, it would make the fit far too sure.
func newSample(runs Runs, settings Settings) (s sample) {
	const sameResult = 1e-6 // of the range so far
	inCell := map[string][]int{}
	lowest := math.Inf(1)
	highest := math.Inf(-1)
	var kept []int
	for i, values := range runs.Y {
		y, noise := values[0], math.NaN()
		if settings.Field != nil {
			y = digest(values, runs.Y[0])
		}
		if runs.Noise[i] != nil {
			noise = slices.Max(runs.Noise[i])
		}
		cell, row := design.Cell(runs.X.Row(i)), len(kept)
		lowest, highest = min(lowest, y), max(highest, y)
		repeated := slices.IndexFunc(inCell[cell], func(row int) bool {
			return math.Abs(s.y[row]-y) <= sameResult*(highest-lowest)
		})
		if repeated >= 0 && settings.Given == nil && !(noise > 0) && !(s.noise[inCell[cell][repeated]] > 0) {
			row = inCell[cell][repeated]
		} else {
			inCell[cell] = append(inCell[cell], row)
			kept = append(kept, i)
			s.y = append(s.y, y)
			s.noise = append(s.noise, noise)
		}
		if noise > 0 && s.firstNoisy == 0 {
			s.firstNoisy = len(kept)
		}
		s.rows = append(s.rows, row)
		if i < runs.Given {
			s.given = len(kept)
		}
		if transform.Identical(lowest, highest) {
			s.firstVaried = len(kept) + 1
		}
	}
	s.x, s.results = runs.X.Take(kept), runs.Take(kept)
	return s
}

// digest returns 1 plus a sum of the shares by which a run's values differ from those of the first.
func digest(run, first []float64) float64 {
	sum, values := 1.0, transform.Sketch(len(run), 1)
	for _, v := range values {
		other := first[v]
		if math.IsNaN(other) {
			other = 0
		}
		if share := (run[v] - other) / (math.Abs(run[v]) + math.Abs(other)); !math.IsNaN(share) {
			_, weight := math.Modf(float64(v+1) * math.Phi)
			sum += share * weight / math.Sqrt(float64(len(values)))
		}
	}
	return sum
}

// standardised returns the first n rows.
func (s sample) standardised(team *work.Team, n int, scale transform.Scale) (data gp.Data) {
	if scale.Basis != nil {
		data = scale.Basis.Data(team, s.x.Slice(0, n), s.results.Head(n))
	} else {
		data = scale.Data(s.x.Slice(0, n), s.y[:n], s.noise[:n])
	}
	data.Absolute = s.firstNoisy > 0
	return data
}

// without returns the sample with each of some rows of a field taking the results of its nearest neighbour.
func (s sample) without(spikes []outlier.Spike, n int) sample {
	if len(spikes) == 0 {
		return s
	}
	sound := slices.DeleteFunc(linalg.Indices(n), func(row int) bool { return isSpike(spikes, row) })
	x := s.x.Take(sound)
	s.results.Y = slices.Clone(s.results.Y)
	for _, spike := range spikes {
		nearest, _ := design.Neighbour(x, s.x.Row(spike.Row), -1)
		s.results.Y[spike.Row] = s.results.Y[sound[nearest]]
	}
	return s
}

func isSpike(spikes []outlier.Spike, row int) bool {
	return slices.ContainsFunc(spikes, func(spike outlier.Spike) bool { return spike.Row == row })
}

// fits reports whether a row is near enough to the earlier ones to share their scale.
func (s sample) fits(scale transform.Scale, row int) bool {
	const farthest = 100
	if scale.Basis != nil {
		return scale.Basis.Holds(s.results.Y[row]) && transform.Above(scale.Values, s.results.Y[row])
	}
	return math.Abs(scale.Standard(s.y[row])) <= farthest && (!scale.Flat || s.y[row] == scale.Centre)
}

// Anchor returns how many of n rows the structure is estimated from: all of a few, and then it is
// renewed each time they grow by 6 to 12%. The rest are added to it, which costs far less.
func Anchor(n int) int {
	const significantBits = 4
	step := 1 << max(bits.Len(uint(n))-significantBits, 0)
	return n / step * step
}
