package transform

import (
	"testing"

	"libpalc/internal/testkit"
)

func TestSentinelsAreDrawnInAndComeBack(t *testing.T) {
	y := []float64{1, 1.5, 2, 2.2, 3, 4, 1e30, -999}
	s := New(y, false, FindGaps(y))
	for i, value := range y {
		testkit.Equal(t, "far", s.Gaps.Far(value), i >= 6)
		testkit.Close(t, "the round trip", s.Value(s.Standard(value)), value, 1e-6)
	}
	if share := (s.Standard(4) - s.Standard(1)) / (s.Standard(1e30) - s.Standard(-999)); share < 0.1 {
		t.Errorf("the sound results have %v of the range", share)
	}
}

func TestTheFootOfAPeakIsNoBulk(t *testing.T) {
	testkit.Equal(t, "the gaps", FindGaps([]float64{1e-30, 1e-22, 1e-17, 1e-12, 1e-8, 1e-5, 1}), Gaps{})
}

func TestSlopeIsTheDerivativeOfValue(t *testing.T) {
	for _, log := range []bool{false, true} {
		s := New([]float64{1, 2, 4}, log, Gaps{})
		testkit.Close(t, "the slope", s.Slope(0.3), (s.Value(0.3+1e-6)-s.Value(0.3-1e-6))/2e-6, 1e-7)
	}
}
