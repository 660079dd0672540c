package array

import (
	"math"
	"testing"

	"libpalc/internal/testkit"
)

func TestRowsAndColumnsAreCopied(t *testing.T) {
	a := Array{Rows: 2, Cols: 2, Data: []float64{1, 2, 3, 4}}
	joined := Beside(Stack(a, a.Take([]int{0})), Column(7, 8, 9))
	a.Data[0] = 0
	testkit.Equal(t, "the array", joined, Array{Rows: 3, Cols: 3, Data: []float64{1, 2, 7, 3, 4, 8, 1, 2, 9}})
	testkit.Equal(t, "the order", Descending(joined.Row(1)), []int{2, 1, 0})
}

func TestBadValuesAreNamed(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(-1), 2 * MaxMagnitude} {
		testkit.Refused(t, CheckValues("y", []float64{0, bad}), "value 2")
	}
	testkit.Refused(t, Array{Rows: math.MaxInt, Cols: 2}.CheckShape("points"), "points")
}
