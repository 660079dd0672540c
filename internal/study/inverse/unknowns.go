package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/space"
)

// unknowns lays out the values that are sampled. The inputs come first.
type unknowns struct {
	// setups has the domain of each different set of fixed inputs.
	setups []*domain.Domain
	// slots has, for each setup and input, its place among the values, or −1 if it is fixed.
	slots   [][]int
	uniform []bool
}

func (u *unknowns) add(uniform bool) (slot int) {
	u.uniform = append(u.uniform, uniform)
	return len(u.uniform) - 1
}

// newUnknowns returns those of some experiments, and the setup of each. An input that none fixes is shared. One that
// only some fix is an unknown of its own in each of the others.
func newUnknowns(whole *domain.Domain, experiments []Experiment) (u *unknowns, setups []int) {
	u = &unknowns{}
	var held []*domain.Domain
	for _, e := range experiments {
		held = append(held, whole.Holding(e.Fixed))
	}
	shared := make([]int, len(whole.Space))
	for j, a := range whole.Space {
		shared[j] = -1
		if !slices.ContainsFunc(held, func(d *domain.Domain) bool { return d.Space[j].Lower == d.Space[j].Upper }) {
			shared[j] = u.add(!a.Varies())
		}
	}
	for _, own := range held {
		slots := slices.Clone(shared)
		for j, a := range own.Space {
			if slots[j] < 0 && a.Lower < a.Upper {
				slots[j] = u.add(!a.Varies())
			}
		}
		same := func(k int) bool {
			return slices.Equal(u.slots[k], slots) && floats.Same(u.setups[k].Bounds()[0], own.Bounds()[0])
		}
		setup := slices.IndexFunc(linalg.Indices(len(u.setups)), same)
		if setup < 0 {
			setup = len(u.setups)
			u.setups, u.slots = append(u.setups, own), append(u.slots, slots)
		}
		setups = append(setups, setup)
	}
	return u, setups
}

// points returns the inputs of a setup, for each row of z. Those with bounds are sampled evenly, as a model that is
// nearly linear in them then gives a posterior that is nearly flat.
func (u *unknowns) points(setup int, z linalg.Matrix) array.Array {
	inputs, slots := u.setups[setup].Space, u.slots[setup]
	normal := linalg.New(z.Rows, len(inputs))
	for _, j := range inputs.Varying() {
		asArray(normal).SetColumn(j, z.Column(slots[j]))
	}
	x := inputs.FromNormal(normal)
	for j, slot := range slots {
		for i := 0; i < z.Rows && slot >= 0 && u.uniform[slot]; i++ {
			x.Row(i)[j] = inputs[j].Quantile(z.Row(i)[slot])
		}
	}
	return x
}

// samples returns the inputs for each row of z, with NaN for one that differs between the setups.
func (u *unknowns) samples(z linalg.Matrix) array.Array {
	x := u.points(0, z)
	for j := range x.Cols {
		for k, other := range u.setups {
			if u.slots[k][j] != u.slots[0][j] || other.Space[j].Lower != u.setups[0].Space[j].Lower {
				x.SetColumn(j, linalg.Filled(x.Rows, math.NaN()))
			}
		}
	}
	return x
}

// columns lists those of the model that belong to the unknown inputs of a setup, and that have slopes.
func (u *unknowns) columns(setup int) (columns []int) {
	inputs := u.setups[setup].Space
	for column, j := range inputs.Owners() {
		if u.slots[setup][j] >= 0 && inputs[j].Kind != space.Choice {
			columns = append(columns, column)
		}
	}
	return columns
}
