package circuit_test

import (
	"testing"

	"libpalc/internal/base/circuit"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/circuitkit"
)

func TestLogicAndProductsAreRightAndNodesAreShared(t *testing.T) {
	b, u, v := circuit.New(3), circuit.Value{1: 1}, circuit.Value{2: 1}
	product, both := b.Product(u, v.Affine(2, 1)), b.And(b.Equals(u, 2), b.Apply(circuit.Step, v).Not())
	size := b.Size()
	b.Apply(circuit.Step, v)
	testkit.Equal(t, "the size", b.Size(), size)
	for x := -3.0; x <= 3; x++ {
		for _, y := range []float64{-0.5, 0, 4} {
			at := circuitkit.Evaluate(b, x, y)
			testkit.Close(t, "the product", at(product), x*(2*y+1), 1e-12)
			testkit.Equal(t, "the conjunction", at(both) == 1, x == 2 && y < 0)
		}
	}
}
