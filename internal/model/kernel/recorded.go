package kernel

import (
	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
)

// Recorded is a term that has been traced into a circuit. It has no parameters.
type Recorded struct {
	Nodes []circuit.Node
	// Values lists those of the circuit that are its features, and then its amplitude.
	Values []int
}

// Size implements Term.
func (r *Recorded) Size() (params, features int) { return 0, len(r.Values) - 1 }

// Embed implements Term.
func (r *Recorded) Embed(_ []float64, x linalg.Matrix, dst simd.Points) {
	values := circuit.Evaluate(r.Nodes, x, nil, r.Values)
	for k := range values.Rows {
		copy(dst.Feature(k), values.Row(k))
	}
}

// Pullback implements Term. There is no parameter to have a gradient.
func (*Recorded) Pullback([]float64, linalg.Matrix, simd.Points, simd.Points, []float64) {}

// Trace implements Term.
func (r *Recorded) Trace(b *circuit.Builder, _ []float64, x []circuit.Value) Traced {
	values := linalg.Pick(b.Replay(r.Nodes, x), r.Values)
	return Traced{Features: values[:len(values)-1], Amplitude: values[len(values)-1]}
}
