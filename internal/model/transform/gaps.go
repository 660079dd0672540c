package transform

import (
	"math"
	"slices"
	"sort"

	"libpalc/internal/model/tuning"
)

// Gaps is an increasing, piecewise linear map that draws far results in, such as the huge number that a solver
// returns where it fails. It leaves the bulk of the results alone. The zero Gaps is the identity.
type Gaps struct {
	Open, Closed []float64 // the knots, before and after
	Low, High    float64   // the ends of the bulk
}

// These are in widths of the bulk.
const (
	farAway = 20.0 // the least gap that is closed
	margin  = 1.5  // how far the identity goes on, so that a prediction a little past the bulk stays there
	landing = 4.0  // where the nearest far result lands
)

// FindGaps returns the map for these results. The bulk is the narrowest set that holds over half of the
// different values, and is set off by gaps. A tail of many decades is no bulk: that is the foot of a peak.
func FindGaps(y []float64) Gaps {
	const fewest, leastBody = 4, 0.02
	sorted := slices.Compact(slices.Sorted(slices.Values(y)))
	n := len(sorted)
	least, bulk := max(n/2+1, fewest), sorted
	// The bulk holds the median, so only a gap that is wide against its distance from there can end it.
	ends := func(step int) (ends []int) {
		for i := n / 2; i >= 0 && i < n; i += step {
			if i+step < 0 || i+step == n ||
				math.Abs(sorted[i+step]-sorted[i]) > farAway*math.Abs(sorted[i]-sorted[n/2]) {
				ends = append(ends, i)
			}
		}
		return ends
	}
	for _, lo := range ends(-1) {
		for _, hi := range ends(1) {
			count, width := hi+1-lo, sorted[hi]-sorted[lo]
			setOff := (lo == 0 || sorted[lo]-sorted[lo-1] > farAway*width) &&
				(hi == n-1 || sorted[hi+1]-sorted[hi] > farAway*width)
			solid := sorted[hi-count/4]-sorted[lo+count/4] > leastBody*width && width > 1e-9*math.Abs(sorted[lo])
			if setOff && solid && count >= least && count < len(bulk) {
				bulk = sorted[lo : hi+1]
			}
		}
	}
	if len(bulk) == n || !tuning.Gaps.On() {
		return Gaps{}
	}
	g := Gaps{Low: bulk[0], High: bulk[len(bulk)-1]}
	first, _ := slices.BinarySearch(sorted, g.Low)
	below := slices.Clone(sorted[:first])
	slices.Reverse(below)
	g.addSide(g.Low, g.Low-g.High, below)
	slices.Reverse(g.Open)
	slices.Reverse(g.Closed)
	g.addSide(g.High, g.High-g.Low, sorted[first+len(bulk):])
	return g
}

// addSide adds the knots from one edge of the bulk outwards. width is signed, and far is in order of distance.
func (g *Gaps) addSide(edge, width float64, far []float64) {
	add := func(open, closed float64) { g.Open, g.Closed = append(g.Open, open), append(g.Closed, closed) }
	add(edge+margin*width, edge+margin*width)
	if len(far) == 0 {
		return
	}
	// The far results keep their shape, shrunk to the bulk's width if they are wider.
	near := far[0]
	own := math.Copysign(max(math.Abs(far[len(far)-1]-near), math.Abs(width), 1e-9*math.Abs(near)), width)
	lead := min(1, (near-edge)/own/2)
	add(near-lead*own, edge+(landing-lead)*width)
	add(near, edge+landing*width)
	add(near+own, edge+(landing+1)*width)
}

// Fits reports whether results have gaps of the kind that g closes, and stay above any floor.
func (g Gaps) Fits(y []float64) bool {
	found := FindGaps(y)
	if g.isFloor() {
		return len(found.Open) == 0 && slices.Min(y) > g.Open[1]
	}
	if g.isTails() {
		return len(found.Open) == 0
	}
	return len(found.Open) == len(g.Open)
}

// Far reports whether a result lies across a gap.
func (g Gaps) Far(y float64) bool {
	width := g.High - g.Low
	return len(g.Open) > 0 && !g.isFloor() && (y > g.High+farAway*width || y < g.Low-farAway*width)
}

func (g Gaps) close(y float64) float64 {
	closed, _ := interpolate(g.Open, g.Closed, y)
	return closed
}

func (g Gaps) open(closed float64) (y, slope float64) { return interpolate(g.Closed, g.Open, closed) }

// interpolate joins the knots by straight lines, and continues the outermost.
func interpolate(from, to []float64, x float64) (y, slope float64) {
	if len(from) == 0 {
		return x, 1
	}
	i := sort.SearchFloat64s(from[1:len(from)-1], x)
	slope = (to[i+1] - to[i]) / (from[i+1] - from[i])
	if x-from[i] > from[i+1]-x {
		i++ // from the nearer knot, so that nothing cancels
	}
	return to[i] + slope*(x-from[i]), slope
}
