// Package region names the regions that a mixture of trees agrees on, for reporting.
package region

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
)

// A piece is a leaf, or one side of a leaf's gate. Piece 2i+1 is where the gate of leaf i is open.
//
// Regions names the pieces of one typical member, and maps every other piece to the named region
// with which it shares most observations.
type Regions struct {
	model   mixture.Model
	all     []*gp.Model // every leaf
	gated   []bool      // by leaf: whether its gate divides it
	ofPiece []int
	leaves  []*gp.Model // by region
}

func opening(leaf *gp.Model, x linalg.Matrix) []float64 {
	if gate, params := leaf.Kernel.Gate(leaf.KernelParams()); params != nil {
		return gate.Opening(params, x)
	}
	return nil
}

// divides reports whether a leaf's gate is a boundary, not a gentle trend: shut on some observations, and wide open on
// others.
func divides(leaf *gp.Model) bool {
	s := opening(leaf, leaf.Data.X)
	if s == nil {
		return false
	}
	slices.Sort(s)
	return s[len(s)/10] < -5 && s[len(s)-1-len(s)/10] > 5
}

// visit calls f for each point and piece, with the members that put the point there.
func (r *Regions) visit(routed mixture.Routed, f func(point, piece int, members uint64)) {
	for leaf, share := range routed.Shares {
		var s []float64
		if r.gated[leaf] {
			s = opening(share.Leaf, routed.X)
		}
		for point, members := range share.Members {
			switch {
			case members == 0:
			case s != nil && s[point] > 0:
				f(point, 2*leaf+1, members)
			default:
				f(point, 2*leaf, members)
			}
		}
	}
}

// Name returns the regions of a mixture whose observations are at x. It must list its leaves in a fixed order.
func Name(team *work.Team, m mixture.Model, x linalg.Matrix) *Regions {
	r, routed := &Regions{model: m}, m.Route(team, x)
	for _, share := range routed.Shares {
		r.all, r.gated = append(r.all, share.Leaf), append(r.gated, divides(share.Leaf))
	}
	var pieces [mixture.MaxMembers][]int // of each observation
	for k := range pieces {
		pieces[k] = make([]int, x.Rows)
	}
	r.visit(routed, func(point, piece int, members uint64) {
		for ; members != 0; members &= members - 1 {
			pieces[bits.TrailingZeros64(members)][point] = piece
		}
	})
	var named []int // in order of first observation
	labels := make([]int, x.Rows)
	for point, piece := range typical(team, pieces[:], 2*len(routed.Shares)) {
		if !slices.Contains(named, piece) {
			named, r.leaves = append(named, piece), append(r.leaves, routed.Shares[piece/2].Leaf)
		}
		labels[point] = slices.Index(named, piece)
	}
	shared := linalg.New(2*len(routed.Shares), len(named))
	r.visit(routed, func(point, piece int, _ uint64) { shared.Row(piece)[labels[point]]++ })
	for piece := range shared.Rows {
		r.ofPiece = append(r.ofPiece, floats.MaxIdx(shared.Row(piece)))
	}
	return r
}

// typical returns the grouping that disagrees least with the others on which pairs of points belong together.
func typical(team *work.Team, groupings [][]int, groups int) (best []int) {
	table := make([]int, groups*groups)
	pairsTogether := func(a, b []int) (pairs int) {
		for i := range a {
			pairs += table[a[i]*groups+b[i]]
			table[a[i]*groups+b[i]]++
		}
		for i := range a {
			table[a[i]*groups+b[i]] = 0
		}
		return pairs
	}
	least := math.MaxInt
	for _, a := range groupings {
		team.Check()
		own, distance := pairsTogether(a, a), 0
		for _, b := range groupings {
			distance += own - 2*pairsTogether(a, b) // less b's own pairs, which are the same for every a
		}
		if distance < least {
			best, least = a, distance
		}
	}
	return best
}

// Leaf returns the GP that serves a region.
func (r *Regions) Leaf(label int) *gp.Model { return r.leaves[label] }

// Locate returns the region of each row of x, and the share of the members that agree.
func (r *Regions) Locate(team *work.Team, x linalg.Matrix) ([]int, []float64) {
	labels, certainty := make([]int, x.Rows), make([]float64, x.Rows)
	mixture.Stream(team, r.model, x, func(lo int, tile mixture.Routed) {
		votes := linalg.New(tile.X.Rows, len(r.leaves))
		r.visit(tile, func(point, piece int, members uint64) {
			votes.Row(point)[r.ofPiece[piece]] += tile.Weight(members)
		})
		for i := range votes.Rows {
			labels[lo+i] = floats.MaxIdx(votes.Row(i))
			certainty[lo+i] = votes.Row(i)[labels[lo+i]]
		}
	})
	return labels, certainty
}

// Trace records the votes that Locate counts, from the gates of every member.
func (r *Regions) Trace(b *circuit.Builder, x []circuit.Value, gates []mixture.Gate) map[int]circuit.Value {
	votes := map[int]circuit.Value{}
	vote := func(piece int, cast circuit.Value) {
		votes[r.ofPiece[piece]] = votes[r.ofPiece[piece]].Plus(1.0/mixture.MaxMembers, cast)
	}
	for _, g := range gates {
		leaf, open := slices.Index(r.all, g.Leaf), circuit.Value{}
		if gate, params := g.Leaf.Kernel.Gate(g.Leaf.KernelParams()); r.gated[leaf] {
			open = b.And(g.Open, b.Apply(circuit.Step, gate.TraceOpening(b, params, x)))
			vote(2*leaf+1, open)
		}
		vote(2*leaf, g.Open.Plus(-1, open))
	}
	return votes
}
