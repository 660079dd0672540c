package posterior_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/posterior"
	"libpalc/internal/model/transform"
	"libpalc/internal/testkit"
)

func TestEveryAnswerOfAGuidedNumberHasTheBlendedDeviation(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x, y := design.Halton(rng, 12, 2), make([]float64, 12)
		for i := range y {
			y[i] = math.Sin(5*x.Row(i)[0]) + math.Cos(4*x.Row(i)[1])
		}
		settings := ensemble.Settings{Families: []kernel.Family{kernel.Matern52}}
		number := settings.Plain(team, x, transform.Numbers(y, nil)).Number
		point := design.Uniform(rng, 1, 2)
		own, ownDeviation := number.Predict(team, point)
		constant := func(value float64) func(*work.Team, linalg.Matrix) []float64 {
			return func(_ *work.Team, x linalg.Matrix) []float64 { return linalg.Filled(x.Rows, value) }
		}
		number.Guide = &posterior.Guide{At: constant(2), Doubt: constant(0.04), Share: 0.75, Shrinkage: 0.5, Reach: 3}
		mean := 0.25*own[0] + 0.75*2
		deviation := math.Sqrt(0.25*0.25*ownDeviation[0]*ownDeviation[0] + 0.75*9*0.04)

		means, deviations := number.Predict(team, point)
		testkit.Close(t, "the mean", means[0], mean, 1e-12)
		testkit.Close(t, "the deviation", deviations[0], deviation, 1e-12)
		lower, upper := number.Interval(team, point, 1, false)
		testkit.Close(t, "the interval's half-width", (upper[0]-lower[0])/2, deviation, 0.02)
		chance := number.Chance(team, point, mean-deviation, mean+deviation)
		testkit.Close(t, "the chance within one deviation", chance[0], 0.6827, 0.02)
		draws := number.Sample(team, rng, point, 20000)
		testkit.Close(t, "the draws' deviation", stat.StdDev(draws.Data, nil), deviation, 0.02)
	})
}
