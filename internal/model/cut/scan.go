// Package cut finds the thresholds on features that best divide a set of observations.
package cut

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
)

// Scanner scores every threshold on a feature at once. With the points sorted by the feature, the
// Cholesky factor of the kernel matrix holds the factor of every prefix; the reverse order gives
// the suffixes. A small grid of kernels stands in for the hyperparameters.
type Scanner struct {
	data      gp.Data
	kernels   []float64 // simd.Pad interleaved matrices
	constants []float64 // gp.EvidenceConstant of each size
}

// Grid returns the parent's fit, and Matérn kernels with its lengths, or their geometric mean, stretched.
func Grid(parent gp.Hyper) []gp.Hyper {
	own := parent.KernelParams()
	even := linalg.Filled(len(own), floats.Sum(own)/float64(len(own)))
	matern := kernel.Kernel{Family: kernel.Matern52, Terms: parent.Kernel.Terms}
	grid := []gp.Hyper{parent}
	for _, g := range []struct {
		lengths        []float64
		stretch, noise float64
	}{{own, 0.6, 1e-3}, {own, 3, 1e-5}, {own, 9, 1e-6}, {even, 1, 1e-4}, {even, 4, 1e-5}, {even, 16, 1e-6},
		{own, 3, 3e-2}} {
		lengths, prior := slices.Clone(g.lengths), kernel.LengthPrior(len(own))
		for j, u := range lengths {
			lengths[j] = prior.Whiten(g.stretch * prior.Value(u))
		}
		grid = append(grid, gp.NewHyper(matern, lengths, g.noise))
	}
	return grid
}

// NewScanner returns the scanner of data, with simd.Pad kernels.
func NewScanner(data gp.Data, grid []gp.Hyper) *Scanner {
	n := len(data.Y)
	s := &Scanner{data: data, kernels: make([]float64, simd.Pad*n*n), constants: make([]float64, n+1)}
	for size := 1; size <= n; size++ {
		s.constants[size] = gp.EvidenceConstant(size)
	}
	matrix := linalg.Borrow(n, n)
	defer matrix.Release()
	for lane, hyper := range grid {
		points := hyper.Embed(data.X)
		hyper.Kernel.Cross(matrix, points, points)
		noise := hyper.Noise(data)
		for i := range n {
			matrix.Row(i)[i] += max(noise.At(data, i, 1), noise.Constant, 1e-9)
			for j, value := range matrix.Row(i) {
				s.kernels[simd.Pad*(i*n+j)+lane] = value
			}
		}
	}
	return s
}

// Prefixes returns the log evidence of the first 1, 2, … points in the given order, averaged over the grid.
func (s *Scanner) Prefixes(order []int) []float64 {
	n := len(order)
	scratch, lanes := linalg.Borrow(simd.PrefixScratch(n)/simd.Pad+1, simd.Pad), linalg.Borrow(n, simd.Pad)
	defer scratch.Release()
	defer lanes.Release()
	simd.Prefixes(s.kernels, order, s.data.Y, s.data.LeastVariance, scratch.Data, lanes.Data)
	evidence := make([]float64, n)
	for i := range evidence {
		top, sum := floats.Max(lanes.Row(i)), 0.0
		for _, value := range lanes.Row(i) {
			if value > top-20 {
				sum += math.Exp(value - top)
			}
		}
		evidence[i] = top + math.Log(sum/simd.Pad) + s.constants[i+1]
	}
	return evidence
}

// Cut is the best threshold on a feature.
type Cut struct {
	Feature
	Threshold float64
	LogOdds   float64
	RoughSide int // the side with less evidence per point
}

// Side returns whether each point lies above the threshold.
func (c Cut) Side() []bool {
	side := make([]bool, len(c.Values))
	for i, value := range c.Values {
		side[i] = value > c.Threshold
	}
	return side
}

// MinSide is the fewest points that a cut on a smooth feature leaves on a side.
const MinSide = 3

// best returns the likeliest cut on f. Its prior grows with the gap's share of the feature's range, and tied values are
// never cut.
func (s *Scanner) best(f Feature) Cut {
	n := len(f.Values)
	order := linalg.Indices(n)
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(f.Values[a], f.Values[b]), a-b) })
	sorted, below := linalg.Pick(f.Values, order), s.Prefixes(order)
	slices.Reverse(order)
	above := s.Prefixes(order)
	best, span := Cut{Feature: f, LogOdds: math.Inf(-1)}, sorted[n-1]-sorted[0]
	for size := f.Least; size <= n-f.Least; size++ {
		gap, low, high := sorted[size]-sorted[size-1], below[size-1], above[n-size-1]
		if gap <= 1e-6*span {
			continue
		}
		if odds := f.logPrior + math.Log(gap/span)/2 + low + high; odds > best.LogOdds {
			best.LogOdds, best.Threshold = odds, sorted[size]-gap/2
			best.RoughSide = index(high/float64(n-size) < low/float64(size))
		}
	}
	return best
}

// Scan returns the best cut of each feature that has one, likeliest first.
func (s *Scanner) Scan(team *work.Team, features []Feature) []Cut {
	cuts := make([]Cut, len(features))
	team.For(len(features), func(i int) { cuts[i] = s.best(features[i]) })
	return Sort(slices.DeleteFunc(cuts, func(c Cut) bool { return math.IsInf(c.LogOdds, -1) }))
}

// Sort puts the likeliest cuts first.
func Sort(cuts []Cut) []Cut {
	slices.SortStableFunc(cuts, func(a, b Cut) int { return cmp.Compare(b.LogOdds, a.LogOdds) })
	return cuts
}

// Distinct drops each cut whose sides differ from a likelier one's in no more than the given share of the points.
func Distinct(cuts []Cut, share float64) (kept []Cut) {
	const mostKept = 4
	for _, c := range cuts {
		side := c.Side()
		if !slices.ContainsFunc(kept, func(k Cut) bool {
			return float64(Difference(k.Side(), side)) <= share*float64(len(side))
		}) {
			kept = append(kept, c)
		}
		if len(kept) == mostKept {
			break
		}
	}
	return kept
}

// Difference counts the points that two splits place differently, whichever side each calls true.
func Difference(a, b []bool) (count int) {
	for i := range a {
		count += index(a[i] != b[i])
	}
	return min(count, len(a)-count)
}

func index(side bool) int {
	if side {
		return 1
	}
	return 0
}
