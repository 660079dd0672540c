package boundary

import (
	"math"

	"libpalc/internal/base/circuit"
)

// Trace records Sides for the members in a set: 1 on the true side, by member.
func (s Surfaces) Trace(b *circuit.Builder, x []circuit.Value, members uint64) map[int]circuit.Value {
	sides := map[int]circuit.Value{}
	for _, group := range s {
		var features []circuit.Value
		for k, member := range group.members {
			if members>>member&1 == 0 {
				continue
			}
			if features == nil {
				features = group.trace(b, x)
			}
			sides[member] = b.Apply(circuit.Step, circuit.Sum(group.weights.Row(k), features...))
		}
	}
	return sides
}

// trace records appendFeatures.
func (f basis) trace(b *circuit.Builder, x []circuit.Value) []circuit.Value {
	var c []circuit.Value
	for _, input := range f.inputs {
		c = append(c, x[input].Affine(stretch, -stretch/2))
	}
	features := append([]circuit.Value{circuit.Constant(1)}, c...)
	if f.shape == quadric {
		for _, value := range c {
			features = append(features, b.Apply(circuit.Square, value).Affine(squareScale, -squareScale*meanSquare))
		}
		for j := 0; j < len(c) && len(c) <= maxCrossed; j++ {
			for _, other := range c[:j] {
				features = append(features, b.Product(c[j], other).Affine(crossScale, 0))
			}
		}
	}
	for k := range f.waves.Rows {
		for _, shift := range []float64{0, math.Pi / 2} {
			features = append(features,
				b.Apply(circuit.Sin, circuit.Sum(f.waves.Row(k), c...).Affine(1, shift)).Affine(f.waveScale(), 0))
		}
	}
	return features
}
