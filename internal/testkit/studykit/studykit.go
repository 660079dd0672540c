// Package studykit makes data and small studies for the tests of the packages above gp.
package studykit

import (
	"maps"
	"math"
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/testkit"
)

// Data returns n random points of the unit cube of d inputs, with their responses.
func Data(rng *rand.Rand, n, d int, f func(x []float64) float64) gp.Data {
	data := gp.Data{X: design.Uniform(rng, n, d), LeastVariance: 1e-8}
	for i := range n {
		data.Y = append(data.Y, f(data.X.Row(i)))
	}
	return data
}

// Step is a response of two inputs with a jump at x₁ = ½.
func Step(x []float64) float64 { return math.Sin(3*x[1]) + 3*math.Floor(2*x[0]) }

// Square returns the settings of a study of the unit square with one GP, unless the options say otherwise.
func Square(t *testing.T, options settings.Options) *settings.Settings {
	all := settings.Options{"seed": 1, "partition": "none"}
	maps.Copy(all, options)
	s, err := settings.New([]float64{0, 0}, []float64{1, 1}, all)
	testkit.Must(t, err)
	return s
}

// Runs returns a ledger of n runs spread over the unit square.
func Runs(n int, f func(x []float64) float64) (l ledger.Ledger) {
	x := design.Halton(testkit.Random(1, 2), n, 2)
	for i := range n {
		l.Succeed(ledger.Run{X: x.Row(i), Y: []float64{f(x.Row(i))}})
	}
	return l
}

// Compute calls body on a study.
func Compute(t *testing.T, s *settings.Settings, l ledger.Ledger, body func(*engine.Job)) {
	t.Helper()
	linalg.Start()
	testkit.Must(t, engine.New().Run(t.Context(), func() (*settings.Settings, ledger.Ledger) { return s, l }, body))
}
