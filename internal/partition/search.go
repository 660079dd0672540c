package partition

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/boundary"
	"libpalc/internal/gp"
	"libpalc/internal/kernel"
	"libpalc/internal/linalg"
	"libpalc/internal/tune"
	"libpalc/internal/work"
)

// search looks for explanations of the data.
type search struct {
	pool     *work.Pool
	data     gp.Data
	families []kernel.Family
	seed     uint64
}

var (
	maxDepth      = tune.I("depth", 3)
	logPriorSplit = tune.F("pSplit", -1)
	// hopeful is how far, in nats, a split may lag and still be developed: its sides may split again.
	hopeful = tune.F("hopeful", 6)
)

// stream returns random numbers that depend on the seed and the points alone, not on the order of work.
func (s *search) stream(points []int) *rand.Rand {
	hash := fnv.New64a()
	fmt.Fprint(hash, points)
	return rand.New(rand.NewPCG(s.seed, hash.Sum64()))
}

// develop adds to a plain node every richer explanation: bent GPs, gated GPs and splits.
func (s *search) develop(n *node, depth int) {
	if n.inherited {
		n.add(s.plain(n.points).options...)
	}
	if depth >= maxDepth || len(n.points) < tune.I("minNode", 10) {
		s.bend(n)
		s.rotate(n)
		return
	}
	c := newCutter(s, n, depth)
	var splits []option
	cuts := c.quadricCuts()
	s.pool.For(2, func(i int) {
		if i == 0 {
			splits = c.splits(cuts)
			return
		}
		s.bend(n)
		s.rotate(n)
		if depth <= tune.I("gateDepth", 1) && len(cuts) > 0 && cuts[0].logOdds > c.whole-tune.F("gateHope", 6) {
			s.gate(n, distinct(cuts, tune.F("gateApart", 0.15)))
		}
	})
	var children []*node
	for _, o := range c.promising(splits, n.logEvidence()) {
		children = append(children, o.split.children[:]...)
	}
	s.pool.For(len(children), func(i int) { s.develop(children[i], depth+1) })
	n.add(splits...) // this also sorts the inherited splits again
	if depth == 0 && tune.I("regroup", 1) > 0 {
		n.add(c.regroup(n.options[0])...)
	}
}

// promising returns the splits whose sides are worth developing: the best, and at the root a rival.
// A fresh split lags an inherited one for want of that development, so it is allowed to lag further.
func (c *cutter) promising(splits []option, lead float64) []option {
	if len(splits) == 0 || splits[0].logOdds() < max(c.plainEvidence-hopeful, lead-tune.F("hopeless", 30)) {
		return nil
	}
	best := splits[0]
	lead = max(lead, best.logOdds())
	for _, o := range splits[1:] {
		unlike := 10*difference(o.split.side, best.split.side) > len(c.points)
		outgrown := unlike && best.split.children[0].inherited && !o.split.children[0].inherited
		if c.depth == 0 && (o.logOdds() > lead-tune.F("second", 3) || (outgrown && o.logOdds() > max(c.plainEvidence, lead-tune.F("outgrown", 20)))) {
			return []option{best, o}
		}
	}
	return splits[:1]
}

// distinct drops each cut whose sides differ from a likelier one's in no more than the given share of the points.
func distinct(cuts []cut, share float64) (kept []cut) {
	for _, c := range cuts {
		side := c.side()
		if !slices.ContainsFunc(kept, func(k cut) bool { return float64(difference(k.side(), side)) <= share*float64(len(side)) }) {
			if kept = append(kept, c); len(kept) == 4 {
				break
			}
		}
	}
	return kept
}

// difference counts the points that two splits place differently, whichever side each calls true.
func difference(a, b []bool) (count int) {
	for i := range a {
		count += index(a[i] != b[i])
	}
	return min(count, len(a)-count)
}

// cutter looks for splits of one node.
type cutter struct {
	*search
	points        []int
	local         gp.Data
	depth         int
	rng           *rand.Rand
	parent        gp.Hyper
	plainEvidence float64
	scanner       *scanner
	whole         float64 // the scanner's evidence without a cut
	tried         [][]bool
	found         []option
}

func newCutter(s *search, n *node, depth int) *cutter {
	c := &cutter{
		search: s, points: n.points, local: s.data.Take(n.points), depth: depth, rng: s.stream(n.points),
		parent: n.bestLeaf(isPlain).fit.Hyper, plainEvidence: n.bestLeaf(isPlain).logEvidence,
	}
	for _, o := range n.options {
		if o.split != nil {
			c.found, c.tried = append(c.found, o), append(c.tried, o.split.side)
		}
	}
	c.scanner = newScanner(c.local, scanGrid(c.parent))
	c.whole = c.scanner.prefixes(linalg.Indices(len(n.points)))[len(n.points)-1]
	return c
}

// quadricCuts scans random and fitted quadrics, then climbs from the best by mutation.
func (c *cutter) quadricCuts() []cut {
	x := c.local.X
	relevance := make([]float64, x.Cols)
	for j, length := range c.parent.KernelParams() {
		relevance[j] = math.Exp(-length)
	}
	predicted, _ := gp.Condition(c.pool, c.parent, nil, c.local).LeaveOneOut(c.pool)
	misfit := make([]float64, x.Rows)
	for i, y := range c.local.Y {
		misfit[i] = math.Sqrt(math.Abs(y - predicted[i]))
	}
	fields := openingFields(c.rng, x, relevance, tune.I("fields", 32)>>min(c.depth, 1))
	for _, curved := range []bool{false, true} {
		fields = append(fields, regress(c.pool, x, c.local.Y, curved), regress(c.pool, x, misfit, curved))
	}
	cuts := c.scanner.scan(c.pool, fields)
	for round := 0; round < tune.I("mutRounds", 4) && len(cuts) > 0 && cuts[0].logOdds > c.whole-tune.F("mutHope", 4) && x.Cols > 1; round++ {
		parents := distinct(cuts, 0.1)
		fields = fields[:0]
		for i := range tune.I("mutants", 12) {
			fields = append(fields, mutate(c.rng, x, parents[i%3%len(parents)].field, relevance))
		}
		cuts = sortCuts(append(cuts, c.scanner.scan(c.pool, fields)...))
	}
	return cuts
}

// splits fits both sides of the best cuts, and of cuts on the response itself, then moves the points that fit the other side better.
func (c *cutter) splits(cuts []cut) []option {
	for _, candidate := range distinct(cuts, 0)[:min(len(distinct(cuts, 0)), tune.I("tryCuts", 3)-min(c.depth, 1))] {
		if candidate.logOdds > c.whole-tune.F("cutHope", 6) {
			c.try(candidate.side())
		}
	}
	// A jump shows as a gap in the response, with or without its trend.
	detrended := floats.SubTo(make([]float64, len(c.points)), c.local.Y, regress(c.pool, c.local.X, c.local.Y, false).values)
	for _, candidate := range c.scanner.scan(c.pool, []field{{values: c.local.Y, least: 1}, {values: detrended, least: 1}}) {
		if candidate.logOdds > c.whole+tune.F("yHope", 2) {
			c.trySmoothed(candidate.side())
		}
	}
	relabelled := map[*split]bool{}
	for range tune.I("relabel", 4) {
		i := slices.IndexFunc(c.found[:min(len(c.found), 2)], func(o option) bool { return !relabelled[o.split] })
		if i < 0 || c.found[i].logOdds() < c.plainEvidence-hopeful {
			break
		}
		relabelled[c.found[i].split] = true
		c.trySmoothed(c.relabel(c.found[i].split))
	}
	return c.found
}

// trySmoothed tries labels that need not follow any surface, and then the best cut on a field fitted to them.
func (c *cutter) trySmoothed(side []bool) {
	if !c.try(side) {
		return
	}
	for _, candidate := range c.scanner.scan(c.pool, []field{{values: boundary.Field(c.pool, c.local.X, side), least: minSide}}) {
		if candidate.logOdds > c.whole {
			c.try(candidate.side())
		}
	}
}

// try fits a split, and reports whether it was new.
func (c *cutter) try(side []bool) bool {
	parts := divide(c.points, side)
	if len(parts[0]) == 0 || len(parts[1]) == 0 || slices.ContainsFunc(c.tried, func(t []bool) bool { return difference(t, side) == 0 }) {
		return false
	}
	c.tried = append(c.tried, side)
	candidate := &split{side: side}
	c.pool.For(2, func(i int) { candidate.children[i] = c.plain(parts[i]) })
	logPrior := logPriorSplit - tune.F("pDepth", 1)*float64(c.depth)
	least := c.plainEvidence - hopeful
	for _, o := range c.found {
		lag := 5.0
		if o.split.children[0].inherited {
			lag = tune.F("outgrown", 20)
		}
		least = max(least, o.logOdds()-lag)
	}
	least -= logPrior + candidate.children[0].logEvidence() + candidate.children[1].logEvidence()
	if least > -1 {
		return true
	}
	if candidate.boundary = boundary.Fit(c.pool, c.local.X, side, least); !math.IsInf(candidate.boundary.LogEvidence, -1) {
		c.found = append(c.found, option{logPrior: logPrior, split: candidate})
		sortOptions(c.found)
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
		model := gp.Condition(c.pool, child.bestLeaf(anyLeaf).fit.Hyper, nil, data)
		mean, variance := model.LeaveOneOut(c.pool)
		own[k] = logDensities(data.Y, mean, variance)
		across[1-k] = predictiveDensities(c.pool, model, c.data.Take(s.children[1-k].points))
	}
	var seen [2]int
	for i, was := range s.side {
		k := index(was)
		if across[k][seen[k]] > own[k][seen[k]]+tune.F("flip", 3) {
			side[i] = !was
		}
		seen[k]++
	}
	return side
}

// predictiveDensities returns the log density of each observation under a GP that has not seen it.
func predictiveDensities(pool *work.Pool, model *gp.Model, data gp.Data) []float64 {
	densities := make([]float64, len(data.Y))
	pool.Tiles(len(data.Y), 256, func(lo, hi int) {
		p := model.At(pool, data.X.Slice(lo, hi))
		defer p.Release()
		floats.Add(p.Variance, p.Noise)
		copy(densities[lo:], logDensities(data.Y[lo:hi], p.Mean, p.Variance))
	})
	return densities
}

// logDensities uses Student's t with 8 degrees of freedom, up to a constant: a fitted GP is surer than it should be.
func logDensities(y, mean, variance []float64) []float64 {
	densities := make([]float64, len(y))
	for i := range y {
		miss := y[i] - mean[i]
		densities[i] = -math.Log(variance[i])/2 - 4.5*math.Log1p(miss*miss/(8*variance[i]))
	}
	return densities
}
