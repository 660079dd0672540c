package partition

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/boundary"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/leaf"
)

const (
	// searchLimit is the most points that the search for explanations uses. The rest are added in stages.
	searchLimit = 200
	// fitLimit is the most points from which one GP's hyperparameters are estimated.
	fitLimit = 2500
)

// explain searches a random subset of the points, then grows the result to all of them, keeping
// fewer hypotheses as the evidence sharpens.
func (s *search) explain(points []int, find func(points []int) *node) *node {
	if len(points) <= searchLimit {
		return find(points)
	}
	points = linalg.Pick(points, s.stream(points).Perm(len(points)))
	return s.growInStages(find(points[:searchLimit:searchLimit]), points)
}

// growInStages returns n for points, which begin with its own.
func (s *search) growInStages(n *node, points []int) *node {
	for size := len(n.points); size < len(points); {
		keep, steps := 4, 30
		if size > searchLimit {
			keep, steps = 2, 12
		}
		size = 3 * size
		if size > len(points)*3/4 {
			size = len(points)
		}
		n = s.refit(n.pruned(keep, 8*float64(keep), 1), points[:size:size], steps)
	}
	return n
}

// pruned returns the likeliest hypotheses: at most keep, within margin of the best, and with few splits. While there is
// room, one GP stays too: a Matérn one if there is any, since roughness shows only in dense data.
func (n *node) pruned(keep int, margin float64, splits int) *node {
	kept := &node{points: n.points}
	fallback := cmp.Or(n.Best(func(l *leaf.Leaf) bool { return l.Fit.Kernel.Family != kernel.RBF }), n.Best(anyLeaf))
	for i, o := range n.hypotheses {
		spared := keep >= 4 && o.leaf != nil && &o.leaf.Leaf == fallback
		if (i >= keep || o.logOdds() < n.hypotheses[0].logOdds()-margin) && !spared {
			continue
		}
		if o.split != nil {
			splits--
			if splits < 0 {
				continue
			}
			s := *o.split
			s.children = [2]*node{s.children[0].pruned(keep, margin, 1), s.children[1].pruned(keep, margin, 1)}
			o.split = &s
		}
		kept.hypotheses = append(kept.hypotheses, o)
	}
	return kept
}

// refit returns n for more points, with its hyperparameters estimated again.
func (s *search) refit(n *node, points []int, steps int) *node {
	return s.grow(n, points, func(l *fitted, _ *node, points []int) *fitted {
		data := s.data.Take(points[:min(len(points), fitLimit)])
		fit := l.Fit.Continue(s.team, data, steps)
		grown := &fitted{Leaf: leaf.Leaf{Fit: fit, Occam: l.Occam, LogEvidence: fit.LogPosterior + l.Occam}}
		if len(points) > fitLimit {
			grown.setModel(gp.Condition(s.team, fit.Hyper, nil, s.data.Take(points)))
		}
		return grown
	})
}

// inherit returns n, from an earlier search, for more points. Its GPs are fitted and weighed afresh.
func (s *search) inherit(n *node, points []int) *node {
	return s.grow(n, points, func(l *fitted, _ *node, points []int) *fitted {
		data := s.data.Take(points)
		return &fitted{Leaf: s.leaves().Weigh(l.Fit.Continue(s.team, data, leaf.FitSteps), data, 0, math.Inf(-1))}
	})
}

// extend returns n for more points, with its hyperparameters held.
func (s *search) extend(n *node, points []int) *node {
	if len(points) == len(n.points) {
		return n
	}
	return s.grow(n, points, func(l *fitted, n *node, points []int) *fitted {
		grown := &fitted{Leaf: leaf.Leaf{Fit: l.Fit, Occam: l.Occam}}
		grown.setModel(l.extend(s, n.points, points))
		return grown
	})
}

// extend returns the leaf's GP given points, which begin with its own. It goes on from its last extension if it can.
func (l *fitted) extend(s *search, own, points []int) *gp.Model {
	if len(points) == len(own) {
		return l.model
	}
	from := l.model
	if l.extended != nil && len(l.extendedPoints) <= len(points) &&
		slices.Equal(l.extendedPoints, points[:len(l.extendedPoints)]) {
		from = l.extended
	}
	extended := from.Extend(s.team, s.data.Take(points))
	l.extended, l.extendedPoints = extended, points
	return extended
}

func (l *fitted) setModel(model *gp.Model) {
	l.model, l.LogEvidence = model, model.LogEvidence-floats.Dot(l.Fit.Params, l.Fit.Params)/2+l.Occam
}

// grow returns n for points, which begin with its own. Each new point goes to the side of a split
// that its place and its value make likelier.
func (s *search) grow(n *node, points []int, growLeaf func(*fitted, *node, []int) *fitted) *node {
	hypotheses := slices.Clone(n.hypotheses)
	s.team.For(len(hypotheses), func(i int) {
		o := &hypotheses[i]
		if o.leaf != nil {
			o.leaf = growLeaf(o.leaf, n, points)
			return
		}
		old := o.split
		o.split = &split{side: old.side, boundary: old.boundary}
		if added := points[len(n.points):]; len(added) > 0 {
			o.split.side = slices.Concat(old.side, s.place(old, s.data.Take(added)))
			b := boundary.Fit(s.team, s.data.X.Take(points), o.split.side, math.Inf(-1))
			if !math.IsInf(b.LogEvidence, -1) {
				o.split.boundary = b
			} else {
				o.logPrior -= float64(len(added)) // no surface holds the new points
			}
		}
		parts := divide(points, o.split.side)
		s.team.For(2, func(k int) { o.split.children[k] = s.grow(old.children[k], parts[k], growLeaf) })
	})
	sortHypotheses(hypotheses)
	return &node{points: points, hypotheses: hypotheses, inherited: true}
}

func (s *search) place(old *split, data gp.Data) []bool {
	odds := s.sideDensities(old, data)
	side := make([]bool, len(data.Y))
	for i := range side {
		side[i] = odds[1][i] > odds[0][i]
	}
	return side
}

// sideDensities returns, for each side, the log probability that each observation lies there and has its value.
func (s *search) sideDensities(sp *split, data gp.Data) (densities [2][]float64) {
	const doubt = 1e-3 // the chance that the surface is wrong, however sure it is
	densities = [2][]float64{s.densities(sp.children[0], data), s.densities(sp.children[1], data)}
	for i, chance := range sp.boundary.Probability(s.team, data.X) {
		densities[0][i] += math.Log(max(1-chance, doubt))
		densities[1][i] += math.Log(max(chance, doubt))
	}
	return densities
}

// densities returns the log density of each observation under the node's likeliest hypothesis.
func (s *search) densities(n *node, data gp.Data) []float64 {
	best := n.hypotheses[0]
	if best.split != nil {
		sides := s.sideDensities(best.split, data)
		for i := range sides[0] {
			sides[0][i] = max(sides[0][i], sides[1][i])
		}
		return sides[0]
	}
	model := best.leaf.model
	if model == nil {
		model = gp.Condition(s.team, best.leaf.Fit.Hyper, nil, s.data.Take(n.points))
	}
	return predictiveDensities(s.team, model, data)
}

// predictiveDensities returns the log density of each observation under a GP that has not seen it.
func predictiveDensities(team *work.Team, model *gp.Model, data gp.Data) []float64 {
	densities := make([]float64, len(data.Y))
	team.Tiles(len(data.Y), 256, func(lo, hi int) {
		tile := data.Take(linalg.Indices(hi)[lo:])
		copy(densities[lo:], model.Forecast(team, tile.X).LogDensities(tile))
	})
	return densities
}
