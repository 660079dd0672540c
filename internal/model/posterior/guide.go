package posterior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Guide is a second opinion on a number, such as the peak of a predicted field. The prediction is a weighted mean of
// the two, and its deviation is that of the number's own model, shrunk by what the second opinion gains.
type Guide struct {
	At               func(team *work.Team, x linalg.Matrix) []float64
	Share, Shrinkage float64
}

// Guided returns the prediction at each row of x and its deviation, given those of the number's own model. It may write
// to sd, which may be empty.
func (n *Number) Guided(team *work.Team, x linalg.Matrix, own, sd []float64) (mean, deviation []float64) {
	if n.Guide != nil {
		floats.Scale(n.Guide.Shrinkage, sd)
	}
	return n.guided(team, x, own), sd
}

func (n *Number) guided(team *work.Team, x linalg.Matrix, own []float64) []float64 {
	if n.Guide == nil {
		return own
	}
	blended := n.Guide.At(team, x)
	for i, value := range blended {
		blended[i] = own[i] + n.Guide.Share*(value-own[i])
		if n.Scale.Log {
			blended[i] = max(blended[i], (1-n.Guide.Share)*own[i], math.SmallestNonzeroFloat64)
		}
	}
	return blended
}

// recentring returns a function that turns a value from the number's own model, at a row of x, into the final one.
func (n *Number) recentring(team *work.Team, x linalg.Matrix) func(row int, value float64) float64 {
	if n.Guide == nil {
		return func(_ int, value float64) float64 { return value }
	}
	own := n.ownMean(team, x)
	blended := n.guided(team, x, own)
	return func(row int, value float64) float64 {
		if n.Scale.Log {
			return blended[row] * math.Pow(value/own[row], n.Guide.Shrinkage)
		}
		return blended[row] + n.Guide.Shrinkage*(value-own[row])
	}
}

// CostFactor is how many times more a prediction costs than one without a guide.
func (n *Number) CostFactor() int {
	const guided = 8
	if n.Guide != nil {
		return guided
	}
	return 1
}
