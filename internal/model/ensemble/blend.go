package ensemble

import (
	"math"
	"math/bits"
	"slices"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
)

const (
	everyMember = math.MaxUint64
	mostDraws   = 32
)

// drawsAt returns how many draws a model of n rows keeps. Each takes n² of memory, and of time for a point.
func drawsAt(n int) int {
	const affordable = 1_500_000
	return max(2, min(affordable/(n*n), mostDraws))
}

// rivals are the kinds of model that the default weighs against each other.
type rivals struct {
	trees partition.Model
	draws []*gp.Model // of the network
	plain *gp.Model   // one stationary GP, or nil
}

// members says how many of the mixture's members go to the network and to the plain GP. The trees have the rest.
type members struct{ network, plain int }

// blend is the default model. Some of the mixture's members are trees, and the rest are single GPs, its draws.
type blend struct {
	trees       partition.Model
	treeMembers uint64
	draws       []*gp.Model
	drawMembers []uint64
	islands     []island
}

// blend divides the members. The network also gets any that the sound trees are too few for.
func (r rivals) blend(soundTrees uint64, count members) *blend {
	b := &blend{trees: r.trees, treeMembers: everyMember}
	if len(r.draws) == 0 {
		count.network, soundTrees = 0, everyMember
	}
	sound := bits.OnesCount64(soundTrees)
	wanted := min(mixture.MaxMembers-count.network-count.plain, sound)
	b.treeMembers = 0
	// Neighbouring members are alike, so those that stay are evenly spaced.
	for due := sound / 2; soundTrees != 0; soundTrees &= soundTrees - 1 {
		if due += wanted; due >= sound {
			due -= sound
			b.treeMembers |= soundTrees & -soundTrees
		}
	}
	free := slices.Collect(mixture.Each(^b.treeMembers))
	b.deal([]*gp.Model{r.plain}, free[:count.plain])
	b.deal(r.draws, free[count.plain:])
	return b
}

// deal gives members to some GPs in turn.
func (b *blend) deal(draws []*gp.Model, members []int) {
	draws = draws[:min(len(draws), len(members))]
	shares := make([]uint64, len(draws))
	for i, member := range members {
		shares[i%len(draws)] |= 1 << member
	}
	b.draws, b.drawMembers = append(b.draws, draws...), append(b.drawMembers, shares...)
}

func (b *blend) Route(team *work.Team, x linalg.Matrix) mixture.Routed {
	routed := mixture.Routed{X: x, Members: mixture.MaxMembers}
	if b.treeMembers != 0 {
		routed = b.trees.Route(team, x)
		routed.Keep(func(int) uint64 { return b.treeMembers })
	}
	for i, draw := range b.draws {
		routed.Shares = append(routed.Shares, mixture.Share{Leaf: draw, Members: slices.Repeat(b.drawMembers[i:i+1], x.Rows)})
	}
	for _, island := range b.islands {
		inside := island.members(x)
		routed.Keep(func(row int) uint64 { return ^inside[row] })
		routed.Shares = append(routed.Shares, mixture.Share{Leaf: island.leaf, Members: inside})
	}
	return routed
}

func (b *blend) treeShare() float64 {
	return float64(bits.OnesCount64(b.treeMembers)) / mixture.MaxMembers
}

func (b *blend) Assignments() (holdings []mixture.Assignment) {
	for _, holding := range b.trees.Assignments() {
		if holding.Weight *= b.treeShare(); holding.Weight > 0 {
			holdings = append(holdings, holding)
		}
	}
	for i, draw := range b.draws {
		weight := float64(bits.OnesCount64(b.drawMembers[i])) / mixture.MaxMembers
		holdings = append(holdings, mixture.Assignment{Leaf: draw, Points: linalg.Indices(len(draw.Data.Y)), Weight: weight})
	}
	return holdings
}

// divided reports whether the trees' regions count. They do not if one GP predicts much better.
func (b *blend) divided() bool {
	const leastShare = 0.15
	return b.treeShare() >= leastShare
}

func (b *blend) Locate(team *work.Team, x linalg.Matrix) ([]int, []float64) {
	if b.divided() {
		return b.trees.Locate(team, x)
	}
	return make([]int, x.Rows), linalg.Filled(x.Rows, 1)
}

func (b *blend) Leaf(team *work.Team, label int) *gp.Model {
	if b.divided() {
		return b.trees.Leaf(team, label)
	}
	return b.draws[0]
}

func (b *blend) TraceRegions(team *work.Team, t partition.Tracer) map[int]circuit.Value {
	if b.divided() {
		return b.trees.TraceRegions(team, t)
	}
	return partition.Whole.Trace(t.Builder, t.X)
}

func (b *blend) Trace(team *work.Team, t partition.Tracer, members uint64) []mixture.Gate {
	gates := b.trees.Trace(team, t, members&b.treeMembers)
	for i, draw := range b.draws {
		for member := range mixture.Each(members & b.drawMembers[i]) {
			gates = append(gates, mixture.Gate{Leaf: draw, Member: member, Open: circuit.Constant(1)})
		}
	}
	for _, island := range b.islands {
		for i, gate := range gates {
			gates[i].Open = t.And(gate.Open, island.trace(t, gate.Member).Not())
		}
		for member := range mixture.Each(members) {
			gates = append(gates, mixture.Gate{Leaf: island.leaf, Member: member, Open: island.trace(t, member)})
		}
	}
	return gates
}

// island is a ball around a spike, inside which the response has the spike's value. The members disagree on
// its radius, so the next runs go near it: they either shrink it, or show that it is a feature.
type island struct {
	centre []float64
	radius float64 // the largest of any member
	leaf   *gp.Model
}

// islandReach is an island's radius, over the distance to the nearest run.
const islandReach = 0.7

// members returns those for which each row of x is inside.
func (is island) members(x linalg.Matrix) []uint64 {
	inside := make([]uint64, x.Rows)
	for i := range inside {
		if r2 := design.SquaredDistance(x.Row(i), is.centre); r2 < is.radius*is.radius {
			inside[i] = everyMember << int(mixture.MaxMembers*math.Sqrt(r2)/is.radius)
		}
	}
	return inside
}

// trace records whether a point is inside, for one member.
func (is island) trace(t partition.Tracer, member int) circuit.Value {
	var r2 circuit.Value
	for j, centre := range is.centre {
		r2 = r2.Plus(1, t.Apply(circuit.Square, t.X[j].Affine(1, -centre)))
	}
	radius := is.radius * float64(member+1) / mixture.MaxMembers
	return t.Apply(circuit.Step, r2.Affine(1, -radius*radius)).Not()
}
