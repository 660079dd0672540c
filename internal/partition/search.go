package partition

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"libpalc/internal/gp"
	"libpalc/internal/kernel"
	"libpalc/internal/work"
)

// search looks for explanations of the data.
type search struct {
	pool     *work.Pool
	data     gp.Data
	families []kernel.Family
	seed     uint64
}

const (
	maxDepth = 3
	minNode  = 10 // the fewest points that are split
	// logPriorSplit is a split's log prior against a stationary GP, and again for each level of depth.
	logPriorSplit = -1.0
)

// How far, in nats, an explanation may lag and still be worked on.
const (
	near     = 3.0
	hopeful  = 6.0  // behind the stationary GP: its sides may split again
	outgrown = 20.0 // behind an inherited split, whose sides have been developed
	hopeless = 30.0 // behind the best
)

// stream returns random numbers that depend on the seed and the points alone, not on the order of work.
func (s *search) stream(points []int) *rand.Rand {
	hash := fnv.New64a()
	fmt.Fprint(hash, points)
	return rand.New(rand.NewPCG(s.seed, hash.Sum64()))
}

// develop adds to a plain or inherited node every richer explanation: bent, rotated and gated GPs, and splits.
func (s *search) develop(n *node, depth int) {
	if n.inherited {
		n.add(s.plain(n.points).options...)
	}
	if depth >= maxDepth || len(n.points) < minNode {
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
		if depth < maxDepth-1 && len(cuts) > 0 && cuts[0].logOdds > c.whole-hopeful {
			s.gate(n, distinct(cuts, 0.15))
		}
	})
	var children []*node
	for _, o := range c.promising(splits, n.logEvidence()) {
		children = append(children, o.split.children[:]...)
	}
	s.pool.For(len(children), func(i int) { s.develop(children[i], depth+1) })
	n.add(splits...) // this also sorts the inherited splits again
	if depth == 0 {
		n.add(c.regroup(n.options[0])...)
	}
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
