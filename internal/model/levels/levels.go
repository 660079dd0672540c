// Package levels puts the results of cheap solvers on the scale of the dear one, and leaves out those that would
// mislead. The level is then one more input of the model, so all levels share their fronts and kinks.
//
// A level is judged on pairs: its result and the dear solver's at one point. Where it was not run at such a point, a
// model of its own runs stands in.
package levels

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
	"libpalc/internal/model/transform"
)

const (
	// FewestPairs judge a level.
	FewestPairs = 5
	// leastAgreement is the correlation with the last level below which a level is dropped.
	leastAgreement = 0.7
	// earlyAgreement is the correlation with which a level is used on fewer pairs, where chance often gives more.
	earlyAgreement = 0.9
)

// Runs are those of one output.
type Runs struct {
	// X has the points without their levels, and Levels has those. Last is the dear one.
	X      linalg.Matrix
	Levels []int
	Last   int
	transform.Results
	// Given counts the runs up to the end of the user's tables and of the opening design.
	Given int
}

// StandIn predicts, at some points, what the solver of some runs gives. It returns nil for a point where it cannot say.
type StandIn func(runs []int, x linalg.Matrix) [][]float64

// Level is what is known of a cheap one.
type Level struct {
	// Agreement is the size of its correlation with the last, or NaN if that is not known.
	Agreement float64
	// Used means that the model learns from it.
	Used bool
	line line
}

// Dropped reports whether a level with some agreement is known to mislead.
func Dropped(agreement float64) bool { return agreement < leastAgreement }

// pair is a cheap level's values and the last level's, at one point.
type pair struct{ cheap, dear []float64 }

func (r Runs) at(level, n int) []int {
	return slices.DeleteFunc(linalg.Indices(n), func(run int) bool { return r.Levels[run] != level })
}

// pairs returns those of a level for each of some dear runs. Where it was not run, the cheap half is nil.
func (r Runs) pairs(level int, dear []int) []pair {
	cheap := map[string][]float64{}
	for _, run := range r.at(level, len(r.Y)) {
		cheap[design.Cell(r.X.Row(run))] = r.Y[run]
	}
	pairs := make([]pair, len(dear))
	for k, run := range dear {
		pairs[k] = pair{cheap[design.Cell(r.X.Row(run))], r.Y[run]}
	}
	return pairs
}

func whole(pairs []pair) []pair {
	return slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return p.cheap == nil })
}

// opening returns how many runs a stand-in looks at: the given ones, and as many more as it takes to judge a level.
// Later runs must not move the line, or every stage of the model would have to be gone through again.
func (r Runs) opening(level int) int {
	n := r.Given
	for n < len(r.Y) && (len(r.at(r.Last, n)) < FewestPairs || len(r.at(level, n)) < FewestPairs) {
		n++
	}
	return n
}

// Judge returns each cheap level.
func Judge(r Runs, standIn StandIn) []Level {
	levels := make([]Level, r.Last)
	for level := range levels {
		levels[level] = r.judge(level, standIn)
	}
	return levels
}

func (r Runs) judge(level int, standIn StandIn) Level {
	pairs := whole(r.pairs(level, r.at(r.Last, len(r.Y))))
	fitted := pairs[:min(len(pairs), FewestPairs+1)]
	n := r.opening(level)
	dear, cheap := r.at(r.Last, n), r.at(level, n)
	if len(pairs) < FewestPairs && len(cheap) > len(pairs) && len(dear) > len(pairs) {
		pairs = r.pairs(level, dear)
		for k, values := range standIn(cheap, r.X.Take(dear)) {
			if pairs[k].cheap == nil {
				pairs[k].cheap = values
			}
		}
		pairs = whole(pairs)
		fitted = pairs
	}
	l := Level{Agreement: math.NaN(), line: fitLine(fitted, r.Kinds)}
	switch {
	case len(pairs) >= FewestPairs:
		l.Agreement = agreement(pairs, r.Kinds)
		l.Used = !Dropped(l.Agreement)
	case l.line.fitted:
		l.Used = !(agreement(pairs, r.Kinds) < earlyAgreement)
	default:
		l.Used = alike(pairs) || len(dear) == 0
	}
	return l
}

// alike reports whether a few pairs have about the same values.
func alike(pairs []pair) bool {
	gap, size := 0.0, 0.0
	for _, p := range pairs {
		for v, value := range p.dear {
			if !math.IsNaN(value + p.cheap[v]) {
				gap, size = math.Hypot(gap, value-p.cheap[v]), math.Hypot(size, value)
			}
		}
	}
	return len(pairs) > 0 && gap <= size/2
}

// Align returns the runs that the model learns from, and their results on the scale of the last level.
// A cheap number is blurred by a share of its level's miss. Fitted exactly, many of them would leave a model sure of
// details that the dear solver does not have.
func Align(r Runs, levels []Level) (kept []int, aligned transform.Results) {
	const blur = 0.2
	kept = slices.DeleteFunc(linalg.Indices(len(r.Y)), func(run int) bool {
		return r.Levels[run] != r.Last && !levels[r.Levels[run]].Used
	})
	aligned = r.Take(kept)
	isNumber := len(r.Y) > 0 && len(r.Y[0]) == 1
	blurred := isNumber && slices.ContainsFunc(levels, func(l Level) bool { return l.Used && l.line.miss > 0 })
	for i, run := range kept {
		noise := slices.Clone(aligned.Noise[i])
		if blurred && noise == nil {
			noise = []float64{0} // or the difference between the levels would pass for noise
		}
		if r.Levels[run] != r.Last {
			line := levels[r.Levels[run]].line
			aligned.Y[i] = line.apply(aligned.Y[i])
			for kind := 0; kind < len(noise) && line.offsets != nil; kind++ {
				noise[kind] *= math.Abs(line.slopes[kind])
			}
			if blurred {
				noise[0] = max(noise[0], blur*line.miss)
			}
		}
		aligned.Noise[i] = noise
	}
	return kept, aligned
}

// Same reports whether two judgements give the same results to the model.
func Same(a, b []Level) bool {
	return slices.EqualFunc(a, b, func(a, b Level) bool {
		return a.Used == b.Used && a.line.miss == b.line.miss && floats.Same(a.line.slopes, b.line.slopes) &&
			floats.Same(a.line.offsets, b.line.offsets)
	})
}
