package weigh_test

import (
	"math"
	"testing"

	"libpalc/internal/model/weigh"
	"libpalc/internal/testkit"
)

func all(int) bool { return true }

// after returns the scores once two experts have given some log densities, so many times.
func after(s weigh.Scores, times int, first, second float64) weigh.Scores {
	for range times {
		s = s.Add([]float64{first, second}, 0.96)
	}
	return s
}

func TestTheBetterExpertGetsTheWeight(t *testing.T) {
	s := after(weigh.New([]float64{0, 0}), 20, -2, -1)
	testkit.Close(t, "its weight", s.Weights(all)[1], 1, 1e-12)
	testkit.Close(t, "the other's, without it", s.Weights(func(e int) bool { return e == 0 })[0], 1, 1e-12)
	testkit.Close(t, "its weight once it fails", after(s, 6, -1, -4).Weights(all)[1], 0, 1e-12)
}

func TestOneResultCannotRuinAnExpert(t *testing.T) {
	s := after(after(weigh.New([]float64{0, 0}), 20, -2, -1), 1, -1, -1e6)
	if weight := s.Weights(all)[1]; weight < 0.8 {
		t.Fatalf("its weight is %v", weight)
	}
}

func TestVariancesThatWereTooSmallAreWidened(t *testing.T) {
	for miss, want := range map[float64]float64{0.1: 1, 3: 9} {
		s := weigh.New([]float64{0})
		for i := range 1000 {
			forecast := []weigh.Forecast{{Variance: 1}}
			s = s.Check(s.Misfit(forecast, miss*math.Pow(-1, float64(i))), 1).Add([]float64{0}, 1)
		}
		testkit.Close(t, "the widening", s.Widening(1), want, 0.01)
	}
}
