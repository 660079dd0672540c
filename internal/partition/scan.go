package partition

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/gp"
	"libpalc/internal/kernel"
	"libpalc/internal/linalg"
	"libpalc/internal/simd"
	"libpalc/internal/work"
)

// scanner scores every threshold on a field at once. With the points sorted by the field, the
// Cholesky factor of the kernel matrix holds the factor of every prefix; the reverse order gives
// the suffixes. A small grid of kernels stands in for the hyperparameters.
type scanner struct {
	data      gp.Data
	kernels   []float64 // simd.Pad interleaved matrices
	constants []float64 // gp.EvidenceConstant of each size
}

// scanGrid returns the parent's fit, and Matérn kernels with its lengths, or their geometric mean, stretched.
func scanGrid(parent gp.Hyper) []gp.Hyper {
	own := parent.KernelParams()
	even := linalg.Filled(len(own), floats.Sum(own)/float64(len(own)))
	matern := kernel.Kernel{Family: kernel.Matern52, Terms: parent.Kernel.Terms}
	grid := []gp.Hyper{parent}
	for _, g := range []struct {
		lengths        []float64
		stretch, noise float64
	}{{own, 0.6, 1e-3}, {own, 3, 1e-5}, {own, 9, 1e-6}, {even, 1, 1e-4}, {even, 4, 1e-5}, {even, 16, 1e-6}, {own, 3, 3e-2}} {
		lengths, prior := slices.Clone(g.lengths), kernel.LengthPrior(len(own))
		for j, u := range lengths {
			lengths[j] = prior.Whiten(g.stretch * prior.Value(u))
		}
		grid = append(grid, gp.NewHyper(matern, lengths, g.noise))
	}
	return grid
}

func newScanner(data gp.Data, grid []gp.Hyper) *scanner {
	n := len(data.Y)
	s := &scanner{data: data, kernels: make([]float64, simd.Pad*n*n), constants: make([]float64, n+1)}
	for size := 1; size <= n; size++ {
		s.constants[size] = gp.EvidenceConstant(size)
	}
	matrix := linalg.Borrow(n, n)
	defer matrix.Release()
	for lane, hyper := range grid {
		points := hyper.Embed(data.X)
		hyper.Kernel.Cross(matrix, points, points)
		noise, _ := hyper.Noise()
		for i := range n {
			matrix.Row(i)[i] += max(noise, 1e-9) + data.OwnNoise(i)
			for j, value := range matrix.Row(i) {
				s.kernels[simd.Pad*(i*n+j)+lane] = value
			}
		}
	}
	return s
}

// prefixes returns the log evidence of the first 1, 2, … points in the given order, averaged over the grid.
func (s *scanner) prefixes(order []int) []float64 {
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

// cut is the best threshold on a field.
type cut struct {
	field
	threshold float64
	logOdds   float64
	roughSide int // the side with less evidence per point
}

func (c cut) side() []bool {
	side := make([]bool, len(c.values))
	for i, value := range c.values {
		side[i] = value > c.threshold
	}
	return side
}

// minSide is the fewest points that a cut on a smooth field leaves on a side.
const minSide = 3

// best returns the likeliest cut on f. Its prior grows with the gap's share of the field's range, and tied values are never cut.
func (s *scanner) best(f field) cut {
	n := len(f.values)
	order := linalg.Indices(n)
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(f.values[a], f.values[b]), a-b) })
	sorted, below := linalg.Pick(f.values, order), s.prefixes(order)
	slices.Reverse(order)
	above := s.prefixes(order)
	best, span := cut{field: f, logOdds: math.Inf(-1)}, sorted[n-1]-sorted[0]
	for size := f.least; size <= n-f.least; size++ {
		gap, low, high := sorted[size]-sorted[size-1], below[size-1], above[n-size-1]
		if gap <= 1e-6*span {
			continue
		}
		if odds := f.logPrior + math.Log(gap/span)/2 + low + high; odds > best.logOdds {
			best.logOdds, best.threshold = odds, sorted[size]-gap/2
			best.roughSide = index(high/float64(n-size) < low/float64(size))
		}
	}
	return best
}

// scan returns the best cut of each field that has one, likeliest first.
func (s *scanner) scan(pool *work.Pool, fields []field) []cut {
	cuts := make([]cut, len(fields))
	pool.For(len(fields), func(i int) { cuts[i] = s.best(fields[i]) })
	return sortCuts(slices.DeleteFunc(cuts, func(c cut) bool { return math.IsInf(c.logOdds, -1) }))
}

func sortCuts(cuts []cut) []cut {
	slices.SortStableFunc(cuts, func(a, b cut) int { return cmp.Compare(b.logOdds, a.logOdds) })
	return cuts
}
