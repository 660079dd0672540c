// Package simd holds the inner loops that need vector instructions, which Go does not emit.
// They are written once, in C, and compiled for AVX-512, AVX2 and any processor.
//
// Every routine may read and write a matrix up to the next multiple of Pad in both directions.
package simd

/*
#cgo CFLAGS: -O3 -Wall -Wextra -Wno-unused-parameter
#cgo LDFLAGS: -lm
#include "dispatch.h"
*/
import "C"

import (
	"runtime"
	"unsafe"
)

// Level is an instruction set.
type Level int

// The instruction sets, from narrowest to widest.
const (
	Portable Level = iota
	AVX2
	AVX512
)

// Family is a correlation function of distance.
type Family int

// The families, in the order of simd.h.
const (
	RBF Family = iota
	Matern32
	Matern52
)

// Flags of Covariance.
const (
	Accumulate = C.ACCUMULATE // add to the output
	Lower      = C.LOWER      // only the lower triangle is needed
)

// Pad is the widest vector, in doubles.
const Pad = 8

// Widest is the instruction set in use, unless Select is called.
var Widest = Select(AVX512)

// Names lists the instruction sets as the variable PALC_VECTORS names them. processor.h applies that cap.
var Names = []string{"portable", "avx2", "avx512"}

// String names the instruction set.
func (l Level) String() string {
	if runtime.GOARCH == "arm64" {
		return "neon"
	}
	return Names[l]
}

// Select takes the widest instruction set up to level that the processor has, and returns it.
// It must not run beside other calls.
func Select(level Level) Level { return Level(C.simd_select(C.int(level))) }

// Padded rounds n up to a multiple of Pad.
func Padded(n int) int { return (n + Pad - 1) / Pad * Pad }

// Points holds N points column-wise: one row per feature, then a row of amplitudes. Padding is zero.
type Points struct {
	N, Features, Stride int
	Data                []float64
}

// NewPoints returns n points at the origin, with zero amplitude.
func NewPoints(n, features int) Points {
	stride := Padded(max(n, 1))
	return Points{N: n, Features: features, Stride: stride, Data: make([]float64, (features+1)*stride)}
}

// Feature returns feature k of every point.
func (p Points) Feature(k int) []float64 { return p.Data[k*p.Stride:][:p.N] }

// Amplitude returns the amplitude of every point.
func (p Points) Amplitude() []float64 { return p.Feature(p.Features) }

// first points at s, after checking that it has the length the routine will touch.
func first(s []float64, length int) *C.double {
	return (*C.double)(unsafe.SliceData(s[:length:len(s)]))
}

func (p Points) first() *C.double { return first(p.Data, (p.Features+1)*p.Stride) }

// Covariance sets out[i,j] = scale · aᵢ bⱼ ρ(‖zᵢ − zⱼ‖), for amplitudes a, b and features z.
func Covariance(f Family, flags int, a, b Points, scale float64, out []float64, stride int) {
	C.simd_covariance(C.int(f), C.int(flags), C.int64_t(a.Features), a.first(), C.int64_t(a.Stride), C.int64_t(a.N),
		b.first(), C.int64_t(b.Stride), C.int64_t(b.N), C.double(scale), first(out, Padded(a.N)*stride),
		C.int64_t(stride))
}

// Pullback sets out to the gradient of ½ Σ wᵢⱼ Kᵢⱼ by the features and amplitudes of a, for symmetric w.
func Pullback(f Family, a Points, w []float64, stride int, out Points) {
	C.simd_pullback(C.int(f), C.int64_t(a.Features), a.first(), C.int64_t(a.Stride), C.int64_t(a.N),
		first(w, Padded(a.N)*stride), C.int64_t(stride), out.first())
}

// Cholesky replaces the matrix in the lower triangle of a by L, and the upper triangle by Lᵀ.
// n is a multiple of 4. It reports whether the matrix was positive definite.
func Cholesky(n int, a []float64, stride int) bool {
	return C.simd_cholesky(C.int64_t(n), first(a, n*stride), C.int64_t(stride)) != 0
}

// Invert replaces the result of Cholesky by the whole inverse of the matrix.
func Invert(n int, a, scratch []float64, stride int) {
	C.simd_invert(C.int64_t(n), first(a, n*stride), first(scratch, n*stride), C.int64_t(stride))
}

// LargestSolve is the largest order that SolveRows takes.
const LargestSolve = C.LARGEST_SOLVE

// SolveRows replaces each row v of b by L⁻¹v. Neither matrix may be empty, and neither needs padding.
func SolveRows(n int, l []float64, lStride, rows int, b []float64, stride int) {
	if n > LargestSolve {
		panic("simd: the solve would overrun its stack")
	}
	C.simd_solve_rows(C.int64_t(n), first(l, (n-1)*lStride+n), C.int64_t(lStride), C.int64_t(rows),
		first(b, (rows-1)*stride+n), C.int64_t(stride))
}

// AddOuter adds α·uuᵀ + β·vvᵀ to the n×n matrix a.
func AddOuter(n int, a []float64, stride int, alpha float64, u []float64, beta float64, v []float64) {
	C.simd_add_outer(C.int64_t(n), first(a, n*stride), C.int64_t(stride),
		C.double(alpha), first(u, Padded(n)), C.double(beta), first(v, Padded(n)))
}

// WeightedSquares sets out[i] = Σⱼ w[j]·a[i,j]².
func WeightedSquares(a []float64, stride int, w, out []float64) {
	C.simd_weighted_squares(C.int64_t(len(out)), C.int64_t(len(w)), first(a, len(out)*stride), C.int64_t(stride),
		first(w, len(w)), first(out, len(out)))
}

// PrefixScratch is the length of the scratch space that Prefixes needs for n points.
func PrefixScratch(n int) int { return Pad * ((n+8)*(n+8)/2 + 2*n + 1) }

// Prefixes factors Pad interleaved n×n kernel matrices, with their points taken in the given order.
// For the first i+1 points and kernel k, with m = i/2, z = L⁻¹y, o = L⁻¹1 and Q = z·z − (z·o)²/o·o,
//
//	out[i·Pad + k] = −Σ log Lⱼⱼ − ½ log o·o − m·log(Q + leastQ·m).
func Prefixes(kernels []float64, order []int, y []float64, leastQ float64, scratch, out []float64) {
	n := len(order)
	C.simd_prefixes(C.int64_t(n), first(kernels, Pad*n*n), (*C.int64_t)(unsafe.Pointer(unsafe.SliceData(order))),
		first(y, n), C.double(leastQ), first(scratch, PrefixScratch(n)), first(out, Pad*n))
}

// Activation is the shape of a network's unit.
type Activation int

// The activations. Softplus is log(1 + eᵗ).
const (
	Tanh     Activation = C.TANH
	Softplus Activation = C.SOFTPLUS
)

// Activate replaces each t by its activation, and sets slope to the derivative. The length is a multiple of Pad.
func Activate(shape Activation, t, slope []float64) {
	C.simd_activate(C.int(shape), C.int64_t(len(t)), first(t, Padded(len(t))), first(slope, len(t)))
}

// Exponentiate replaces each t, which is below 700, by eᵗ. The length is a multiple of Pad.
func Exponentiate(t []float64) { C.simd_exponentiate(C.int64_t(len(t)), first(t, Padded(len(t)))) }

// Strided is a matrix, with the steps to its next row and column.
type Strided struct {
	Data         []float64
	Down, Across int
}

func (s Strided) native(rows, cols int) C.strided {
	return C.strided{
		data: first(s.Data, (rows-1)*s.Down+(cols-1)*s.Across+1), down: C.int64_t(s.Down), across: C.int64_t(s.Across),
	}
}

// Product adds α·ab to c, where a is rows × depth and b is depth × cols. None may be empty, and none needs padding.
func Product(rows, cols, depth int, alpha float64, a, b Strided, c []float64, stride int) {
	C.simd_product(C.int64_t(rows), C.int64_t(cols), C.int64_t(depth), C.double(alpha), a.native(rows, depth),
		b.native(depth, cols),
		first(c, (rows-1)*stride+cols), C.int64_t(stride))
}
