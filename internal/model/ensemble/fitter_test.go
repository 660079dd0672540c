package ensemble_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/transform"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

func TestAFitIsTheSameWhateverWasRemembered(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		data, at := studykit.Data(rng, 24, 2, studykit.Step), design.Uniform(rng, 20, 2)
		fit := func(memory ensemble.Memory, y []float64) ([]float64, []byte) {
			f := ensemble.Fitter{
				Settings: ensemble.Settings{Families: []kernel.Family{kernel.Matern52}, Effort: 0.1}, Memory: memory,
			}
			runs := ensemble.Runs{X: data.X.Slice(0, len(y)), Results: transform.Numbers(y, nil), Given: 16}
			return f.Fit(team, runs).Mean(team, at), f.Memory.Encode()
		}
		want, _ := fit(ensemble.Memory{}, data.Y)
		_, earlier := fit(ensemble.Memory{}, data.Y[:21])
		_, foreign := fit(ensemble.Memory{}, data.Y[3:])
		testkit.Equal(t, "the memory", ensemble.Decode(earlier).Encode(), earlier)
		for _, memory := range [][]byte{earlier, earlier[1:], foreign} {
			got, _ := fit(ensemble.Decode(memory), data.Y)
			testkit.Equal(t, "the means", got, want)
		}
	})
}

func TestMetrics(t *testing.T) {
	for metric, want := range map[ensemble.Metric]float64{ensemble.RMSE: math.Sqrt(7), ensemble.MAE: 2.5,
		ensemble.MRE: 2} {
		testkit.Close(t, "a metric", metric.Of([]float64{0, 2}, []float64{2, 6}, []float64{3, 1}), want, 1e-12)
	}
}
