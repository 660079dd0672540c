package leaf_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/leaf"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

type rivals []leaf.Leaf

func (r *rivals) Add(leaves ...leaf.Leaf) { *r = append(*r, leaves...) }

func (r *rivals) LogEvidence() float64 {
	return r.Best(func(*leaf.Leaf) bool { return true }).LogOdds()
}

func (r *rivals) Best(passes func(*leaf.Leaf) bool) (best *leaf.Leaf) {
	for _, l := range *r {
		if passes(&l) && (best == nil || l.LogOdds() > best.LogOdds()) {
			best = &l
		}
	}
	return best
}

func TestARicherGPWinsWhereItSuits(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		search := leaf.Search{Team: team, Families: []kernel.Family{kernel.Matern52, kernel.RBF}}
		gain := func(enrich func(leaf.Hypotheses, gp.Data), d int, f func(x []float64) float64) float64 {
			data := studykit.Data(rng, 40, d, f)
			found := rivals(search.Plain(data))
			before := found.LogEvidence()
			enrich(&found, data)
			return found.LogEvidence() - before
		}
		oblique := gain(search.Rotate, 3, func(x []float64) float64 { return math.Sin(3 * floats.Sum(x)) })
		if oblique < 10 {
			t.Errorf("a rotation gains %v nats", oblique)
		}
	})
}
