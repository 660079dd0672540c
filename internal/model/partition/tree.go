// Package partition divides the design space among local GPs: as a labeller says,
// or by averaging over the partitions that the data supports.
package partition

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/model/boundary"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/leaf"
)

// node holds the rival explanations of a set of observations.
type node struct {
	points     []int
	hypotheses []hypothesis // likeliest first
	// inherited marks hypotheses that come from an earlier search, and may lack the plain GPs.
	inherited bool
}

// hypothesis is one explanation: a single GP, or a split into two nodes.
type hypothesis struct {
	logPrior float64
	leaf     *fitted
	split    *split
}

// fitted is a leaf of a tree.
type fitted struct {
	leaf.Leaf

	// Once the search is over, the GP given the node's points, and its latest extension.
	model, extended *gp.Model
	extendedPoints  []int
}

type split struct {
	side     []bool // of each of the node's points
	boundary *boundary.Boundary
	children [2]*node // the false side, then the true
}

func (o hypothesis) logOdds() float64 {
	if o.leaf != nil {
		return o.logPrior + o.leaf.LogEvidence
	}
	return o.logPrior + o.split.boundary.LogEvidence + o.split.children[0].LogEvidence() +
		o.split.children[1].LogEvidence()
}

func (n *node) logOdds() []float64 {
	odds := make([]float64, len(n.hypotheses))
	for i, o := range n.hypotheses {
		odds[i] = o.logOdds()
	}
	return odds
}

// LogEvidence implements leaf.Hypotheses.
func (n *node) LogEvidence() float64 { return floats.LogSumExp(n.logOdds()) }

// add takes in further hypotheses, except those that could not be computed and those that it has.
func (n *node) add(hypotheses ...hypothesis) {
	for _, o := range hypotheses {
		if len(n.hypotheses) == 0 || !(math.IsInf(o.logOdds(), 0) || slices.ContainsFunc(n.hypotheses, o.repeats)) {
			n.hypotheses = append(n.hypotheses, o)
		}
	}
	sortHypotheses(n.hypotheses)
}

// repeats reports whether two hypotheses are one split, or one kind of GP at about the same mode.
func (o hypothesis) repeats(other hypothesis) bool {
	if o.leaf == nil || other.leaf == nil {
		return o.split == other.split
	}
	a, b := o.leaf.Fit, other.leaf.Fit
	return a.Kernel.SameKind(b.Kernel) && math.Abs(a.LogPosterior-b.LogPosterior) < 0.5
}

func sortHypotheses(hypotheses []hypothesis) {
	slices.SortStableFunc(hypotheses, func(a, b hypothesis) int { return cmp.Compare(b.logOdds(), a.logOdds()) })
}

// Add implements leaf.Hypotheses.
func (n *node) Add(leaves ...leaf.Leaf) {
	hypotheses := make([]hypothesis, len(leaves))
	for i, l := range leaves {
		hypotheses[i] = hypothesis{logPrior: l.LogPrior, leaf: &fitted{Leaf: l}}
	}
	n.add(hypotheses...)
}

// Best implements leaf.Hypotheses.
func (n *node) Best(passes func(*leaf.Leaf) bool) *leaf.Leaf {
	for _, o := range n.hypotheses {
		if o.leaf != nil && passes(&o.leaf.Leaf) {
			return &o.leaf.Leaf
		}
	}
	return nil
}

func anyLeaf(*leaf.Leaf) bool { return true }

// divide returns the points on the false side and on the true side.
func divide(points []int, side []bool) (parts [2][]int) {
	for i, point := range points {
		parts[index(side[i])] = append(parts[index(side[i])], point)
	}
	return parts
}

func index(side bool) int {
	if side {
		return 1
	}
	return 0
}
