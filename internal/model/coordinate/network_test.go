package coordinate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/testkit"
)

// checkGradient compares the gradient that f sets with central differences, at some of the parameters.
func checkGradient(t *testing.T, at []float64, stride int, f func(params, gradient []float64) float64) {
	t.Helper()
	gradient, unused := make([]float64, len(at)), make([]float64, len(at))
	f(at, gradient)
	for k := 0; k < len(at); k += stride {
		own := at[k]
		want := fd.Derivative(func(value float64) float64 {
			at[k] = value
			return f(at, unused)
		}, own, &fd.Settings{Formula: fd.Central, Step: 1e-5})
		at[k] = own
		testkit.Close(t, "a derivative", gradient[k], want, 1e-5)
	}
}

func TestTheNetworksGradient(t *testing.T) {
	testkit.Run(t, func(_ *work.Team, rng *rand.Rand) {
		s := lesson{shape{3, 2, 2}, design.Uniform(rng, 4, 3), design.Uniform(rng, 5, 2), design.Uniform(rng, 4, 10)}
		s.y.Data[3] = math.NaN()
		runs, places, weights, p := make([]int, batch), make([]int, batch), s.start(rng), newPass(s.shape)
		for i := range runs {
			runs[i], places[i] = rng.IntN(4), rng.IntN(5)
		}
		checkGradient(t, weights, 37, func(weights, gradient []float64) float64 {
			return s.gradient(gradient, weights, p, runs, places)
		})
	})
}
