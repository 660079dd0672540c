package partition

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/boundary"
	"libpalc/internal/model/cut"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/leaf"
	"libpalc/internal/model/tuning"
)

// cutter looks for splits of one node.
type cutter struct {
	*search
	points        []int
	local         gp.Data
	depth         int
	rng           *rand.Rand
	parent        gp.Hyper
	plainEvidence float64
	scanner       *cut.Scanner
	whole         float64 // the scanner's evidence without a cut
	tried         [][]bool
	found         []hypothesis
}

func newCutter(s *search, n *node, depth int) *cutter {
	c := &cutter{
		search: s, points: n.points, local: s.data.Take(n.points), depth: depth, rng: s.stream(n.points),
		parent: n.Best(leaf.IsPlain).Fit.Hyper, plainEvidence: n.Best(leaf.IsPlain).LogEvidence,
	}
	for _, o := range n.hypotheses {
		if o.split != nil {
			c.found, c.tried = append(c.found, o), append(c.tried, o.split.side)
		}
	}
	c.scanner = cut.NewScanner(c.local, cut.Grid(c.parent))
	c.whole = c.scanner.Prefixes(linalg.Indices(len(n.points)))[len(n.points)-1]
	return c
}

// quadricCuts scans random and fitted quadrics, then climbs from the best by mutation.
func (c *cutter) quadricCuts() []cut.Cut {
	const randomFeatures, rounds, mutants = 32, 4, 12
	x := c.local.X
	relevance := make([]float64, x.Cols)
	for j, length := range c.parent.KernelParams() {
		relevance[j] = math.Exp(-length)
	}
	misfit := gp.Condition(c.team, c.parent, nil, c.local).LeaveOneOut(c.team).Misses(c.local)
	for i, miss := range misfit {
		misfit[i] = math.Sqrt(miss)
	}
	features := cut.OpeningFeatures(c.rng, x, relevance, randomFeatures>>min(c.depth, 1))
	for _, curved := range []bool{false, true} {
		features = append(features, cut.Regress(c.team, x, c.local.Y, curved), cut.Regress(c.team, x, misfit, curved))
	}
	cuts := c.scanner.Scan(c.team, features)
	for round := 0; round < rounds && tuning.Mutation.On() && len(cuts) > 0 && cuts[0].LogOdds > c.whole-4 &&
		x.Cols > 1; round++ {
		parents := cut.Distinct(cuts, 0.1)
		features = features[:0]
		for i := range mutants {
			features = append(features, cut.Mutate(c.rng, x, parents[i%3%len(parents)].Feature, relevance))
		}
		cuts = cut.Sort(append(cuts, c.scanner.Scan(c.team, features)...))
	}
	return cuts
}

// splits fits both sides of the best cuts, and of cuts on the response itself, then moves the points that fit the other
// side better.
func (c *cutter) splits(cuts []cut.Cut) []hypothesis {
	const tries, relabellings = 3, 4
	cuts = cut.Distinct(cuts, 0)
	for _, candidate := range cuts[:min(len(cuts), tries-min(c.depth, 1))] {
		if candidate.LogOdds > c.whole-leaf.Contending {
			c.try(candidate.Side())
		}
	}
	// A jump shows as a gap in the response, with or without its trend.
	detrended := floats.SubTo(make([]float64, len(c.points)), c.local.Y,
		cut.Regress(c.team, c.local.X, c.local.Y, false).Values)
	for _, candidate := range c.scanner.Scan(c.team, []cut.Feature{{Values: c.local.Y, Least: 1},
		{Values: detrended, Least: 1}}) {
		if candidate.LogOdds > c.whole+2 {
			c.trySmoothed(candidate.Side())
		}
	}
	relabelled := map[*split]bool{}
	for range relabellings {
		i := slices.IndexFunc(c.found[:min(len(c.found), 2)], func(o hypothesis) bool { return !relabelled[o.split] })
		if i < 0 || !tuning.Relabelling.On() || c.found[i].logOdds() < c.plainEvidence-leaf.Contending {
			break
		}
		relabelled[c.found[i].split] = true
		c.trySmoothed(c.relabel(c.found[i].split))
	}
	return c.found
}

// trySmoothed tries labels that need not follow any surface, and then the best cut on a feature fitted to them.
func (c *cutter) trySmoothed(side []bool) {
	if !c.try(side) {
		return
	}
	for _, candidate := range c.scanner.Scan(c.team,
		[]cut.Feature{{Values: boundary.Discriminant(c.team, c.local.X, side), Least: cut.MinSide}}) {
		if candidate.LogOdds > c.whole {
			c.try(candidate.Side())
		}
	}
}

// try fits a split, and reports whether it was new.
func (c *cutter) try(side []bool) bool {
	parts := divide(c.points, side)
	if len(parts[0]) == 0 || len(parts[1]) == 0 || slices.ContainsFunc(c.tried, func(t []bool) bool {
		return cut.Difference(t, side) == 0
	}) {
		return false
	}
	c.tried = append(c.tried, side)
	if !onSphere(c.local.X) && (isContour(c.data.Take(parts[0])) || isContour(c.data.Take(parts[1]))) {
		return true
	}
	candidate := &split{side: side}
	c.team.For(2, func(i int) { candidate.children[i] = c.plain(parts[i]) })
	logPrior := logPriorSplit * float64(1+min(c.depth, 1))
	least := c.plainEvidence - leaf.Contending
	for _, o := range c.found {
		lag := 5.0
		if o.split.children[0].inherited {
			lag = outgrown
		}
		least = max(least, o.logOdds()-lag)
	}
	least -= logPrior + candidate.children[0].LogEvidence() + candidate.children[1].LogEvidence()
	if least > -1 {
		return true
	}
	candidate.boundary = boundary.Fit(c.team, c.local.X, side, least)
	if !math.IsInf(candidate.boundary.LogEvidence,
		-1) {
		c.found = append(c.found, hypothesis{logPrior: logPrior, split: candidate})
		sortHypotheses(c.found)
	}
	return true
}

// relabel moves each point that the other side's GP predicts far better than its own side does without it.
func (c *cutter) relabel(s *split) []bool {
	side := slices.Clone(s.side)
	var own [2][]float64
	var across [2][]float64
	for k, child := range s.children {
		data := c.data.Take(child.points)
		model := gp.Condition(c.team, child.Best(anyLeaf).Fit.Hyper, nil, data)
		own[k] = model.LeaveOneOut(c.team).LogDensities(data)
		across[1-k] = predictiveDensities(c.team, model, c.data.Take(s.children[1-k].points))
	}
	var seen [2]int
	for i, was := range s.side {
		k := index(was)
		if across[k][seen[k]] > own[k][seen[k]]+leaf.Near {
			side[i] = !was
		}
		seen[k]++
	}
	return side
}

// promising returns the splits whose sides are worth developing: the best, and at the root a rival.
// A fresh split lags an inherited one for want of that development, so it is allowed to lag further.
func (c *cutter) promising(splits []hypothesis, lead float64) []hypothesis {
	if len(splits) == 0 || splits[0].logOdds() < max(c.plainEvidence-leaf.Contending, lead-hopeless) {
		return nil
	}
	best := splits[0]
	lead = max(lead, best.logOdds())
	for _, o := range splits[1:] {
		unlike := 10*cut.Difference(o.split.side, best.split.side) > len(c.points)
		fresh := unlike && best.split.children[0].inherited && !o.split.children[0].inherited
		if c.depth == 0 &&
			(o.logOdds() > lead-leaf.Near || (fresh && o.logOdds() > max(c.plainEvidence, lead-outgrown))) {
			return []hypothesis{best, o}
		}
	}
	return splits[:1]
}
