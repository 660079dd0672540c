package surrogate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"libpalc/internal/design"
	"libpalc/internal/kernel"
	"libpalc/internal/surrogate"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
	"libpalc/internal/work"
)

func TestAFitIsTheSameWhateverWasRemembered(t *testing.T) {
	testkit.Once(t, func(pool *work.Pool, rng *rand.Rand) {
		data, at := studykit.Data(rng, 24, 2, studykit.Step), design.Uniform(rng, 20, 2)
		fit := func(memory surrogate.Memory, y []float64) ([]float64, []byte) {
			f := surrogate.Fitter{Settings: surrogate.Settings{Families: []kernel.Family{kernel.Matern52}, Effort: 0.1}, Memory: memory}
			return f.Fit(pool, surrogate.Runs{X: data.X.Slice(0, len(y)), Y: y, Given: 16}).Mean(pool, at), f.Memory.Encode()
		}
		want, _ := fit(surrogate.Memory{}, data.Y)
		_, earlier := fit(surrogate.Memory{}, data.Y[:21])
		_, foreign := fit(surrogate.Memory{}, data.Y[3:])
		testkit.Equal(t, "the memory", surrogate.Decode(earlier).Encode(), earlier)
		for _, memory := range [][]byte{earlier, earlier[1:], foreign} {
			got, _ := fit(surrogate.Decode(memory), data.Y)
			testkit.Equal(t, "the means", got, want)
		}
	})
}

func TestMetrics(t *testing.T) {
	for metric, want := range map[surrogate.Metric]float64{surrogate.RMSE: math.Sqrt(7), surrogate.MAE: 2.5, surrogate.MRE: 2} {
		testkit.Close(t, "a metric", metric.Of([]float64{0, 2}, []float64{2, 6}, []float64{3, 1}), want, 1e-12)
	}
}
