package field_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/field"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/transform"
	"libpalc/internal/testkit"
)

type solver func(x []float64, place float64) float64

func (f solver) at(x linalg.Matrix, places int) (y [][]float64) {
	for i := range x.Rows {
		values := make([]float64, places)
		for p := range values {
			values[p] = f(x.Row(i), float64(p)/float64(places))
		}
		y = append(y, values)
	}
	return y
}

func fit(team *work.Team, x linalg.Matrix, y [][]float64) *ensemble.Fit {
	fitter := ensemble.Fitter{Settings: ensemble.Settings{
		Families: []kernel.Family{kernel.Matern52, kernel.RBF}, Effort: 0.2,
		Field: &ensemble.FieldSettings{Components: 1},
	}}
	results := transform.Results{Y: y, Kinds: 1, Noise: make([][]float64, len(y))}
	return fitter.Fit(team, ensemble.Runs{X: x, Results: results, Given: len(y)})
}

// check returns the median error of a point, and the share of the values that 95% bands hold.
func check(team *work.Team, rng *rand.Rand, model *field.Model, truth solver) (median, held float64) {
	x := design.Uniform(rng, 200, 2)
	mean := model.Mean(team, x)
	lower, upper := model.Interval(team, x, 1.96, false)
	var errors []float64
	for i, want := range truth.at(x, model.Size()) {
		errors = append(errors, floats.Distance(mean.Row(i), want, 2)/math.Sqrt(float64(len(want))))
		for v, value := range want {
			if lower.Row(i)[v] <= value && value <= upper.Row(i)[v] {
				held += 1 / float64(len(mean.Data))
			}
		}
	}
	slices.Sort(errors)
	return errors[len(errors)/2], held
}

func decay(x []float64, t float64) float64 { return (1 + x[0]) * math.Exp(-(1+3*x[1])*t) }

func TestAFieldThatSwitchesHasRegions(t *testing.T) {
	switching := solver(func(x []float64, t float64) float64 {
		if x[0] > 0.55 {
			return math.Sin((6 + x[1]) * t)
		}
		return decay(x, t)
	})
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x := design.Halton(rng, 50, 2)
		model := fit(team, x, switching.at(x, 40)).Field.Model
		labels, _ := model.Locate(team, linalg.FromRows([][]float64{{0.2, 0.5}, {0.9, 0.5}}, 2))
		median, held := check(team, rng, model, switching)
		if labels[0] == labels[1] || median > 1e-3 || held < 0.85 {
			t.Errorf("the regions are %v, the median error %.2g, and the bands hold %.2f", labels, median, held)
		}
	})
}

func TestGapsAreNotTakenForData(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x := design.Halton(rng, 40, 2)
		y := solver(decay).at(x, 40)
		for i := 0; i < len(y); i += 2 {
			copy(y[i][20+i/4:], linalg.Filled(20, math.NaN()))
		}
		if median, held := check(team, rng, fit(team, x, y).Field.Model, decay); median > 1e-3 || held < 0.85 {
			t.Errorf("the median error is %.2g, and the bands hold %.2f", median, held)
		}
	})
}

func TestARunInTheWrongUnitsIsASuspectAndHarmless(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x := design.Halton(rng, 30, 2)
		y := solver(decay).at(x, 40)
		floats.Scale(1000, y[11])
		found := fit(team, x, y)
		testkit.Equal(t, "the suspects", found.Suspects(), []int{11})
		median, _ := check(team, rng, found.Field.Model, decay)
		testkit.Close(t, "the median error", median, 0, 1e-3)
	})
}

func TestARunsOwnValuesDoNotEnterItsPredictionLeftOut(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x := design.Halton(rng, 20, 2)
		found := fit(team, x, solver(decay).at(x, 10)).Field
		for i := range x.Rows {
			testkit.Equal(t, "its own weight", found.LeftOut.Row(i)[i], 0)
			testkit.Close(t, "the others' weights", floats.Sum(found.LeftOut.Row(i)), 1, 1e-9)
		}
	})
}

func TestSummaries(t *testing.T) {
	values := []float64{3, -4, 0, 1, 2, -6} // two places of three components
	for summary, want := range map[field.Summary]float64{
		"max": 3, "min": -6, "max_abs": 6, "max_norm": math.Sqrt(41), "max_von_mises": math.Sqrt(111),
		"mean": -2.0 / 3, "rms": math.Sqrt(11),
	} {
		testkit.Close(t, string(summary), summary.Of(values, 3), want, 1e-12)
	}
}

func TestAFlatRunHidesNoPeakOfALargeField(t *testing.T) {
	sag := solver(func(x []float64, place float64) float64 { return x[0] * math.Sin(1.7*place) })
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x := design.Uniform(rng, 8, 1)
		x.Data[0] = 0
		model := fit(team, x, sag.at(x, 50_000)).Field.Model
		for i, peak := range field.NewDerived(team, model, "max", nil, 1).At(team, x) {
			testkit.Close(t, "a peak", peak, x.Data[i], 1e-3)
		}
	})
}
