package core

import (
	"math"
	"math/rand/v2"
	"testing"
)

// BenchmarkCampaign is for profiling. bench/ holds the benchmarks that the docs report.
func BenchmarkCampaign(b *testing.B) {
	for seed := 0; b.Loop(); seed++ {
		s, _ := New(make([]float64, 4), []float64{1, 1, 1, 1}, Options{"seed": seed, "threads": 1, "n_initial": 30})
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		for range 80 {
			x, err := s.Suggest(b.Context(), 1)
			if err != nil {
				b.Fatal(err)
			}
			u := x.Data
			t := max(0, u[0]+0.6*u[1]-1)
			if err := s.Observe(x, []float64{u[0] + 0.5*u[2] + 0.2*u[3] + 4*t*math.Sin(12*t+3*u[2]) +
				0.01*rng.NormFloat64()}); err != nil {
				b.Fatal(err)
			}
		}
	}
}
