package circuit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
)

var functions = map[Op]func(float64) float64{
	Square: func(t float64) float64 { return t * t },
	Step: func(t float64) float64 {
		if t >= 0 {
			return 1
		}
		return 0
	},
	Clamp:    func(t float64) float64 { return max(0, min(t, 1)) },
	Squash:   func(t float64) float64 { return t / math.Sqrt(1+t*t) },
	Sin:      math.Sin,
	Log:      math.Log,
	Exp:      func(t float64) float64 { return math.Exp(min(t, 700)) },
	Expm1:    math.Expm1,
	Tanh:     math.Tanh,
	Softplus: func(t float64) float64 { return max(t, 0) + math.Log1p(math.Exp(-math.Abs(t))) },
}

// Evaluate returns some values of a circuit: a row for each of those, and a column for each row of inputs. The nodes
// follow the number 1, the inputs, and a label. labels may be nil.
func Evaluate(nodes []Node, inputs linalg.Matrix, labels []float64, wanted []int) linalg.Matrix {
	const room, widest = 1 << 17, 256 // values at once
	first, found := inputs.Cols+2, linalg.New(len(wanted), inputs.Rows)
	width := min(max(room/(first+len(nodes)), 1), widest)
	for lo := 0; lo < inputs.Rows; lo += width {
		hi := min(lo+width, inputs.Rows)
		values := linalg.New(first+len(nodes), hi-lo)
		floats.AddConst(1, values.Row(0))
		values.Slice(1, first).Copy(inputs.Slice(lo, hi).Transposed())
		if labels != nil {
			copy(values.Row(first-1), labels[lo:])
		}
		for k, node := range nodes {
			node.evaluate(values.Row(first+k), values)
		}
		for k, index := range wanted {
			copy(found.Row(k)[lo:], values.Row(index))
		}
	}
	return found
}

func (n Node) evaluate(dst []float64, values linalg.Matrix) {
	for k, from := range n.From {
		floats.AddScaled(dst, n.Weights[k], values.Row(from))
	}
	if function := functions[n.Op]; function != nil {
		for i, sum := range dst {
			dst[i] = function(sum)
		}
	}
}

// Replay adds nodes that Evaluate could take to a builder, with some values for their inputs. It returns all the
// values.
func (b *Builder) Replay(nodes []Node, inputs []Value) []Value {
	values := append(append([]Value{Constant(1)}, inputs...), Value{})
	for _, node := range nodes {
		values = append(values, b.Apply(node.Op, Sum(node.Weights, linalg.Pick(values, node.From)...)))
	}
	return values
}
