package ensemble

import (
	"math"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
)

// island is a ball around a spike, inside which the response has the spike's value. The members disagree on
// its radius, so the next runs go near it: they either shrink it, or show that it is a feature.
type island struct {
	centre []float64
	radius float64 // the largest of any member
	leaf   *gp.Model
}

// islandReach is an island's radius, over the distance to the nearest run.
const islandReach = 0.7

func newIsland(team *work.Team, data gp.Data, row int) island {
	const length, noise = 0, 1e-6
	centre := data.X.Row(row)
	_, distance := design.Neighbour(data.X, centre, row)
	leaf := gp.Condition(team, gp.Stationary(kernel.Matern52, centre, length, noise), nil, data.Take([]int{row}))
	return island{centre: centre, radius: islandReach * distance, leaf: leaf}
}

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
