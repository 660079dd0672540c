package ensemble

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
)

// Doubt is the variance that is added far from every run. A smooth GP is sure of its own continuation, and no
// trial on the runs can tell whether it should be. The zero Doubt adds none.
type Doubt struct {
	X linalg.Matrix // the runs
	// Past the distance Reach from the nearest run, the deviation grows at the rate Slope.
	Reach, Slope float64
}

// straight is for how many reaches the deviation grows linearly.
const straight = 4

func newDoubt(data gp.Data) Doubt {
	const mostProbes, spacings, share = 200, 2.0, 0.85
	var distances, slopes []float64
	for i := 0; i < len(data.Y); i += 1 + len(data.Y)/mostProbes {
		if neighbour, distance := design.Neighbour(data.X, data.X.Row(i), i); distance > 0 {
			distances = append(distances, distance)
			slopes = append(slopes, math.Abs(data.Y[i]-data.Y[neighbour])/distance)
		}
	}
	if len(distances) == 0 {
		return Doubt{}
	}
	slices.Sort(distances)
	slices.Sort(slopes)
	reach, slope := spacings*distances[len(distances)*19/20], slopes[len(slopes)/2]
	// A trend that has held across the results' range may hold as far again, so the walk must be that fast.
	held := (floats.Max(data.Y) - floats.Min(data.Y)) / (straight * reach)
	return Doubt{X: data.X, Reach: reach, Slope: share * math.Sqrt(slope*max(slope, held))}
}

// Variance returns what is added at a point.
func (d Doubt) Variance(x []float64) float64 {
	if d.Slope == 0 {
		return 0
	}
	nearest := math.Inf(1)
	for i := 0; i < d.X.Rows && nearest > d.Reach*d.Reach; i++ {
		nearest = min(nearest, design.SquaredDistance(x, d.X.Row(i)))
	}
	// The response is taken to wander: straight on at first, and as a random walk past a few reaches.
	beyond := max(math.Sqrt(nearest)-d.Reach, 0)
	return d.Slope * d.Slope * beyond * beyond / (1 + beyond/(straight*d.Reach))
}
