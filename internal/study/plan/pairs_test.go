package plan

import (
	"math"
	"testing"

	"libpalc/internal/testkit"
)

func TestAlignmentTakesOnlyTheTermsThatItNeeds(t *testing.T) {
	for want, cheap := range map[[2]float64]func(y, wobble float64) float64{
		{1, 0}:   func(y, wobble float64) float64 { return y + wobble },
		{1, -5}:  func(y, wobble float64) float64 { return y + 5 + wobble },
		{-2, 14}: func(y, _ float64) float64 { return 7 - y/2 },
	} {
		var pairs [][2][]float64
		for i := range 6 {
			y := float64(i)
			pairs = append(pairs, [2][]float64{{cheap(y, 0.1*math.Pow(-1, y))}, {y}})
		}
		a := align(pairs)
		testkit.Close(t, "the slope", a.slope, want[0], 1e-12)
		testkit.Close(t, "the offset", a.of([]float64{0})[0], want[1], 1e-12)
		testkit.Close(t, "the miss", a.miss, max(want[0]/10, 0), 1e-12)
	}
}
