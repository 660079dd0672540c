package partition

import (
	"maps"
	"slices"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
)

// Tracer is a point in a circuit.
type Tracer struct {
	*circuit.Builder
	X []circuit.Value
	// Label is what the user's partition function says of the point, if there is one.
	Label circuit.Value
}

func (m *forest) Trace(_ *work.Team, t Tracer, members uint64) (gates []mixture.Gate) {
	var descend func(branches []branch, arrived map[int]circuit.Value)
	descend = func(branches []branch, arrived map[int]circuit.Value) {
		for _, b := range branches {
			here := b.members & members
			if b.leaf != nil {
				for member := range mixture.Each(here) {
					gates = append(gates, mixture.Gate{Leaf: b.leaf, Member: member, Open: arrived[member]})
				}
				continue
			}
			across, near := b.surfaces.Trace(t.Builder, t.X, here), map[int]circuit.Value{}
			for member := range mixture.Each(here) {
				across[member] = t.And(arrived[member], across[member])
				near[member] = arrived[member].Plus(-1, across[member])
			}
			descend(b.sides[0], near)
			descend(b.sides[1], across)
		}
	}
	all := map[int]circuit.Value{}
	for member := range mixture.Each(members) {
		all[member] = circuit.Constant(1)
	}
	descend(m.root, all)
	return gates
}

func (m *forest) TraceRegions(team *work.Team, t Tracer) map[int]circuit.Value {
	return m.named(team).Trace(t.Builder, t.X, m.Trace(team, t, everyMember))
}

func (m *fixedModel) Trace(team *work.Team, t Tracer, _ uint64) (gates []mixture.Gate) {
	regions, elsewhere := m.TraceRegions(team, t), circuit.Constant(1)
	for _, label := range slices.Sorted(maps.Keys(regions)) {
		gates = append(gates, mixture.Gate{Leaf: m.Leaf(team, label), Open: regions[label]})
		elsewhere = elsewhere.Plus(-1, regions[label])
	}
	if m.labeller.Trace == nil { // the user's function may yet name other regions
		gates = append(gates, mixture.Gate{Leaf: gp.Condition(team, m.prior, m.known, m.empty), Open: elsewhere})
	}
	return gates
}

func (m *fixedModel) TraceRegions(_ *work.Team, t Tracer) map[int]circuit.Value {
	if m.labeller.Trace != nil {
		return m.labeller.Trace(t.Builder, t.X)
	}
	regions := map[int]circuit.Value{}
	for _, label := range slices.Sorted(maps.Keys(m.leaves)) {
		if len(m.leaves[label].Data.Y) > 0 {
			regions[label] = t.Equals(t.Label, float64(label))
		}
	}
	return regions
}
