package mixture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/tuning"
)

// Calibration corrects the GPs' own variance, wherever it is used. It has two parts. Widening makes up for errors that
// were larger than predicted. A further variance is added far from every run: a smooth GP is sure of its own
// continuation there, and no test on the runs can tell whether it should be. The zero Calibration changes nothing.
type Calibration struct {
	// Excess is the share by which each GP's variance grows.
	Excess float64
	// Past the distance Reach from the nearest of the Runs, the added deviation grows at the rate Slope.
	Runs         linalg.Matrix
	Reach, Slope float64
}

// straight is for how many reaches the added deviation grows linearly.
const straight = 4

// Calibrate returns the calibration of a model of data whose variances have been too small by a factor.
func Calibrate(data gp.Data, widening float64) Calibration {
	const mostProbes, spacings, share = 200, 2.0, 0.85
	c := Calibration{Excess: widening - 1}
	var distances, slopes []float64
	for i := 0; i < len(data.Y); i += 1 + len(data.Y)/mostProbes {
		if neighbour, distance := design.Neighbour(data.X, data.X.Row(i), i); distance > 0 {
			distances = append(distances, distance)
			slopes = append(slopes, data.Distance(i, neighbour)/distance)
		}
	}
	if len(distances) == 0 || !tuning.Distance.On() {
		return c
	}
	slices.Sort(distances)
	slices.Sort(slopes)
	c.Runs, c.Reach = data.X, spacings*distances[len(distances)*19/20]
	// A trend that has held across the results' range may hold as far again, so the walk must be that fast.
	slope, held := slopes[len(slopes)/2], (floats.Max(data.Y)-floats.Min(data.Y))/(straight*c.Reach)
	c.Slope = share * math.Sqrt(slope*max(slope, held))
	return c
}

// added returns the deviation that is added at each row of x.
// The response is taken to wander: straight on at first, and as a random walk past a few reaches.
func (c Calibration) added(x linalg.Matrix) []float64 {
	deviations := make([]float64, x.Rows)
	for row := 0; row < x.Rows && c.Slope > 0; row++ {
		nearest := math.Inf(1)
		for i := 0; i < c.Runs.Rows && nearest > c.Reach*c.Reach; i++ {
			nearest = min(nearest, design.SquaredDistance(x.Row(row), c.Runs.Row(i)))
		}
		beyond := max(math.Sqrt(nearest)-c.Reach, 0)
		deviations[row] = c.Slope * beyond / math.Sqrt(1+beyond/(straight*c.Reach))
	}
	return deviations
}

// correlation is that of what is added at two points.
func (c Calibration) correlation(a, b []float64) float64 {
	length := straight * c.Reach
	return math.Exp(-design.SquaredDistance(a, b) / (2 * length * length))
}

// covariance returns that of what is added at the rows of x, borrowed.
func (c Calibration) covariance(x linalg.Matrix) linalg.Matrix {
	added, covariance := c.added(x), linalg.Borrow(x.Rows, x.Rows)
	clear(covariance.Data)
	for i, own := range added {
		for k := 0; k < len(added) && own > 0; k++ {
			covariance.Row(i)[k] = own * added[k] * c.correlation(x.Row(i), x.Row(k))
		}
	}
	return covariance
}
