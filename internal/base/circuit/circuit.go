// Package circuit records a calculation as a list of nodes, each a simple function of a weighted sum of earlier values.
// A model traces itself into one, and can then be evaluated, saved and exported without the code that made it.
package circuit

import (
	"fmt"
	"maps"
	"slices"
)

// Op is the function of a node. Its name is in the surrogate's file, so its meaning never changes.
type Op string

// The functions. Step is 1 from 0 upwards, and otherwise 0. Clamp confines to [0, 1]. Squash is t/√(1 + t²).
const (
	Linear   Op = "linear"
	Square   Op = "square"
	Step     Op = "step"
	Clamp    Op = "clamp"
	Squash   Op = "squash"
	Sin      Op = "sin"
	Log      Op = "log"
	Exp      Op = "exp"
	Expm1    Op = "expm1"
	Tanh     Op = "tanh"
	Softplus Op = "softplus"
)

// Ops lists the functions, in the order of simd/program.h.
var Ops = []Op{Linear, Square, Step, Clamp, Squash, Sin, Log, Exp, Expm1, Tanh, Softplus}

// Node is op(Σ weights·values[from]). Value 0 is the number 1; the inputs and then the nodes follow it.
type Node struct {
	Op      Op        `json:"op"`
	From    []int     `json:"from"`
	Weights []float64 `json:"weights"`
}

// Value is a weighted sum of values, by their indices. It is never written to.
type Value map[int]float64

// Constant returns a number.
func Constant(c float64) Value { return Value{0: c} }

// Sum returns Σ weights·values.
func Sum(weights []float64, values ...Value) Value {
	sum := Value{}
	for k, value := range values {
		for index, weight := range value {
			sum[index] += weights[k] * weight
		}
	}
	maps.DeleteFunc(sum, func(_ int, weight float64) bool { return weight == 0 })
	return sum
}

// Affine returns scale·v + offset.
func (v Value) Affine(scale, offset float64) Value {
	return Sum([]float64{scale, offset}, v, Constant(1))
}

// Plus returns v + weight·other.
func (v Value) Plus(weight float64, other Value) Value { return Sum([]float64{1, weight}, v, other) }

// Not returns 1 − v.
func (v Value) Not() Value { return v.Affine(-1, 1) }

// Node returns op(v).
func (v Value) Node(op Op) Node {
	node := Node{Op: op, From: append([]int{}, slices.Sorted(maps.Keys(v))...), Weights: []float64{}}
	for _, index := range node.From {
		node.Weights = append(node.Weights, v[index])
	}
	return node
}

func (v Value) isOne() bool { return len(v) == 1 && v[0] == 1 }

// Builder collects nodes.
type Builder struct {
	Nodes []Node
	first int // the index of the first node
	known map[string]int
}

// New returns a builder whose nodes follow so many values.
func New(values int) *Builder { return &Builder{first: values, known: map[string]int{}} }

// Size returns the number of values so far.
func (b *Builder) Size() int { return b.first + len(b.Nodes) }

// Index returns the index of the node op(v), which is added unless it is there.
func (b *Builder) Index(op Op, v Value) int {
	node := v.Node(op)
	if op == Linear && len(v) == 1 && node.Weights[0] == 1 {
		return node.From[0]
	}
	key := fmt.Sprint(node)
	if b.known[key] == 0 {
		b.known[key], b.Nodes = b.Size(), append(b.Nodes, node)
	}
	return b.known[key]
}

// Apply returns op(v).
func (b *Builder) Apply(op Op, v Value) Value { return Value{b.Index(op, v): 1} }

// And returns whether two values, each 0 or 1, are both 1.
func (b *Builder) And(u, v Value) Value {
	switch {
	case u.isOne():
		return v
	case v.isOne():
		return u
	}
	return b.Apply(Step, u.Plus(1, v).Affine(1, -1.5))
}

// Equals returns whether a value, which is a whole number, is the given one.
func (b *Builder) Equals(v Value, number float64) Value {
	offset := b.Apply(Linear, v.Affine(1, -number))
	return b.Apply(Step, offset.Affine(1, 0.5)).Plus(-1, b.Apply(Step, offset.Affine(1, -0.5)))
}

// Product returns u·v.
func (b *Builder) Product(u, v Value) Value {
	return Sum([]float64{0.25, -0.25}, b.Apply(Square, u.Plus(1, v)), b.Apply(Square, u.Plus(-1, v)))
}
