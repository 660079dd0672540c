package plan

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
	"libpalc/internal/study/ledger"
)

// A cheap level is judged on pairs: points that have been run both at it and at the last level.
const (
	// fewestPairs judge a level.
	fewestPairs = 5
	// leastAgreement is the correlation with the last level below which a level is dropped.
	leastAgreement = 0.7
)

// place names a run's point without its level.
func (v View) place(r ledger.Run) string {
	x := slices.Clone(r.X)
	x[v.Settings.Space.Fidelity()] = 0
	return design.Cell(v.Settings.Space.ToUnit(array.Array{Rows: 1, Cols: len(x), Data: x}).Data)
}

// pairs returns a cheap level's values and the last level's, at each point that has both.
func (v View) pairs(level int, values func(ledger.Run) []float64) (pairs [][2][]float64) {
	s, cheap := v.Settings.Space, map[string][]float64{}
	for _, r := range v.Ledger.Observed {
		if int(r.X[s.Fidelity()]) == level && !ledger.IsEmpty(values(r)) {
			cheap[v.place(r)] = values(r)
		}
	}
	for _, r := range v.Ledger.Observed {
		if s.IsDearest(r.X) && !ledger.IsEmpty(values(r)) && cheap[v.place(r)] != nil {
			pairs = append(pairs, [2][]float64{cheap[v.place(r)], values(r)})
		}
	}
	return pairs
}

// centred returns one value of the pairs that have it, at each of the two levels: about its mean, and that mean.
func centred(pairs [][2][]float64, value int) (low, high []float64, lowMean, highMean float64) {
	for _, pair := range pairs {
		if !math.IsNaN(pair[0][value] + pair[1][value]) {
			low, high = append(low, pair[0][value]), append(high, pair[1][value])
		}
	}
	if low == nil {
		return nil, nil, 0, 0
	}
	lowMean, highMean = stat.Mean(low, nil), stat.Mean(high, nil)
	floats.AddConst(-lowMean, low)
	floats.AddConst(-highMean, high)
	return low, high, lowMean, highMean
}

// pooled joins what centred gives, over a sample of a field's values.
func pooled(pairs [][2][]float64) (low, high []float64) {
	const mostValues = 512
	size := len(pairs[0][0])
	for value := 0; value < size; value += 1 + size/mostValues {
		a, b, _, _ := centred(pairs, value)
		low, high = append(low, a...), append(high, b...)
	}
	return low, high
}

// agreement returns the size of the correlation of a level's values with the last level's, or NaN without enough pairs.
// It is pooled over the values of a field. For a number, that of the ranks counts too, as the relation may be curved.
func (v View) agreement(level int, values func(ledger.Run) []float64) float64 {
	pairs := v.pairs(level, values)
	if len(pairs) < fewestPairs {
		return math.NaN()
	}
	low, high := pooled(pairs)
	if len(high) == 0 || floats.Max(high) == floats.Min(high) {
		return math.NaN()
	}
	if floats.Max(low) == floats.Min(low) {
		return 0
	}
	linear := math.Abs(stat.Correlation(low, high, nil))
	if len(pairs[0][0]) > 1 {
		return linear
	}
	return max(linear, math.Abs(stat.Correlation(design.Ranks(low), design.Ranks(high), nil)))
}

func ofOutput(k int) func(ledger.Run) []float64 {
	return func(r ledger.Run) []float64 { return r.Y[k : k+1] }
}
func ofField(f int) func(ledger.Run) []float64 {
	return func(r ledger.Run) []float64 { return r.Fields[f] }
}

// Having returns the observed runs that an output's model learns from: those with a result, at a level that helps.
func (v View) Having(output int) []int { return v.helping(v.Ledger.Having(output), ofOutput(output)) }

// HavingField is Having for a field.
func (v View) HavingField(f int) []int { return v.helping(v.Ledger.HavingField(f), ofField(f)) }

func (v View) helping(runs []int, values func(ledger.Run) []float64) []int {
	j := v.Settings.Space.Fidelity()
	for level := 0; j >= 0 && level < int(v.Settings.Space[j].To); level++ {
		if v.agreement(level, values) < leastAgreement {
			runs = slices.DeleteFunc(runs, func(run int) bool { return int(v.Ledger.Observed[run].X[j]) == level })
		}
	}
	return runs
}

// Agreement returns a cheap level's best correlation with the last, over the outputs and fields, or NaN if that is not
// known yet; and whether the level is dropped for it.
func (v View) Agreement(level int) (best float64, dropped bool) {
	all := []float64{}
	for k := range v.Settings.Outputs {
		all = append(all, v.agreement(level, ofOutput(k)))
	}
	for f := range v.Settings.Fields {
		all = append(all, v.agreement(level, ofField(f)))
	}
	best = slices.MaxFunc(all, cmp.Compare) // which puts NaN first
	return best, best < leastAgreement
}

// alignment takes a cheap level's values to the last level's scale: slope × value + offset. A model then has only
// what is left to learn. Without offsets it changes nothing.
type alignment struct {
	slope   float64
	offsets []float64
	// miss is the root mean square of what is left.
	miss float64
}

// align fits a line to the first pairs, so that later runs do not move it. Each term must be worth having.
func align(pairs [][2][]float64) alignment {
	const fewest, leastGain = 3, 2
	if len(pairs) < fewest {
		return alignment{slope: 1}
	}
	pairs = pairs[:min(len(pairs), fewestPairs+1)]
	a := alignment{slope: 1, offsets: make([]float64, len(pairs[0][0]))}
	low, high := pooled(pairs)
	slope, shifted := floats.Dot(low, high)/floats.Dot(low, low), floats.Distance(low, high, 2)
	if leastGain*floats.Distance(floats.ScaleTo(slices.Clone(low), slope, low), high, 2) < shifted {
		a.slope = slope
	}
	offset, left := 0.0, 0.0
	for value := range a.offsets {
		low, high, lowMean, highMean := centred(pairs, value)
		a.offsets[value] = highMean - a.slope*lowMean
		offset = math.Hypot(offset, a.offsets[value]*math.Sqrt(float64(len(low))))
		left = math.Hypot(left, floats.Distance(low, high, 2))
	}
	if a.slope == 1 && offset <= left {
		a.offsets = nil
	}
	a.miss = floats.Distance(floats.ScaleTo(low, a.slope, low), high, 2) / math.Sqrt(float64(max(len(low), 1)))
	return a
}

func (a alignment) of(values []float64) []float64 {
	if a.offsets == nil {
		return values
	}
	return floats.AddScaledTo(make([]float64, len(values)), a.offsets, a.slope, values)
}

// alignments returns a function that gives the alignment of a run's level.
func (v View) alignments(values func(ledger.Run) []float64) func(ledger.Run) alignment {
	s, found := v.Settings.Space, map[int]alignment{}
	for level := 0; s.Fidelity() >= 0 && level < int(s[s.Fidelity()].To); level++ {
		found[level] = align(v.pairs(level, values))
	}
	return func(r ledger.Run) alignment {
		if s.IsDearest(r.X) {
			return alignment{slope: 1}
		}
		return found[int(r.X[s.Fidelity()])]
	}
}

// Aligned returns the results of an output that its model learns from, and the deviations of their noise.
// A cheap result is blurred by a share of its level's miss. Fitted exactly, many of them would leave a model sure of
// details that the dear solver does not have.
func (v View) Aligned(output int) (y, noise []float64) {
	const blur = 0.2
	runs, m := linalg.Pick(v.Ledger.Observed, v.Having(output)), len(v.Settings.Outputs)
	y, noise = ledger.Results(runs, m).Column(output), ledger.Noise(runs, m).Column(output)
	values, log := ofOutput(output), v.Settings.Outputs[output].Log
	if log {
		values = func(r ledger.Run) []float64 { return []float64{math.Log(r.Y[output])} }
	}
	alignmentOf := v.alignments(values)
	blurred := slices.ContainsFunc(runs, func(r ledger.Run) bool { return alignmentOf(r).miss > 0 })
	for i, r := range runs {
		a := alignmentOf(r)
		if blurred && math.IsNaN(noise[i]) {
			noise[i] = 0 // or the difference between the levels would pass for noise
		}
		if a.offsets == nil && a.miss == 0 {
			continue
		}
		width := 1.0 // of the model's scale, in the user's units
		if y[i] = a.of(values(r))[0]; log {
			y[i] = min(max(math.Exp(y[i]), 1/array.MaxMagnitude), array.MaxMagnitude)
			width, noise[i] = y[i], noise[i]*y[i]/r.Y[output]
		}
		if noise[i] *= math.Abs(a.slope); !(noise[i] > blur*a.miss*width) && a.miss > 0 {
			noise[i] = blur * a.miss * width
		}
	}
	return y, noise
}

// AlignedField returns the values of a field that its model learns from.
func (v View) AlignedField(f int) (y [][]float64) {
	alignmentOf := v.alignments(ofField(f))
	for _, r := range linalg.Pick(v.Ledger.Observed, v.HavingField(f)) {
		y = append(y, alignmentOf(r).of(r.Fields[f]))
	}
	return y
}

// Dear returns the places, in a list of observed runs, of those at the last level.
func (v View) Dear(runs []int) []int {
	return slices.DeleteFunc(linalg.Indices(len(runs)), func(i int) bool {
		return !v.Settings.Space.IsDearest(v.Ledger.Observed[runs[i]].X)
	})
}
