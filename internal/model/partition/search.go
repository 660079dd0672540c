package partition

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"

	"libpalc/internal/base/work"
	"libpalc/internal/model/cut"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/leaf"
	"libpalc/internal/model/tuning"
)

// search looks for explanations of the data.
type search struct {
	team     *work.Team
	data     gp.Data
	families []kernel.Family
	seed     uint64
}

const (
	maxDepth   = 5
	gatedDepth = 2 // gates are tried above it
	minNode    = 7 // the fewest points that are split
	// logPriorSplit is a split's log prior against a stationary GP, and twice that below the root.
	logPriorSplit = -1.0
)

// How far, in nats, an explanation may lag and still be worked on.
const (
	outgrown = 20.0 // behind an inherited split, whose sides have been developed
	hopeless = 30.0 // behind the best
)

// stream returns random numbers that depend on the seed and the points alone, not on the order of work.
func (s *search) stream(points []int) *rand.Rand {
	hash := fnv.New64a()
	fmt.Fprint(hash, points)
	return rand.New(rand.NewPCG(s.seed, hash.Sum64()))
}

func (s *search) leaves() leaf.Search { return leaf.Search{Team: s.team, Families: s.families} }

// plain returns a node with the stationary GPs of the points.
func (s *search) plain(points []int) *node {
	n := &node{points: points}
	n.Add(s.leaves().Plain(s.data.Take(points))...)
	return n
}

// develop adds to a plain or inherited node every richer explanation: rotated and gated GPs, and splits.
func (s *search) develop(n *node, depth int) {
	data := s.data.Take(n.points)
	if n.inherited {
		n.add(s.plain(n.points).hypotheses...)
	}
	if depth >= maxDepth || !tuning.Splits.On() || len(n.points) < minNode {
		s.leaves().Rotate(n, data)
		return
	}
	c := newCutter(s, n, depth)
	var splits []hypothesis
	cuts := c.quadricCuts()
	s.team.For(2, func(i int) {
		if i == 0 {
			splits = c.splits(cuts)
			return
		}
		s.leaves().Rotate(n, data)
		if tuning.Gates.On() && depth < gatedDepth && len(cuts) > 0 && cuts[0].LogOdds > c.whole-leaf.Contending {
			s.leaves().Gate(n, data, cut.Distinct(cuts, 0.15))
		}
		if depth == 0 && tuning.Residuals.On() {
			s.leaves().Refine(n, data)
		}
	})
	var children []*node
	for _, o := range c.promising(splits, n.LogEvidence()) {
		children = append(children, o.split.children[:]...)
	}
	s.team.For(len(children), func(i int) { s.develop(children[i], depth+1) })
	n.add(splits...) // this also sorts the inherited splits again
	if depth == 0 && tuning.Regrouping.On() {
		n.add(c.regroup(n.hypotheses[0])...)
	}
}
