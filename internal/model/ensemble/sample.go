package ensemble

import (
	"math"
	"math/bits"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/transform"
)

// Runs are the observations of one output, in order of arrival.
type Runs struct {
	X linalg.Matrix // in the unit cube
	Y []float64     // in the user's units
	// Noise is nil, or the standard deviation of each result's noise. NaN leaves it to be estimated.
	Noise []float64
	// Given counts the runs that came before the first that the model chose.
	Given int
}

// sample is what the model is fitted to: distinct runs, with their results after any logarithm.
type sample struct {
	x     linalg.Matrix
	y     []float64
	noise []float64 // deviations after any logarithm, or NaN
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
	inCell, lowest, highest := map[string][]int{}, math.Inf(1), math.Inf(-1)
	var kept []int
	for i, y := range runs.Y {
		noise := math.NaN()
		if runs.Noise != nil {
			noise = runs.Noise[i]
		}
		if settings.Log {
			y, noise = math.Log(y), noise/y
		}
		cell, row := design.Cell(runs.X.Row(i)), len(kept)
		lowest, highest = min(lowest, y), max(highest, y)
		repeated := slices.IndexFunc(inCell[cell], func(row int) bool {
			return math.Abs(s.y[row]-y) <= sameResult*(highest-lowest)
		})
		if repeated >= 0 && settings.Given == nil && !(noise > 0) && !(s.noise[inCell[cell][repeated]] > 0) {
			row = inCell[cell][repeated]
		} else {
			inCell[cell], kept, s.y = append(inCell[cell], row), append(kept, i), append(s.y, y)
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
	s.x = runs.X.Take(kept)
	return s
}

// standardised returns the first n rows.
func (s sample) standardised(n int, scale transform.Scale) gp.Data {
	y := make([]float64, n)
	for i := range y {
		y[i] = scale.Standard(s.y[i])
	}
	data := gp.Data{X: s.x.Slice(0, n), Y: y, LeastVariance: scale.LeastVariance, Absolute: s.firstNoisy > 0}
	if slices.ContainsFunc(s.noise[:n], func(sd float64) bool { return sd >= 0 }) {
		const noisiest = 1e10
		for i, sd := range s.noise[:n] {
			standard := min(sd/scale.Width(y[i]), noisiest)
			data.Noise = append(data.Noise, standard*standard)
		}
	}
	return data
}

// Anchor returns how many of n rows the structure is estimated from: all of a few, and then it is
// renewed each time they grow by 6 to 12%. The rest are added to it, which costs far less.
func Anchor(n int) int {
	const significantBits = 4
	step := 1 << max(bits.Len(uint(n))-significantBits, 0)
	return n / step * step
}
