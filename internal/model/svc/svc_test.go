package svc

import (
	"math"
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/circuitkit"
)

func TestRingsAreSeparatedAndTheTraceAgrees(t *testing.T) {
	ring := func(x []float64) int { return min(int(5*math.Hypot(x[0]-0.5, x[1]-0.5)), 2) }
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x, test := design.Uniform(rng, 300, 2), design.Uniform(rng, 200, 2)
		var labels []int
		for i := range x.Rows {
			labels = append(labels, ring(x.Row(i)))
		}
		classifier, wrong := Train(team, x, labels, 100, 6), 0.0
		b, inputs := circuitkit.Inputs(2)
		wins := classifier.Trace(b, inputs)
		for i, label := range classifier.Classify(team, test) {
			testkit.Close(t, "the traced vote", circuitkit.Evaluate(b, test.Row(i)...)(wins[label]), 1, 1e-12)
			wrong += math.Abs(float64(label - ring(test.Row(i))))
		}
		testkit.Close(t, "the share of wrong labels", wrong/200, 0, 0.05)
	})
}
