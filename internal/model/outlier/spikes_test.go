package outlier_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/work"
	"libpalc/internal/model/outlier"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

func TestALoneResultIsASpikeAndAJumpIsNot(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		for _, n := range []int{40, 450} {
			data := studykit.Data(rng, n, 2, func(x []float64) float64 { return math.Sin(4*x[0]) + x[1] })
			sound := data.Y[9]
			data.Y[9] += 5
			spikes := outlier.Spikes(team, data)
			testkit.Equal(t, "the count", len(spikes), 1)
			testkit.Equal(t, "the row", spikes[0].Row, 9)
			testkit.Close(t, "the expected result", spikes[0].Expected, sound, 0.02)
		}
		testkit.Equal(t, "the count at a jump", len(outlier.Spikes(team, studykit.Data(rng, 40, 2, studykit.Step))), 0)
	})
}
