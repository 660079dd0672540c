package region_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/region"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

// halves sends a point to one of two leaves. A quarter of its members each put the cut at 0.4, 0.5, 0.5 and 0.6.
type halves [2]*gp.Model

func (h halves) Route(_ *work.Team, x linalg.Matrix) mixture.Routed {
	routed := mixture.Routed{X: x, Members: mixture.MaxMembers}
	for _, leaf := range h {
		routed.Shares = append(routed.Shares, mixture.Share{Leaf: leaf, Members: make([]uint64, x.Rows)})
	}
	for i := range x.Rows {
		for member := range mixture.MaxMembers {
			cut := []float64{0.4, 0.5, 0.5, 0.6}[member%4]
			routed.Shares[int(x.Row(i)[0]+1-cut)].Members[i] |= 1 << member
		}
	}
	return routed
}

func TestCertaintyIsTheShareOfMembersThatAgree(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		data := studykit.Data(rng, 30, 1, floats.Sum)
		fit := func() *gp.Model {
			return gp.Condition(team, gp.Stationary(kernel.RBF, []float64{0.5}, 0, 0.01), nil, data)
		}
		labels, certainty := region.Name(team, halves{fit(), fit()}, data.X).Locate(team,
			linalg.Wrap([]float64{0.1, 0.45, 0.55, 0.9}, 4, 1))
		testkit.Equal(t, "the labels", labels, []int{labels[0], labels[0], 1 - labels[0], 1 - labels[0]})
		testkit.Equal(t, "the certainty", certainty, []float64{1, 0.75, 0.75, 1})
	})
}
