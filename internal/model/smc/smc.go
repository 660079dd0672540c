// Package smc samples a posterior that may be narrow or have several modes, by sequential Monte Carlo with adaptive
// tempering (Del Moral, Doucet and Jasra, 2006). It needs no gradient, so the likelihood may jump.
package smc

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
)

const particles = 500

// swarm is the particles, with their log likelihoods.
type swarm struct {
	z             linalg.Matrix
	logs          []float64
	logLikelihood func(linalg.Matrix) []float64
	reach         float64 // of a move
}

// Sample returns draws of k values whose prior is standard normal, or none if the likelihood is 0 wherever it looks.
func Sample(rng *rand.Rand, k int, logLikelihood func(z linalg.Matrix) []float64) linalg.Matrix {
	const mostStages, snapshots = 60, 4
	moves := 3 + min(k, 12)/2
	s := swarm{z: design.Normal(rng, 4*particles, k), logLikelihood: logLikelihood, reach: 1.7 / math.Sqrt(float64(k))}
	if s.logs = logLikelihood(s.z); math.IsInf(floats.Max(s.logs), -1) {
		return linalg.New(0, k)
	}
	for power, stage := 0.0, 1; power < 1; stage++ {
		rise := s.rise(1 - power)
		if stage == mostStages {
			rise = 1 - power
		}
		power = min(power+rise+1e-12, 1)
		s.resample(rng, s.weights(rise))
		s.move(rng, power, moves)
	}
	draws := linalg.New(0, k)
	for range snapshots {
		s.move(rng, 1, moves)
		draws = linalg.Stack(draws, s.z)
	}
	return draws
}

func (s *swarm) weights(rise float64) []float64 {
	weights, top := make([]float64, len(s.logs)), floats.Max(s.logs)
	for i, log := range s.logs {
		weights[i] = math.Exp(rise * (log - top))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// rise returns by how much the likelihood's power can grow, while the particles are still worth a share of their
// number.
func (s *swarm) rise(most float64) float64 {
	const worth, least = 0.4 * particles, 1e-12
	for rise := most; ; rise *= 0.8 {
		if weights := s.weights(rise); floats.Dot(weights, weights)*worth <= 1 || rise < least {
			return rise
		}
	}
}

func (s *swarm) resample(rng *rand.Rand, weights []float64) {
	rows := design.Resample(rng, weights, particles)
	s.z, s.logs = s.z.Take(rows), linalg.Pick(s.logs, rows)
}

// move takes Metropolis steps along the differences between particles (ter Braak, 2006). Some go the whole way, which
// leads from one mode to another.
func (s *swarm) move(rng *rand.Rand, power float64, moves int) {
	const leaps, jitter, wantedRate = 0.1, 1e-6, 0.3
	for range moves {
		proposed, accepted := linalg.Wrap(slices.Clone(s.z.Data), s.z.Rows, s.z.Cols), 0.0
		for i := range particles {
			a, b, reach := s.z.Row(rng.IntN(particles)), s.z.Row(rng.IntN(particles)), s.reach
			if rng.Float64() < leaps {
				reach = 1
			}
			for j := range a {
				proposed.Row(i)[j] += reach*(a[j]-b[j]) + jitter*rng.NormFloat64()
			}
		}
		for i, log := range s.logLikelihood(proposed) {
			from, to := s.z.Row(i), proposed.Row(i)
			if math.Log(rng.Float64()) < power*(log-s.logs[i])+(floats.Dot(from, from)-floats.Dot(to, to))/2 {
				copy(from, to)
				s.logs[i], accepted = log, accepted+1
			}
		}
		s.reach *= math.Exp(accepted/particles - wantedRate)
	}
}
