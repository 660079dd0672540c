package boundary

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
)

// shape is a kind of boundary, from simplest to richest.
type shape int

const (
	plane shape = iota
	quadric
	curved // a plane bent by random waves, which stand in for a GP
	wiggly // the same with shorter waves
)

// basis turns a point into features, so that a boundary is the zero set of a weighted sum of them.
type basis struct {
	inputs []int // the inputs that the boundary depends on
	shape  shape
	waves  linalg.Matrix // a frequency vector in each row
}

const (
	// stretch maps the unit interval to ±1.5, where standard normal weights put a plane about anywhere.
	stretch = 3.0
	// maxCrossed is the most inputs for which a quadric has cross terms.
	maxCrossed = 4
	// These centre the squares, and give each kind of feature about the spread of a coordinate.
	meanSquare, squareScale, crossScale = 0.75, 0.8, 0.6
)

func newBasis(inputs []int, s shape) basis {
	b := basis{inputs: inputs, shape: s}
	if s < curved {
		return b
	}
	length := 1.3
	if s == wiggly {
		length = 0.6
	}
	b.waves = design.Halton(rand.New(rand.NewPCG(1, uint64(s))), 6+6*min(len(inputs), 3), len(inputs))
	for i, u := range b.waves.Data {
		b.waves.Data[i] = distuv.UnitNormal.Quantile(0.005+0.99*u) / length
	}
	return b
}

func (b basis) waveScale() float64 { return 1.5 / math.Sqrt(float64(b.waves.Rows)) }

func (b basis) size() int { return len(b.appendFeatures(nil, make([]float64, len(b.inputs)))) }

// appendFeatures appends the constant, the coordinates c, and then the shape's own features.
func (b basis) appendFeatures(features, c []float64) []float64 {
	features = append(append(features, 1), c...)
	if b.shape == quadric {
		for _, value := range c {
			features = append(features, squareScale*(value*value-meanSquare))
		}
		for j := 0; j < len(c) && len(c) <= maxCrossed; j++ {
			for _, other := range c[:j] {
				features = append(features, crossScale*c[j]*other)
			}
		}
	}
	scale := b.waveScale()
	for k := range b.waves.Rows {
		phase := 0.0
		for j, frequency := range b.waves.Row(k) {
			phase += frequency * c[j]
		}
		sin, cos := math.Sincos(phase)
		features = append(features, scale*sin, scale*cos)
	}
	return features
}

// features returns a row of features for each row of x.
func (b basis) features(x linalg.Matrix) linalg.Matrix {
	features, c := linalg.New(x.Rows, b.size()), make([]float64, len(b.inputs))
	for i := range x.Rows {
		for j, input := range b.inputs {
			c[j] = stretch * (x.Row(i)[input] - 0.5)
		}
		b.appendFeatures(features.Row(i)[:0], c)
	}
	return features
}
