// Package smc samples a posterior that may be narrow or have several modes, by sequential Monte Carlo with adaptive
// tempering (Del Moral, Doucet and Jasra, 2006). It needs no gradient, so the likelihood may jump.
package smc

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
)

// Posterior is what is sampled.
type Posterior struct {
	// Uniform says, for each value, whether its prior is uniform from 0 to 1, or else standard normal.
	Uniform       []bool
	LogLikelihood func(z linalg.Matrix) []float64
}

// Effort says how hard the sampler works.
type Effort struct {
	// Particles is their number, and Snapshots how often they are taken as draws.
	Particles, Snapshots int
	// MostMoves bounds those of a stage of tempering. There may be three times as many between snapshots.
	MostMoves int
}

// swarm is the particles, with their log likelihoods.
type swarm struct {
	Posterior
	team *work.Team
	rng  *rand.Rand
	z    linalg.Matrix
	logs []float64
	// power is that of the likelihood. reach and renewal are the sizes of the two kinds of move.
	power, reach, renewal float64
}

// Sample returns draws, and how many independent ones they are worth. There are none if the likelihood is 0 wherever
// it looks.
func (p Posterior) Sample(team *work.Team, rng *rand.Rand, e Effort) (draws linalg.Matrix, effective float64) {
	const mostStages, looseMemory, faintMemory = 80, 0.7, 0.25
	k := len(p.Uniform)
	s := swarm{Posterior: p, team: team, rng: rng, reach: 1.7 / math.Sqrt(float64(k)), renewal: 0.7}
	s.z = p.Prior(rng, 4*e.Particles)
	s.logs = p.LogLikelihood(s.z)
	draws = linalg.New(0, k)
	if math.IsInf(floats.Max(s.logs), -1) {
		return draws, 0
	}
	for stage := 1; s.power < 1; stage++ {
		rise := s.rise(e.Particles)
		if stage == mostStages {
			rise = 1 - s.power
		}
		s.power = min(s.power+rise+1e-12, 1)
		rows := design.Resample(rng, s.weights(rise), e.Particles)
		s.z, s.logs = s.z.Take(rows), linalg.Pick(s.logs, rows)
		s.mix(looseMemory, e.MostMoves)
	}
	memory := 0.0
	for range e.Snapshots {
		memory += s.mix(faintMemory, 3*e.MostMoves) / float64(e.Snapshots)
		draws = linalg.Stack(draws, s.z)
	}
	// As for a chain of the first order. Particles that never forget where they were count for next to nothing, since
	// resampling has made them copies of a few.
	return draws, max(float64(draws.Rows)*(1-memory)/(1+memory), 1)
}

// Prior returns n draws from it.
func (p Posterior) Prior(rng *rand.Rand, n int) linalg.Matrix {
	z := design.Normal(rng, n, len(p.Uniform))
	for k := range z.Data {
		if p.Uniform[k%z.Cols] {
			z.Data[k] = rng.Float64()
		}
	}
	return z
}

func (p Posterior) logPrior(z []float64) (log float64) {
	for j, value := range z {
		switch {
		case !p.Uniform[j]:
			log -= value * value / 2
		case value < 0 || value > 1:
			return math.Inf(-1)
		}
	}
	return log
}

func (s *swarm) weights(rise float64) []float64 {
	weights, top := make([]float64, len(s.logs)), floats.Max(s.logs)
	for i, log := range s.logs {
		weights[i] = math.Exp(rise * (log - top))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// rise returns by how much the likelihood's power can grow, while the particles are still worth a share of so many.
func (s *swarm) rise(particles int) float64 {
	const share, least = 0.4, 1e-12
	for rise := 1 - s.power; ; rise *= 0.8 {
		weights := s.weights(rise)
		if floats.Dot(weights, weights)*share*float64(particles) <= 1 || rise < least {
			return rise
		}
	}
}

// mix moves the particles until they have forgotten where they were, but for some correlation. It returns what is left.
func (s *swarm) mix(memory float64, mostMoves int) (left float64) {
	before := s.z.Clone()
	for moves := 2; ; moves += 2 {
		s.team.Check()
		s.moveByDifferences()
		s.moveInEllipsoid()
		left = 0
		for j := range s.z.Cols {
			own := stat.Correlation(before.Column(j), s.z.Column(j), nil)
			if math.IsNaN(own) { // they are all at one value
				own = 1
			}
			left = max(left, min(own, 1))
		}
		if left <= memory || moves >= mostMoves {
			return left
		}
	}
}
