package acquire

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
)

// Rule says how a point is chosen.
type Rule struct {
	// Variance takes the candidate with the largest variance (ALM), not the largest score (ALC).
	Variance bool
	// Global first picks the region with the largest integrated variance. The first aim's regions count,
	// and its model must have one member.
	Global bool
	// Cost is nil, or gives that of a run at a point, by which its merit is divided.
	Cost func(x []float64) float64
}

// Choose returns the indices of q candidates. The running points, and each choice, count as
// observed for the choices after them: a GP's variance does not depend on the value that comes back.
func Choose(team *work.Team, aims []Aim, rule Rule, candidates, running linalg.Matrix, q int) []int {
	kept, states := linalg.Indices(candidates.Rows), make([]*greedy, len(aims))
	for k, aim := range aims {
		if rule.Variance && !rule.Global {
			aim.Reference = Reference{X: linalg.New(0, candidates.Cols)}
		}
		targets := aim.Model.Route(team, aim.Reference.X).Posterior(team)
		if k == 0 && rule.Global && q == 1 && running.Rows == 0 {
			kept = inNeediestRegion(team, aim.Model, candidates, targets, aim.Reference.Weights)
		}
		states[k] = newGreedy(team, aim.Model, linalg.Stack(running, candidates.Take(kept)), targets,
			aim.Reference.Weights, running.Rows+q > 1)
		targets.Release()
	}
	observe := func(point int) { team.For(len(states), func(k int) { states[k].observe(team, point) }) }
	for i := range running.Rows {
		observe(i)
	}
	chosen := make([]int, q)
	for i := range chosen {
		merit := make([]float64, running.Rows+len(kept))
		for k, state := range states {
			floats.AddScaled(merit, aims[k].Weight, state.merit(rule))
		}
		rule.perCost(merit[running.Rows:], candidates.Take(kept))
		best := states[0].best(rule, merit)
		chosen[i] = kept[best-running.Rows]
		if i < q-1 {
			observe(best)
		}
	}
	return chosen
}

// inNeediestRegion is the global search. Done before any scoring, it saves the work on the other regions.
func inNeediestRegion(
	team *work.Team, model mixture.Model, candidates linalg.Matrix, targets *mixture.Posterior, weights []float64,
) []int {
	numbers := map[*gp.Model]int{}
	regions := model.Route(team, candidates).Leaves(numbers)
	neediest := neediest(regions, nil, targets.Leaves(numbers), weights, targets.Variance)
	return slices.DeleteFunc(linalg.Indices(candidates.Rows), func(i int) bool { return regions[i] != neediest })
}

// neediest returns the region with the largest integrated variance, among those with a candidate not yet used.
func neediest(regions []int, used []bool, targetRegions []int, weights, variance []float64) int {
	need := map[int]float64{}
	for s, region := range targetRegions {
		need[region] += weights[s] * variance[s]
	}
	best := -1
	for i, region := range regions {
		if (used == nil || !used[i]) && (best < 0 || need[region] > need[best]) {
			best = region
		}
	}
	return best
}

// greedy is the joint covariance of some points and the reference, updated as points are observed.
type greedy struct {
	toTargets, among        linalg.Matrix
	variance, noise         []float64
	targetVariance, weights []float64
	regions, targetRegions  []int
	used                    []bool
}

func newGreedy(
	team *work.Team, model mixture.Model, x linalg.Matrix, targets *mixture.Posterior, weights []float64, updates bool,
) *greedy {
	routed, numbers := model.Route(team, x), map[*gp.Model]int{}
	g := &greedy{
		toTargets: linalg.Borrow(x.Rows, len(weights)), variance: make([]float64, x.Rows),
		noise:          make([]float64, x.Rows),
		targetVariance: slices.Clone(targets.Variance), weights: weights, used: make([]bool, x.Rows),
		regions: routed.Leaves(numbers), targetRegions: targets.Leaves(numbers),
	}
	var all *mixture.Posterior
	if updates {
		all, g.among = routed.Posterior(team), linalg.New(x.Rows, x.Rows)
		defer all.Release()
	}
	team.Tiles(x.Rows, mixture.Tile, func(lo, hi int) {
		posterior := routed.Slice(lo, hi).Posterior(team)
		defer posterior.Release()
		copy(g.variance[lo:], posterior.Variance)
		copy(g.noise[lo:], posterior.Noise)
		fill := func(dst linalg.Matrix, other *mixture.Posterior) {
			c, scale := posterior.Covariance(team, other)
			defer c.Release()
			for i := range c.Rows {
				floats.ScaleTo(dst.Row(lo+i), scale, c.Row(i))
			}
		}
		fill(g.toTargets, targets)
		if updates {
			fill(g.among, all)
		}
	})
	return g
}

// observe conditions on point p: cov(x, s) −= cov(x, p)·cov(p, s)/(var(p) + noise(p)).
func (g *greedy) observe(team *work.Team, p int) {
	team.Check()
	g.used[p] = true
	among := g.among.Row(p)
	toTargets := g.toTargets.Row(p)
	total := g.variance[p] + g.noise[p]
	for s, c := range toTargets {
		g.targetVariance[s] = max(g.targetVariance[s]-c*c/total, 0)
	}
	for i, c := range among {
		if g.used[i] || c == 0 {
			continue
		}
		limit := math.Sqrt(g.variance[i] * total) // rounding must not push a correlation past 1
		c = max(-limit, min(c, limit))
		g.variance[i] = max(g.variance[i]-c*c/total, 0)
		floats.AddScaled(g.toTargets.Row(i), -c/total, toTargets)
		floats.AddScaled(g.among.Row(i), -c/total, among)
	}
}

func (g *greedy) merit(rule Rule) []float64 {
	if rule.Variance {
		return g.variance
	}
	merit := g.toTargets.WeightedSquares(g.weights)
	for i := range merit {
		merit[i] /= g.variance[i] + g.noise[i]
	}
	return merit
}

func (g *greedy) best(rule Rule, merit []float64) int {
	region, best := -1, -1
	if rule.Global {
		region = neediest(g.regions, g.used, g.targetRegions, g.weights, g.targetVariance)
	}
	for i := range merit {
		if !g.used[i] && (region < 0 || g.regions[i] == region) && (best < 0 || merit[i] > merit[best]) {
			best = i
		}
	}
	return best
}

func (r Rule) perCost(merit []float64, x linalg.Matrix) {
	for i := 0; i < x.Rows && r.Cost != nil; i++ {
		merit[i] /= r.Cost(x.Row(i))
	}
}
