package space

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/model/design"
	"libpalc/internal/testkit"
)

func everyKind(t *testing.T) Space {
	s, err := New([]float64{1, -2, 0.5, 0}, []float64{1000, 2, 3, 2})
	testkit.Must(t, err)
	s[0].Log = true
	for j, kind := range []string{"real", "integer", "levels 0.5 0.8 3", "choice\ta\tb\tc"} {
		testkit.Must(t, s[j].SetKind(kind))
	}
	testkit.Must(t, s.CheckBounds())
	return s
}

func TestQuantilesAreValidAndEvenAndComeBackFromTheModel(t *testing.T) {
	s := everyKind(t)
	x := s.Quantiles(design.Hypercube(testkit.Random(1, 2), 300, len(s)))
	testkit.Must(t, s.CheckPoints("x", x, 0))
	for i, value := range s.FromUnit(s.ToUnit(x)).Data {
		testkit.Close(t, "a round trip", value, x.Data[i], 1e-12)
	}
	for j, want := range []int{100, 60, 100, 100} {
		lowest := floats.Count(func(value float64) bool { return value <= []float64{10, -2, 0.5, 0}[j] }, x.Column(j))
		testkit.Equal(t, "the count at the low end", lowest, want)
	}
}

func TestChoicesHaveNoOrder(t *testing.T) {
	u := everyKind(t)[3:].ToUnit(array.Column(0, 1, 2))
	testkit.Equal(t, "a distance", design.SquaredDistance(u.Row(0), u.Row(2)),
		design.SquaredDistance(u.Row(0), u.Row(1)))
}
