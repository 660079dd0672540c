package hmc

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"libpalc/internal/testkit"
)

// The posterior is a normal with deviations 1 and 0.02 and correlation 0.6, times the logarithm of a Gamma(3).
func TestChainRecoversAKnownPosterior(t *testing.T) {
	const narrow, rho, shape, digamma, trigamma = 0.02, 0.6, 3, 0.9227843, 0.3949341
	energy := func(p, gradient []float64) float64 {
		u, v := p[0]-2, p[1]/narrow
		gradient[0], gradient[1] = (u-rho*v)/(1-rho*rho), (v-rho*u)/(1-rho*rho)/narrow
		gradient[2] = math.Exp(p[2]) - shape
		return (u*u-2*rho*u*v+v*v)/(1-rho*rho)/2 + math.Exp(p[2]) - shape*p[2]
	}
	rng := testkit.Random(1, 2)
	chain, _ := New(make([]float64, 3)).Run(rng, energy, 200, 25)
	_, draws := chain.Run(rng, energy, 40_000, 25)
	var values [3][]float64
	for _, draw := range draws {
		for j, value := range draw.Position {
			values[j] = append(values[j], value)
		}
	}
	for j, want := range [][2]float64{{2, 1}, {0, narrow}, {digamma, math.Sqrt(trigamma)}} {
		mean, deviation := stat.MeanStdDev(values[j], nil)
		testkit.Close(t, "the mean's error, in deviations", (mean-want[0])/want[1], 0, 0.05)
		testkit.Close(t, "the deviation over the true one", deviation/want[1], 1, 0.05)
	}
	testkit.Close(t, "the correlation", stat.Correlation(values[0], values[1], nil), rho, 0.03)
}
