package partition

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/boundary"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/leaf"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/region"
	"libpalc/internal/model/tuning"
)

// Auto is the posterior over trees of splits, with a choice of GPs in each leaf.
type Auto struct {
	root     *node
	retained *node // the hypotheses that stay in play as points are added; nil past MemoryLimit
	settings Settings
}

const everyMember = math.MaxUint64

// temperature flattens the odds, which rest on approximate evidence and an incomplete search.
const temperature = 1.2

// What a search hands on: so many hypotheses, within so many nats of the best, and of them so many splits.
const retainedCount, retainedMargin, retainedSplits = 6, 10, 2

// MemoryLimit is the most points from which a search can be handed on to a later one.
const MemoryLimit = searchLimit - 1

// Search returns the structure that averages over partitions. earlier is nil, or its result for the first rows
// of data: runs crowd along a boundary, which hides it from a fresh search that an earlier one saw plainly.
func Search(team *work.Team, data gp.Data, settings Settings, earlier *Auto) *Auto {
	s, all := newSearch(team, data, settings), linalg.Indices(len(data.Y))
	remembered := earlier != nil && earlier.retained != nil
	root := s.explain(all, func(points []int) *node {
		n := &node{points: points, inherited: true}
		if remembered && len(all) <= searchLimit {
			n = s.inherit(earlier.retained, points)
		}
		s.develop(n, 0)
		return n
	})
	if remembered && len(all) > searchLimit {
		if grown := s.growInStages(earlier.retained, all); grown.LogEvidence() > root.LogEvidence() {
			root = grown
		}
	}
	s.data = data
	a := &Auto{root: s.settle(root, everyMember), settings: settings}
	if len(all) <= MemoryLimit {
		a.retained = root.pruned(retainedCount, retainedMargin, retainedSplits)
	}
	return a
}

func (n *node) apportion(members uint64) []uint64 {
	odds := n.logOdds()
	floats.Scale(1/temperature, odds)
	return design.Apportion(members, odds)
}

// settle drops the hypotheses that no member takes, and conditions the remaining GPs.
func (s *search) settle(n *node, members uint64) *node {
	settled, shares := &node{points: n.points}, n.apportion(members)
	for i, o := range n.hypotheses {
		if shares[i] != 0 {
			settled.hypotheses = append(settled.hypotheses, o)
		}
	}
	shares = slices.DeleteFunc(shares, func(share uint64) bool { return share == 0 })
	s.team.For(len(shares), func(i int) {
		o := &settled.hypotheses[i]
		if o.leaf != nil {
			o.leaf = &fitted{Leaf: leaf.Leaf{Fit: o.leaf.Fit, Occam: o.leaf.Occam, LogEvidence: o.leaf.LogEvidence}}
			o.leaf.model = gp.Condition(s.team, o.leaf.Fit.Hyper, nil, s.data.Take(n.points))
			return
		}
		before, sp := o.logOdds(), *o.split
		sp.children = [2]*node{s.settle(sp.children[0], shares[i]), s.settle(sp.children[1], shares[i])}
		o.split = &sp
		o.logPrior += before - o.logOdds() // dropping hypotheses below must not change the odds here
	})
	return settled
}

// Model implements Structure.
func (a *Auto) Model(team *work.Team, data gp.Data) Model {
	s := &search{team: team, data: data, seed: a.settings.Seed}
	points := slices.Concat(a.root.points, linalg.Indices(len(data.Y))[len(a.root.points):])
	m := &forest{x: data.X}
	var root *node
	if a.retained != nil && len(points) > len(a.root.points) && tuning.Refitting.On() {
		root = s.settle(newSearch(team, data, a.settings).refit(a.retained, points, leaf.FitSteps/6), everyMember)
	} else {
		root = s.extend(a.root, points)
	}
	m.root = m.draw(team, s.stream(points), root, everyMember)
	return m
}

// forest is mixture.MaxMembers trees drawn from the posterior.
type forest struct {
	x           linalg.Matrix
	root        []branch
	assignments []mixture.Assignment
	regions     *region.Regions
}

// branch is a hypothesis with the members that took it: a leaf, or surfaces with a list of branches on each side.
type branch struct {
	members  uint64
	leaf     *gp.Model
	surfaces boundary.Surfaces
	sides    [2][]branch
}

func (m *forest) draw(team *work.Team, rng *rand.Rand, n *node, members uint64) (branches []branch) {
	for i, share := range n.apportion(members) {
		switch o := n.hypotheses[i]; {
		case share == 0:
		case o.leaf != nil:
			branches = append(branches, branch{members: share, leaf: o.leaf.model})
			weight := float64(bits.OnesCount64(share)) / mixture.MaxMembers
			m.assignments = append(m.assignments, mixture.Assignment{Leaf: o.leaf.model, Points: n.points,
				Weight: weight})
		default:
			b := branch{members: share, surfaces: o.split.boundary.Sample(team, rng, share)}
			for k, child := range o.split.children {
				b.sides[k] = m.draw(team, rng, child, share)
			}
			branches = append(branches, b)
		}
	}
	return branches
}

func (m *forest) Assignments() []mixture.Assignment { return m.assignments }

func (m *forest) Route(team *work.Team, x linalg.Matrix) mixture.Routed {
	routed := mixture.Routed{X: x, Members: mixture.MaxMembers}
	var descend func(branches []branch, arrived []uint64)
	descend = func(branches []branch, arrived []uint64) {
		for _, b := range branches {
			here := make([]uint64, x.Rows)
			for i := range here {
				here[i] = arrived[i] & b.members
			}
			if b.leaf != nil {
				routed.Shares = append(routed.Shares, mixture.Share{Leaf: b.leaf, Members: here})
				continue
			}
			across := b.surfaces.Sides(team, x)
			for i := range here {
				here[i], across[i] = here[i]&^across[i], here[i]&across[i]
			}
			descend(b.sides[0], here)
			descend(b.sides[1], across)
		}
	}
	descend(m.root, slices.Repeat([]uint64{everyMember}, x.Rows))
	return routed
}

func (m *forest) named(team *work.Team) *region.Regions {
	if m.regions == nil {
		m.regions = region.Name(team, m, m.x)
	}
	return m.regions
}

func (m *forest) Leaf(team *work.Team, label int) *gp.Model { return m.named(team).Leaf(label) }

func (m *forest) Locate(team *work.Team, x linalg.Matrix) ([]int, []float64) {
	return m.named(team).Locate(team, x)
}
