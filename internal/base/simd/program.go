package simd

// #include "dispatch.h"
import "C"

import (
	_ "embed"
	"unsafe"
)

// ProgramSource is the C that evaluates a Program's mean. It also describes the tables.
//
//go:embed program.h
var ProgramSource string

// Program is a frozen surrogate as tables. C trusts them, so only package frozen makes them.
type Program struct {
	Code []int32
	Data []float64
	// Factors holds, for each component, the rows of its Cholesky factor up to the diagonal, and then L⁻¹1.
	Factors []float64
}

// Question is what Ask answers.
type Question int

// The questions. The second answer to Means is the deviation, and to Regions the certainty.
const (
	Means     Question = C.MEANS
	Gradients Question = C.GRADIENTS
	Regions   Question = C.REGIONS
)

func (p *Program) code() *C.int32_t { return (*C.int32_t)(unsafe.SliceData(p.Code)) }

// Ask answers for n points, and reports whether it could. labels and second may be nil.
func (p *Program) Ask(q Question, x, labels []float64, n int, answer, second []float64) bool {
	return C.simd_ask(p.code(), first(p.Data, 0), first(p.Factors, 0), C.int(q), first(x, 0), first(labels, 0),
		C.size_t(n),
		first(answer, 0), first(second, 0)) == C.ANSWERED
}

// AskFunction returns the C function behind Ask, for a caller that must not enter Go.
func AskFunction() unsafe.Pointer { return C.simd_ask }

// Embed evaluates a component's nodes, where values holds the model's columns.
func (p *Program) Embed(output, component int, values []float64) {
	C.simd_embed(p.code(), first(p.Data, 0), C.int(output), C.int(component), first(values, 0))
}
