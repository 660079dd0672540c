package simd_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/testkit"
)

func TestVectorFunctionsMatchTheStandardLibrary(t *testing.T) {
	testkit.Run(t, func(*work.Team, *rand.Rand) {
		x := floats.Span(make([]float64, 50*simd.Pad), -40, 40)
		exp, tanh, softplus := slices.Clone(x), slices.Clone(x), slices.Clone(x)
		tanhSlope, softplusSlope := make([]float64, len(x)), make([]float64, len(x))
		simd.Exponentiate(exp)
		simd.Activate(simd.Tanh, tanh, tanhSlope)
		simd.Activate(simd.Softplus, softplus, softplusSlope)
		for i, value := range x {
			testkit.Close(t, "exp", exp[i]/math.Exp(value), 1, 1e-13)
			testkit.Close(t, "tanh", tanh[i], math.Tanh(value), 1e-13)
			testkit.Close(t, "its slope", tanhSlope[i], math.Pow(math.Cosh(value), -2), 1e-13)
			testkit.Close(t, "softplus", softplus[i], math.Log1p(math.Exp(value)), 1e-12)
			testkit.Close(t, "its slope", softplusSlope[i], 1/(1+math.Exp(-value)), 1e-13)
		}
	})
}
