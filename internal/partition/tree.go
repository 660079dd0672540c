// Package partition divides the design space among local GPs: as the user says, by the paper's
// recipes, or by averaging over the partitions that the data supports.
package partition

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/boundary"
	"libpalc/internal/gp"
)

// node holds the rival explanations of a set of observations.
type node struct {
	points  []int
	options []option // likeliest first
	// inherited marks options that come from an earlier search, and may lack the plain GPs.
	inherited bool
}

// option is one explanation: a single GP, or a split into two nodes.
type option struct {
	logPrior float64
	leaf     *leaf
	split    *split
}

type leaf struct {
	fit gp.Fit
	// logEvidence is the fit's at its mode, plus occam, which integrates over the hyperparameters.
	logEvidence, occam float64

	// Once the search is over, the GP given the node's points, and its latest extension.
	model, extended *gp.Model
	extendedPoints  []int
}

type split struct {
	side     []bool // of each of the node's points
	boundary *boundary.Boundary
	children [2]*node // the false side, then the true
}

func (o option) logOdds() float64 {
	if o.leaf != nil {
		return o.logPrior + o.leaf.logEvidence
	}
	return o.logPrior + o.split.boundary.LogEvidence + o.split.children[0].logEvidence() + o.split.children[1].logEvidence()
}

func (n *node) logOdds() []float64 {
	odds := make([]float64, len(n.options))
	for i, o := range n.options {
		odds[i] = o.logOdds()
	}
	return odds
}

func (n *node) logEvidence() float64 { return floats.LogSumExp(n.logOdds()) }

// add takes in further options, except those that could not be computed and those that it has.
func (n *node) add(options ...option) {
	for _, o := range options {
		if len(n.options) == 0 || !(math.IsInf(o.logOdds(), 0) || slices.ContainsFunc(n.options, o.repeats)) {
			n.options = append(n.options, o)
		}
	}
	sortOptions(n.options)
}

// repeats reports whether two options are one split, or one kind of GP at about the same mode.
func (o option) repeats(other option) bool {
	if o.leaf == nil || other.leaf == nil {
		return o.split == other.split
	}
	a, b := o.leaf.fit, other.leaf.fit
	return a.Kernel.SameKind(b.Kernel) && math.Abs(a.LogPosterior-b.LogPosterior) < 0.5
}

func sortOptions(options []option) {
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(b.logOdds(), a.logOdds()) })
}

// bestLeaf returns the likeliest single GP that passes the test, or nil.
func (n *node) bestLeaf(passes func(*leaf) bool) *leaf {
	for _, o := range n.options {
		if o.leaf != nil && passes(o.leaf) {
			return o.leaf
		}
	}
	return nil
}

func anyLeaf(*leaf) bool { return true }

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
