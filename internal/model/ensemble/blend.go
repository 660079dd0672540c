package ensemble

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
)

const everyMember = math.MaxUint64

// blend is the default model: a mixture whose members are dealt out among the experts' models.
type blend struct {
	// Model names the regions.
	partition.Model
	models      []partition.Model
	members     []uint64 // of each
	islands     []island
	calibration mixture.Calibration
}

// newBlend gives each member to the model that is furthest behind its weight, and for which it is not wild.
// Neighbouring members are alike, so each model's are evenly spaced.
func newBlend(models []partition.Model, weights []float64, wild []uint64) *blend {
	const leastForRegions = 0.15
	dealt, owed := make([]uint64, len(models)), make([]float64, len(models))
	for member := range mixture.MaxMembers {
		floats.Add(owed, weights)
		claims := slices.Clone(owed)
		for e, model := range models {
			switch {
			case model == nil:
				claims[e] = math.Inf(-1)
			case wild[e]>>member&1 == 1:
				claims[e] -= 4 * mixture.MaxMembers
			case weights[e] == 0:
				claims[e] -= 2 * mixture.MaxMembers
			}
		}
		e := floats.MaxIdx(claims)
		dealt[e] |= 1 << member
		owed[e]--
	}
	b := &blend{}
	for e, members := range dealt {
		if members != 0 {
			b.models, b.members = append(b.models, models[e]), append(b.members, members)
		}
		if b.Model == nil && shareOf(members) >= leastForRegions {
			b.Model = models[e]
		}
	}
	return b
}

func shareOf(members uint64) float64 { return float64(bits.OnesCount64(members)) / mixture.MaxMembers }

func (b *blend) Route(team *work.Team, x linalg.Matrix) mixture.Routed {
	routed := mixture.Routed{X: x, Members: mixture.MaxMembers, Calibration: b.calibration}
	for e, model := range b.models {
		own := model.Route(team, x)
		own.Keep(func(int) uint64 { return b.members[e] })
		routed.Shares = append(routed.Shares, own.Shares...)
	}
	for _, island := range b.islands {
		inside := island.members(x)
		routed.Keep(func(row int) uint64 { return ^inside[row] })
		routed.Shares = append(routed.Shares, mixture.Share{Leaf: island.leaf, Members: inside})
	}
	return routed
}

func (b *blend) Assignments() (all []mixture.Assignment) {
	for e, model := range b.models {
		for _, assignment := range model.Assignments() {
			assignment.Weight *= shareOf(b.members[e])
			all = append(all, assignment)
		}
	}
	return all
}

func (b *blend) Trace(team *work.Team, t partition.Tracer, members uint64) (gates []mixture.Gate) {
	for e, model := range b.models {
		gates = append(gates, model.Trace(team, t, members&b.members[e])...)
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
