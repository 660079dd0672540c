package partition

import (
	"math/bits"
	"slices"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
)

// Unsplit is a Model of GPs that each cover the whole space. They share the members in consecutive blocks.
type Unsplit []*gp.Model

func (u Unsplit) members(k int) uint64 {
	const all uint64 = everyMember
	return all << (k * mixture.MaxMembers / len(u)) &^ (all << ((k + 1) * mixture.MaxMembers / len(u)))
}

// Route implements Model.
func (u Unsplit) Route(_ *work.Team, x linalg.Matrix) mixture.Routed {
	routed := mixture.Routed{X: x, Members: mixture.MaxMembers}
	for k, leaf := range u {
		members := slices.Repeat([]uint64{u.members(k)}, x.Rows)
		routed.Shares = append(routed.Shares, mixture.Share{Leaf: leaf, Members: members})
	}
	return routed
}

// Assignments implements Model.
func (u Unsplit) Assignments() (all []mixture.Assignment) {
	for k, leaf := range u {
		weight := float64(bits.OnesCount64(u.members(k))) / mixture.MaxMembers
		all = append(all, mixture.Assignment{Leaf: leaf, Points: linalg.Indices(len(leaf.Data.Y)), Weight: weight})
	}
	return all
}

// Locate implements Model.
func (Unsplit) Locate(_ *work.Team, x linalg.Matrix) ([]int, []float64) {
	return make([]int, x.Rows), linalg.Filled(x.Rows, 1)
}

// Leaf implements Model.
func (u Unsplit) Leaf(*work.Team, int) *gp.Model { return u[0] }

// Trace implements Model.
func (u Unsplit) Trace(_ *work.Team, _ Tracer, members uint64) (gates []mixture.Gate) {
	for k, leaf := range u {
		for member := range mixture.Each(members & u.members(k)) {
			gates = append(gates, mixture.Gate{Leaf: leaf, Member: member, Open: circuit.Constant(1)})
		}
	}
	return gates
}

// TraceRegions implements Model.
func (Unsplit) TraceRegions(_ *work.Team, t Tracer) map[int]circuit.Value {
	return Whole.Trace(t.Builder, t.X)
}
