package posterior

import (
	"math"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Guide is a second opinion on a number, such as the peak of a predicted field. The prediction is a weighted mean of
// the two. So is its variance, of (Shrinkage·sd)² by the number's own model and Reach²·Doubt by the guide.
type Guide struct {
	At, Doubt        func(team *work.Team, x linalg.Matrix) []float64
	Share, Shrinkage float64
	// Reach is 0 if the guide's doubt says nothing of the error. Then the first variance stands alone.
	Reach float64
}

// Deviation returns that of the blend, from that of the number's own model and the guide's doubt.
func (g *Guide) Deviation(own, doubt float64) float64 {
	if g.Reach == 0 {
		return g.Shrinkage * own
	}
	return math.Hypot(math.Sqrt(1-g.Share)*g.Shrinkage*own, g.Reach*math.Sqrt(g.Share*doubt))
}

// Guided returns the prediction at each row of x and its deviation, given those of the number's own model. It may write
// to sd, which may be empty.
func (n *Number) Guided(team *work.Team, x linalg.Matrix, own, sd []float64) (mean, deviation []float64) {
	if n.Guide != nil && len(sd) > 0 {
		for i, doubt := range n.doubts(team, x) {
			sd[i] = n.Guide.Deviation(sd[i], doubt)
		}
	}
	return n.guided(team, x, own), sd
}

func (n *Number) doubts(team *work.Team, x linalg.Matrix) []float64 {
	if n.Guide.Reach == 0 {
		return make([]float64, x.Rows)
	}
	return n.Guide.Doubt(team, x)
}

// stretch returns the factor that takes a deviation of the number's own model to that of the blend.
func (g *Guide) stretch(own, doubt float64) float64 {
	if g.Reach == 0 || own == 0 {
		return g.Shrinkage
	}
	return g.Deviation(own, doubt) / own
}

// stretches returns the stretch at each row of x.
func (n *Number) stretches(team *work.Team, x linalg.Matrix) []float64 {
	if n.Guide.Reach == 0 {
		return linalg.Filled(x.Rows, n.Guide.Shrinkage)
	}
	_, stretches := n.ownPrediction(team, x)
	for i, doubt := range n.doubts(team, x) {
		stretches[i] = n.Guide.stretch(stretches[i], doubt)
	}
	return stretches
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
	blended, stretches := n.guided(team, x, own), n.stretches(team, x)
	return func(row int, value float64) float64 {
		if n.Scale.Log {
			return blended[row] * math.Pow(value/own[row], stretches[row])
		}
		return blended[row] + stretches[row]*(value-own[row])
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
