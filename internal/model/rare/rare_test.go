package rare_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/rare"
	"libpalc/internal/testkit"
)

func TestBothTailsOfASumAreFound(t *testing.T) {
	for _, k := range []int{2, 20} {
		for _, reach := range []float64{2, 5.6} {
			chance := func(z linalg.Matrix) (chances []float64) {
				for i := range z.Rows {
					past := math.Abs(floats.Sum(z.Row(i)))/math.Sqrt(float64(k)) - reach
					chances = append(chances, distuv.UnitNormal.CDF(past/0.01))
				}
				return chances
			}
			rng := testkit.Random(1, 2)
			z, weights := rare.Find(rng, k, chance).Draw(rng, 32_768)
			testkit.Close(t, "estimate/truth", floats.Dot(weights, chance(z))/(2*distuv.UnitNormal.CDF(-reach)), 1, 0.1)
		}
	}
}
