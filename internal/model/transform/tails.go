package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
)

// mostGapKnots is how many a map that closes gaps can have. One that draws tails in has more.
const mostGapKnots = 8

func (g Gaps) isTails() bool { return len(g.Open) > mostGapKnots }

// FindTails returns a map that draws in the results around a pole, and otherwise the identity. Those grow without a gap
// to many times the range that holds over most of the inputs. As they are, they would set every GP's scale, and draw
// every run.
func FindTails(x linalg.Matrix, y []float64) Gaps {
	const fewest, fewestInTail, near, far, leastBody = 12, 3, 1.0, 8.0, 0.2
	if len(y) < fewest {
		return Gaps{}
	}
	quantile := quantilesByVolume(x, y)
	low, high := quantile(0.1), quantile(0.9)
	width := high - low
	beyond := func(widths float64) int {
		return floats.Count(func(value float64) bool { return max(value-high, low-value) > widths*width }, y)
	}
	solid := quantile(0.75)-quantile(0.25) > leastBody*width // or it is the foot of a peak
	if !solid || beyond(far) == 0 || beyond(near) < fewestInTail {
		return Gaps{}
	}
	g := Gaps{Low: floats.Min(y), High: floats.Max(y)}
	reach := max(g.High-high, low-g.Low)
	g.addTail(low, -width, reach)
	slices.Reverse(g.Open)
	slices.Reverse(g.Closed)
	g.addTail(high, width, reach)
	return g
}

// addTail adds knots from one edge outwards, that follow edge + width·asinh((y − edge)/width). width is signed.
func (g *Gaps) addTail(edge, width, reach float64) {
	const step = 0.4
	for t := 0.0; math.Sinh(t-step)*math.Abs(width) < reach; t += step {
		g.Open = append(g.Open, edge+width*math.Sinh(t))
		g.Closed = append(g.Closed, edge+width*t)
	}
}

// quantilesByVolume returns the quantiles of y, where each run counts by the room around it.
func quantilesByVolume(x linalg.Matrix, y []float64) func(share float64) float64 {
	const mostPower = 3 // with many inputs, a few runs would take all the weight
	order := array.Descending(y)
	slices.Reverse(order)
	var volumes []float64
	for _, row := range order {
		_, distance := design.Neighbour(x, x.Row(row), row)
		volumes = append(volumes, math.Pow(distance, float64(min(x.Cols, mostPower)))+1e-300)
	}
	sorted := linalg.Pick(y, order)
	return func(share float64) float64 { return stat.Quantile(share, stat.Empirical, sorted, volumes) }
}
