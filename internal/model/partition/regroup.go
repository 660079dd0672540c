package partition

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/boundary"
	"libpalc/internal/model/cut"
	"libpalc/internal/model/leaf"
)

// regroup returns splits that reach the regions of the likeliest tree in another order.
// The greedy search cuts at the largest jump first, even where that takes a bent surface and two plain ones would do.
func (c *cutter) regroup(best hypothesis) (hypotheses []hypothesis) {
	if best.split == nil || best.split.boundary.Flat() {
		return nil
	}
	sides := bipartitions(c.points, best.regions())
	if len(sides) == 1 && best.split.boundary.Free() {
		sides = append(sides, c.flank(best.split.side, false), c.flank(best.split.side, true))
	}
	type rival struct {
		side     []bool
		boundary *boundary.Boundary
	}
	var retained []rival
	least := best.split.boundary.LogEvidence + leaf.Near
	for _, side := range sides {
		if slices.Contains(side, true) && cut.Difference(side, best.split.side) > 0 {
			if b := boundary.Fit(c.team, c.local.X, side, least); b.LogEvidence > least {
				retained = append(retained, rival{side, b})
			}
		}
	}
	slices.SortStableFunc(retained, func(a, b rival) int {
		return cmp.Compare(b.boundary.LogEvidence, a.boundary.LogEvidence)
	})
	for _, r := range retained[:min(len(retained), 2)] {
		sp, parts := &split{side: r.side, boundary: r.boundary}, divide(c.points, r.side)
		c.team.For(2, func(i int) {
			sp.children[i] = c.plain(parts[i])
			c.develop(sp.children[i], c.depth+1)
		})
		hypotheses = append(hypotheses, hypothesis{logPrior: best.logPrior, split: sp})
	}
	return hypotheses
}

// regions returns the points of each leaf of the likeliest tree under a split.
func (o hypothesis) regions() (regions [][]int) {
	for _, child := range o.split.children {
		if best := child.hypotheses[0]; best.split != nil {
			regions = append(regions, best.regions()...)
		} else {
			regions = append(regions, child.points)
		}
	}
	return regions
}

// bipartitions returns the side of each point, for every way of dividing up to five regions in two.
func bipartitions(points []int, regions [][]int) (sides [][]bool) {
	for chosen := 1; chosen < 1<<(len(regions)-1) && len(regions) <= 5; chosen++ {
		side := make([]bool, len(points))
		for i, point := range points {
			side[i] = chosen>>slices.IndexFunc(regions, func(r []int) bool { return slices.Contains(r, point) })&1 == 1
		}
		sides = append(sides, side)
	}
	return sides
}

// flank marks the most points of one side that a plane cuts off from all of the other: one edge of a corner.
func (c *cutter) flank(side []bool, of bool) (best []bool) {
	x, most := c.local.X, cut.MinSide
	direction := make([]float64, x.Cols)
	for step := range 2*x.Cols + 300 {
		trial := make([]float64, x.Cols)
		if step < 2*x.Cols {
			trial[step/2] = float64(1 - step%2*2)
		} else {
			copy(trial, direction)
			trial[c.rng.IntN(x.Cols)] += floats.Norm(direction, 2) * c.rng.NormFloat64() *
				math.Pow(0.03, c.rng.Float64())
		}
		heights, edge := x.Apply(trial), math.Inf(-1)
		for i, height := range heights {
			if side[i] != of {
				edge = max(edge, height)
			}
		}
		beyond := slices.DeleteFunc(linalg.Indices(x.Rows), func(i int) bool { return heights[i] <= edge })
		if len(beyond) > most {
			direction = trial
			most = len(beyond)
			best = make([]bool, x.Rows)
			for _, i := range beyond {
				best[i] = true
			}
		}
	}
	return best
}
