// Package circuitkit evaluates a circuit as docs/file-format.md says, apart from the library's own evaluator.
package circuitkit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
)

var functions = map[circuit.Op]func(float64) float64{
	circuit.Linear:   func(t float64) float64 { return t },
	circuit.Square:   func(t float64) float64 { return t * t },
	circuit.Step:     func(t float64) float64 { return max(0, min(math.Floor(t)+1, 1)) },
	circuit.Clamp:    func(t float64) float64 { return max(0, min(t, 1)) },
	circuit.Squash:   func(t float64) float64 { return t / math.Hypot(1, t) },
	circuit.Softplus: func(t float64) float64 { return max(t, 0) + math.Log1p(math.Exp(-math.Abs(t))) },
	circuit.Sin:      math.Sin, circuit.Log: math.Log, circuit.Exp: math.Exp, circuit.Expm1: math.Expm1,
	circuit.Tanh: math.Tanh,
}

// Inputs returns a builder, and its d inputs.
func Inputs(d int) (b *circuit.Builder, x []circuit.Value) {
	for j := range d {
		x = append(x, circuit.Value{1 + j: 1})
	}
	return circuit.New(1 + d), x
}

// Evaluate returns a function that gives any value of the circuit at a point.
func Evaluate(b *circuit.Builder, x ...float64) func(circuit.Value) float64 {
	values := append([]float64{1}, x...)
	sum := func(node circuit.Node) float64 { return floats.Dot(node.Weights, linalg.Pick(values, node.From)) }
	for _, node := range b.Nodes {
		values = append(values, functions[node.Op](sum(node)))
	}
	return func(v circuit.Value) float64 { return sum(v.Node(circuit.Linear)) }
}
