package gp

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
)

// Saved is what a file has of a GP, beside its points.
type Saved struct {
	Kernel kernel.Kernel
	Warp   Warp
	// Alpha is K⁻¹(y − μ), and Noise has what each observation adds to K's diagonal.
	Alpha, Noise   []float64
	Mean, Variance float64
	MeanKnown      bool
	// NewNoise is that of a further run.
	NewNoise Noise
}

// Restore returns a saved GP, which can predict but not be extended. Of its data it needs the points, and a field's
// further columns.
func Restore(team *work.Team, s Saved, data Data) *Model {
	n := data.X.Rows
	data.Y, data.Ignored = make([]float64, n), make([]bool, n)
	m := &Model{
		Hyper: Hyper{Kernel: s.Kernel, Params: make([]float64, noiseParams), Warp: s.Warp}, Data: data,
		noise: s.NewNoise, usualNoise: -1, z: data.Y, o: linalg.Filled(n, 1), alpha: slices.Clone(s.Alpha),
	}
	m.points = m.Embed(data.X)
	gram := linalg.Borrow(n, n)
	defer gram.Release()
	m.Kernel.Gram(gram, m.points)
	for i, noise := range s.Noise {
		gram.Row(i)[i] += noise
		data.Ignored[i] = noise >= ignoredNoise
	}
	m.factor = &factor{rows: linalg.Root(team, gram), used: n}
	linalg.Solve(m.lower(), m.o)
	if n > 0 && !s.MeanKnown {
		m.meanDeviation = 1 / floats.Norm(m.o, 2)
	}
	m.estimateMinor(team)
	m.Mean, m.Variance = s.Mean, s.Variance
	return m
}
