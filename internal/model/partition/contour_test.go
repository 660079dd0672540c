package partition

import (
	"testing"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/gp"
	"libpalc/internal/testkit"
)

func TestEqualResultsAreAPlateauOnlyIfTheyHaveAnInside(t *testing.T) {
	corners := [][]float64{{0.1, 0.2}, {0.1, 0.9}, {0.5, 0.2}, {0.5, 0.9}}
	contour := func(x [][]float64, y ...float64) bool { return isContour(gp.Data{X: linalg.FromRows(x, 2), Y: y}) }
	testkit.Equal(t, "equal corners", contour(corners, 1, 1, 1, 1), true)
	testkit.Equal(t, "unequal corners", contour(corners, 1, 1, 1, 2), false)
	testkit.Equal(t, "with a point inside", contour(append(corners, []float64{0.3, 0.4}), 1, 1, 1, 1, 1), false)
}
