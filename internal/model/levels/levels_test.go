package levels

import (
	"math"
	"testing"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/transform"
	"libpalc/internal/testkit"
)

func TestALineTakesOnlyTheTermsThatItNeeds(t *testing.T) {
	for want, cheap := range map[[2]float64]func(y, wobble float64) float64{
		{1, 0}:   func(y, wobble float64) float64 { return y + wobble },
		{1, -5}:  func(y, wobble float64) float64 { return y + 5 + wobble },
		{-2, 14}: func(y, _ float64) float64 { return 7 - y/2 },
	} {
		var pairs []pair
		for i := range 6 {
			y := float64(i)
			pairs = append(pairs, pair{[]float64{cheap(y, 0.1*math.Pow(-1, y))}, []float64{y}})
		}
		l := fitLine(pairs, 1)
		testkit.Close(t, "the slope", l.slopes[0], want[0], 1e-12)
		testkit.Close(t, "the offset", l.apply([]float64{0})[0], want[1], 1e-12)
		testkit.Close(t, "the miss", l.miss, max(want[0]/10, 0), 1e-12)
	}
}

func dear(x float64) []float64 { return []float64{math.Sin(5 * x), 1e6 * x * x} }

// unpaired returns 8 dear runs and 20 cheap ones at other points, and a stand-in that knows the cheap solver.
func unpaired(cheap func(x float64) []float64) (Runs, StandIn) {
	r := Runs{X: linalg.New(28, 1), Last: 1, Given: 28}
	r.Results = transform.Results{Kinds: 2, Noise: make([][]float64, 28)}
	for i := range 28 {
		x, solve, level := (float64(i)+0.3)/20, cheap, 0
		if i >= 20 {
			x, solve, level = float64(i-20)/8, dear, 1
		}
		r.X.Data[i] = x
		r.Y, r.Levels = append(r.Y, solve(x)), append(r.Levels, level)
	}
	return r, func(_ []int, x linalg.Matrix) (values [][]float64) {
		for _, at := range x.Data {
			values = append(values, cheap(at))
		}
		return values
	}
}

func TestEachComponentIsAlignedWithoutSharedPoints(t *testing.T) {
	r, standIn := unpaired(func(x float64) []float64 { return []float64{3*dear(x)[0] + 2, dear(x)[1] / 1e6} })
	kept, aligned := Align(r, Judge(r, standIn))
	testkit.Equal(t, "the runs", kept, linalg.Indices(28))
	for i, values := range aligned.Y {
		for v, want := range dear(r.X.Data[i]) {
			testkit.Close(t, "a value", values[v], want, 1e-8)
		}
	}
}

func TestALevelThatMisleadsIsLeftOut(t *testing.T) {
	r, standIn := unpaired(func(x float64) []float64 { return []float64{math.Cos(40 * x), math.Sin(25 * x)} })
	kept, _ := Align(r, Judge(r, standIn))
	testkit.Equal(t, "the runs", kept, linalg.Indices(28)[20:])
}

func TestALevelThatCannotBeJudgedIsLeftOut(t *testing.T) {
	r, _ := unpaired(dear)
	unsure := func(_ []int, x linalg.Matrix) [][]float64 { return make([][]float64, x.Rows) }
	kept, _ := Align(r, Judge(r, unsure))
	testkit.Equal(t, "the runs", kept, linalg.Indices(28)[20:])
}
