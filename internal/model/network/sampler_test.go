package network_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/network"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

func TestDrawsLearnACurvedFrontAndContinueFromTheirState(t *testing.T) {
	front := func(x []float64) float64 { return math.Tanh(12 * (x[1] - 0.3 - x[0]*x[0]/2)) }
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		data, test := studykit.Data(rng, 50, 2, front), studykit.Data(rng, 200, 2, front)
		sampler := network.Sampler{}.Advance(team, rng, kernel.Matern52, data, 6000)
		mean := make([]float64, len(test.Y))
		for _, draw := range sampler.Condition(team, kernel.Matern52, data, linalg.Indices(16)) {
			floats.AddScaled(mean, 1.0/16, draw.MeanAt(test.X))
		}
		testkit.Close(t, "the RMSE", floats.Distance(mean, test.Y, 2)/math.Sqrt(200), 0, 0.04)

		var read network.Sampler
		testkit.Must(t, codec.Read(codec.Write(sampler.Transfer), read.Transfer))
		next := func(s network.Sampler) network.Sampler {
			return s.Advance(team, testkit.Random(3, 4), kernel.Matern52, data, 200)
		}
		testkit.Equal(t, "the next state", next(read), next(sampler))
	})
}
