package mixture

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/testkit"
)

// steps is a mixture whose member k sends x to the second leaf if x exceeds cuts[k].
type steps struct {
	leaves [2]*gp.Model
	cuts   []float64
}

func (s steps) side(member int, x float64) int {
	if x > s.cuts[member] {
		return 1
	}
	return 0
}

func (s steps) Route(_ *work.Team, x linalg.Matrix) Routed {
	var shares []Share
	for _, leaf := range s.leaves {
		shares = append(shares, Share{Leaf: leaf, Members: make([]uint64, x.Rows)})
	}
	for i := range x.Rows {
		for k := range s.cuts {
			shares[s.side(k, x.Row(i)[0])].Members[i] |= 1 << k
		}
	}
	return Routed{X: x, Members: len(s.cuts), Shares: shares}
}

func TestMomentsMatchAMemberByMemberComputation(t *testing.T) {
	testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
		const n, members = 15, 5
		model, x := steps{cuts: design.Uniform(rng, members, 1).Data}, design.Uniform(rng, n, 1)
		k := kernel.Kernel{Terms: []kernel.Term{kernel.Base{Centre: []float64{0.5}}}}
		var posteriors [2]*gp.Posterior
		correlations := [2]linalg.Matrix{linalg.Borrow(n, n), linalg.Borrow(n, n)}
		for side := range model.leaves {
			data := gp.Data{X: design.Uniform(rng, 6, 1), Y: design.Uniform(rng, 6, 1).Data}
			model.leaves[side] = gp.Condition(team, gp.NewHyper(k, []float64{-1}, 0.01), nil, data)
			posteriors[side] = model.leaves[side].At(team, x)
			posteriors[side].Correlation(correlations[side], posteriors[side])
		}
		means := linalg.New(n, members)
		for i := range means.Data {
			means.Data[i] = posteriors[model.side(i%members, x.Data[i/members])].Mean[i/members]
		}
		posterior := model.Route(team, x).Posterior(team)
		got, scale := posterior.Covariance(team, posterior)
		mean, disagreement := Mean(team, model, x)
		for i := range n {
			for j := range n {
				want := stat.Covariance(means.Row(i), means.Row(j), nil) * (members - 1) / members
				for member := range members {
					if side := model.side(member, x.Data[i]); side == model.side(member, x.Data[j]) {
						want += model.leaves[side].Variance * correlations[side].Row(i)[j] / members
					}
				}
				testkit.Close(t, "a covariance", scale*got.Row(i)[j], want, 1e-10)
			}
			testkit.Close(t, "the variance", posterior.Variance[i], scale*got.Row(i)[i], 1e-10)
			testkit.Close(t, "the belief's mean", posterior.Mean[i], stat.Mean(means.Row(i), nil), 1e-10)
			testkit.Close(t, "the mean", mean[i], posterior.Mean[i], 1e-10)
			testkit.Close(t, "the disagreement", disagreement[i], stat.PopVariance(means.Row(i), nil), 1e-10)
		}
	})
}
