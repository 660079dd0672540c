package cut

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Feature is a number at each of a node's points, on which to look for a threshold.
type Feature struct {
	Values   []float64
	logPrior float64
	Least    int // the fewest points that a side may have

	// If the feature is Σ linearⱼ·cⱼ + quadraticⱼ·cⱼ² with c = x − ½, its coefficients.
	Linear, Quadratic []float64
}

// newQuadric returns the feature with these coefficients. Each one that is used lowers its prior.
func newQuadric(x linalg.Matrix, linear, quadratic []float64) Feature {
	f := Feature{Values: make([]float64, x.Rows), Least: MinSide, Linear: linear, Quadratic: quadratic}
	used := 0.0
	for j := range linear {
		used += float64(index(linear[j] != 0) + index(quadratic[j] != 0))
		for i := range f.Values {
			c := x.Row(i)[j] - 0.5
			f.Values[i] += c * (linear[j] + quadratic[j]*c)
		}
	}
	f.logPrior = -1.2 * (used - 1)
	return f
}

// OpeningFeatures returns the axes, and random planes and spheres in a few inputs. Inputs are drawn by relevance.
func OpeningFeatures(rng *rand.Rand, x linalg.Matrix, relevance []float64, count int) (features []Feature) {
	d := x.Cols
	for j := range d {
		linear := make([]float64, d)
		linear[j] = 1
		features = append(features, newQuadric(x, linear, make([]float64, d)))
	}
	for i := range count {
		linear := make([]float64, d)
		quadratic := make([]float64, d)
		sphere := i%2 == 1
		middle := x.Row(rng.IntN(x.Rows))
		for range 2 + rng.IntN(3) {
			if j := draw(rng, relevance); sphere {
				linear[j], quadratic[j] = -2*(middle[j]-0.5+0.1*rng.NormFloat64()), 1
			} else {
				linear[j] = rng.NormFloat64()
			}
		}
		if sphere || d > 1 {
			features = append(features, newQuadric(x, linear, quadratic))
		}
	}
	return features
}

func draw(rng *rand.Rand, weights []float64) int {
	left := rng.Float64() * floats.Sum(weights)
	for j, weight := range weights {
		left -= weight
		if left < 0 {
			return j
		}
	}
	return len(weights) - 1
}

// Mutate returns a feature near f: its coefficients jostled, and perhaps one added or dropped.
func Mutate(rng *rand.Rand, x linalg.Matrix, f Feature, relevance []float64) Feature {
	d := x.Cols
	c := slices.Concat(f.Linear, f.Quadratic)
	spread := floats.Norm(c, 2) * 0.4 * math.Pow(0.1, rng.Float64())
	for j := range c {
		if c[j] != 0 {
			c[j] += spread * rng.NormFloat64()
		}
	}
	switch j := draw(rng, relevance); rng.IntN(4) {
	case 0:
		c[j] += 2 * spread * rng.NormFloat64()
	case 1:
		c[d+j] += 3 * spread * rng.NormFloat64()
	case 2:
		c[j+d*rng.IntN(2)] = 0
	}
	return newQuadric(x, c[:d], c[d:])
}

// Regress returns the feature that best follows the target, by ridge regression. Curvature is held back more.
func Regress(team *work.Team, x linalg.Matrix, target []float64, curved bool) Feature {
	d := x.Cols
	size := 1 + d + d*index(curved)
	normal := linalg.Borrow(size, size)
	c := make([]float64, 1+2*d)
	features := make([]float64, 1+2*d)
	defer normal.Release()
	clear(normal.Data)
	for i, value := range target {
		features[0] = 1
		for j, u := range x.Row(i) {
			features[1+j], features[1+d+j] = u-0.5, (u-0.5)*(u-0.5)
		}
		normal.AddOuter(1, features[:size])
		floats.AddScaled(c[:size], value, features[:size])
	}
	for k := range size {
		normal.Row(k)[k] += 0.01
	}
	if linalg.Cholesky(team, normal) {
		linalg.Solve(normal, c)
		linalg.SolveTransposed(normal, c)
	}
	return newQuadric(x, c[1:1+d], c[1+d:])
}
