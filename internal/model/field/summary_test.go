package field_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/field"
	"libpalc/internal/testkit"
)

func TestAFlatRunHidesNoPeakOfALargeField(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		const places = 50_000
		runs := field.Runs{X: design.Uniform(rng, 8, 1), Given: 8}
		runs.X.Data[0] = 0
		for _, load := range runs.X.Data {
			y := make([]float64, places)
			for p := range y {
				y[p] = load * math.Sin(1.7*float64(p)/places)
			}
			runs.Y = append(runs.Y, y)
		}
		model := (&field.Fitter{Components: 1, Effort: 0.1}).Fit(team, runs).Model
		for i, peak := range field.NewDerived(team, model, "max", nil).At(team, runs.X) {
			testkit.Close(t, "a peak", peak, runs.X.Data[i], 1e-3)
		}
	})
}
