package transform

import (
	"math"
	"testing"

	"libpalc/internal/base/linalg"
	"libpalc/internal/testkit"
)

func TestOnlyAPoleHasItsTailsDrawnIn(t *testing.T) {
	x := linalg.New(60, 1)
	for i := range x.Data {
		x.Data[i] = float64(i) / 59
	}
	copy(x.Data[1:], []float64{0.4995, 0.499, 0.501, 0.497, 0.503})
	results := func(f func(float64) float64) (y []float64) {
		for _, at := range x.Data {
			y = append(y, f(at))
		}
		return y
	}
	y := results(func(at float64) float64 { return 1 / (at - 0.5) })
	scale := New(y, false, FindTails(x, y))
	for _, value := range y {
		testkit.Close(t, "a result, there and back", scale.Value(scale.Standard(value)), value, 1e-9)
	}
	if bulk := scale.Standard(5) - scale.Standard(-5); bulk < 0.1 {
		t.Errorf("the bulk of a pole spans only %v deviations", bulk)
	}
	peak := func(at float64) float64 { return math.Exp(-1e3 * (at - 0.5) * (at - 0.5)) }
	growth := func(at float64) float64 { return math.Exp(5 * at) }
	for _, f := range []func(float64) float64{peak, growth, math.Sin} {
		testkit.Equal(t, "the knots without a pole", len(FindTails(x, results(f)).Open), 0)
	}
}
