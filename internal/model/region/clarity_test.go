package region

import (
	"testing"

	"libpalc/internal/base/linalg"
	"libpalc/internal/testkit"
)

func TestClarityFadesOnlyBetweenRunsThatFaceEachOther(t *testing.T) {
	runs := linalg.Wrap([]float64{0.4, 0, 0.6, 0, -1, 1, 2, 1}, 4, 2)
	x := linalg.Wrap([]float64{0.5, 0, 0.45, 0, 0.4, 0, 0.2, 0.5, 0.8, 0.5}, 5, 2)
	clarity := Clarity(x, []int{0, 0, 0, 0, 1}, []float64{1, 1, 1, 1, 0.75}, runs, []int{0, 1, 0, 1})
	for i, want := range []float64{0, 0.5, 1, 1, 0.5} {
		testkit.Close(t, "the clarity", clarity[i], want, 1e-12)
	}
}
