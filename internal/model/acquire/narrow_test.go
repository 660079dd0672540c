package acquire_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/design"
	"libpalc/internal/testkit"
)

func TestSiftingKeepsTheBestCandidate(t *testing.T) {
	testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
		const kept = 1000
		x, candidates := design.Uniform(rng, 30, 3), design.Uniform(rng, 10*kept, 3)
		model := fit(team, x)
		reference := acquire.Reference{X: design.Uniform(rng, 1000, 3), Weights: linalg.Filled(1000, 1e-3)}
		aims := []acquire.Aim{{Model: model, Reference: reference, Weight: 1}}

		sifted := acquire.Sift(team, rng, aims, acquire.Rule{}, candidates, kept)
		testkit.Equal(t, "the candidates kept", len(sifted), kept)
		testkit.Equal(t, "the aim's own reference points", aims[0].Reference.X.Rows, reference.X.Rows)
		if best := floats.MaxIdx(acquire.Score(team, model, candidates, reference)); !slices.Contains(sifted, best) {
			t.Errorf("candidate %d has the best score, but was dropped", best)
		}
	})
}
