package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/tuning"
)

// floorKnots is how many knots a floor has. No map that closes a gap has so many.
const floorKnots = 3

// FindFloor returns a map that keeps predictions positive, if the results y at x are plainly so, and otherwise the
// identity. They are if a GP explains log y much better than log(y + median): they then approach 0 as products do,
// and not as a response does that is about to cross it.
func FindFloor(team *work.Team, x linalg.Matrix, y []float64) Gaps {
	const fewest, mostRows, lead, below, depth = 10, 200, 3.0, 100, 1e6
	if len(y) < fewest || !tuning.Floor.On() {
		return Gaps{}
	}
	sorted := slices.Sorted(slices.Values(y))
	least, median, most := sorted[0], sorted[len(y)/2], sorted[len(y)-1]
	if least <= 1e-100*most || least > median/2 {
		return Gaps{}
	}
	n := min(len(y), mostRows)
	x, y = x.Slice(0, n), floats.ScaleTo(make([]float64, n), 1/median, y[:n])
	if logEvidence(team, x, y, 0) < logEvidence(team, x, y, 1)+lead {
		return Gaps{}
	}
	floor := least / below
	return Gaps{
		Open: []float64{floor / 2, floor, most}, Closed: []float64{floor - depth*most, floor, most}, Low: least,
		High: most,
	}
}

func (g Gaps) isFloor() bool { return len(g.Open) == floorKnots }

// logEvidence returns that of y under a stationary GP of log(y + shift).
func logEvidence(team *work.Team, x linalg.Matrix, y []float64, shift float64) float64 {
	const steps = 25
	data := gp.Data{X: x, LeastVariance: 1e-8}
	for _, value := range y {
		data.Y = append(data.Y, math.Log(value+shift))
	}
	start := gp.Stationary(kernel.Matern52, linalg.Filled(x.Cols, 0.5), -0.5, 1e-3)
	return gp.Maximise(team, start, data.Rounded(), steps).LogPosterior - floats.Sum(data.Y) // with the Jacobian
}
