package answer

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/plan"
)

// zone is where runs exceeded a limit though the safe runs gave no sign of it. A model cannot tell how far such a zone
// reaches. But runs that were not aimed at it are a sample, in which each stands for the points that are nearest to it.
type zone struct {
	runs int
	// share is the weight of those points, and modelled how much of it the model counts as exceeding.
	share, modelled float64
}

func (z zone) missed() float64 { return max(z.share-z.modelled, 0) }

// draw returns a share that the model may have missed, or added. Neighbouring runs outline a zone, so its size is known
// better than a count alone would tell.
func (z zone) draw(rng *rand.Rand) float64 {
	if z.runs == 0 {
		return 0
	}
	shape := math.Pow(float64(z.runs), 1.2)
	return z.share*distuv.Gamma{Alpha: shape, Beta: shape, Src: rng}.Rand() - z.modelled
}

// surprises returns the zone in a population.
func surprises(team *work.Team, v plan.View, p population, unforeseen []plan.Unforeseen) (z zone) {
	var surprising []int
	for _, own := range unforeseen {
		surprising = append(surprising, own.Runs...)
	}
	slices.Sort(surprising)
	surprising = slices.Compact(surprising)
	if len(surprising) == 0 {
		return z
	}
	runs, nearest := v.ToUnit(v.Points(v.Ledger.Observed)), make([]int, p.u.Rows)
	team.Tiles(p.u.Rows, 256, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			nearest[i], _ = design.Neighbour(runs, p.u.Row(i), -1)
		}
	})
	for i, run := range nearest {
		if _, found := slices.BinarySearch(surprising, run); found {
			z.share, z.modelled = z.share+p.weights[i], z.modelled+p.weights[i]*p.exceeding[i]
		}
	}
	z.runs = len(surprising)
	return z
}

// largestGap returns the most weight that a ball without a run in it holds, and the centre of that ball.
func largestGap(team *work.Team, rng *rand.Rand, v plan.View, fixed []float64) (share float64, centre []float64) {
	const points, centres = 4096, 384
	x, weights := distribution(team, rng, v, fixed, points)
	x = x.Take(design.Resample(rng, weights, points))
	dear := slices.DeleteFunc(slices.Clone(v.Ledger.Observed), func(r ledger.Run) bool {
		return !v.Settings.Space.IsDearest(r.X)
	})
	u := v.ToUnit(x)
	runs := v.ToUnit(v.Points(dear))
	shares := make([]float64, centres)
	team.For(centres, func(c int) {
		_, radius := design.Neighbour(runs, u.Row(c), -1)
		for i := range points {
			if design.SquaredDistance(u.Row(i), u.Row(c)) < radius*radius {
				shares[c] += 1.0 / points
			}
		}
	})
	best := array.Descending(shares)[0]
	return shares[best], slices.Clone(x.Row(best))
}
