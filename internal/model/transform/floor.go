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
	const fewest, mostRows, lead = 10, 200, 3.0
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
	return newFloor(least, most)
}

func newFloor(least, most float64) Gaps {
	const below, depth = 100, 1e6
	floor := least / below
	return Gaps{
		Open: []float64{floor / 2, floor, most}, Closed: []float64{floor - depth*most, floor, most}, Low: least,
		High: most,
	}
}

// Floor returns where a floor begins, and the slope below that. Without one, the slope is 1.
func (g Gaps) Floor() (floor, slope float64) {
	if !g.isFloor() {
		return 0, 1
	}
	return g.Open[1], (g.Open[1] - g.Open[0]) / (g.Closed[1] - g.Closed[0])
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

// ValueScales returns the maps from the scale of a field's runs to the user's, one for each kind of value; or nil if
// they all leave it as it is. A kind has a floor if its least value in each run has one.
func ValueScales(team *work.Team, x linalg.Matrix, runs Results, log bool) []Scale {
	if log {
		return []Scale{{Log: true, Spread: 1}}
	}
	scales, floored := make([]Scale, runs.Kinds), false
	for kind := range scales {
		least, most := linalg.Filled(len(runs.Y), math.Inf(1)), 0.0
		for i, run := range runs.Y {
			for v := kind; v < len(run); v += runs.Kinds {
				if !math.IsNaN(run[v]) {
					least[i], most = min(least[i], run[v]), max(most, run[v])
				}
			}
		}
		scales[kind].Spread = 1
		if floats.Min(least) > 0 && floats.Max(least) <= most && FindFloor(team, x, least).isFloor() {
			scales[kind].Gaps, floored = newFloor(floats.Min(least), most), true
		}
	}
	if !floored {
		return nil
	}
	return scales
}

// Above reports whether a further run stays above the floors of some value scales.
func Above(scales []Scale, run []float64) bool {
	for v := 0; v < len(run) && scales != nil; v++ {
		if gaps := scales[v%len(scales)].Gaps; gaps.isFloor() && run[v] <= gaps.Open[1] {
			return false
		}
	}
	return true
}
