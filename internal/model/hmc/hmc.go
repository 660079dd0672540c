// Package hmc is Hamiltonian Monte Carlo that tunes itself, so that a chain can follow a posterior as data arrives.
package hmc

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
)

// Energy returns a negative log density and sets its gradient, or returns +Inf.
type Energy func(position, gradient []float64) float64

// Chain is a position and what has been learnt about stepping from it. Its slices are never written to.
type Chain struct {
	Position []float64
	// Curvature is the running mean of the squared gradient, which estimates the diagonal of the Hessian.
	Curvature []float64
	LogStep   float64
}

const (
	acceptance    = 0.65 // what the step adapts to
	stepRate      = 0.25 // how fast it does
	curvatureRate = 0.06
	// Adapting biases the draws a little, so past this many moves on one posterior it fades.
	adaptedMoves = 100.0
	// divergence is the error in the total energy at which a trajectory is given up.
	divergence = 100
)

// New returns a chain at a position, for parameters of about unit scale.
func New(position []float64) Chain {
	return Chain{Position: position, Curvature: linalg.Filled(len(position), 1), LogStep: -2}
}

// Draw is a position with its energy.
type Draw struct {
	Position []float64
	Energy   float64
}

// Run returns the chain after some moves of some leapfrog steps each, and a draw from each move.
func (c Chain) Run(rng *rand.Rand, energy Energy, moves, leaps int) (Chain, []Draw) {
	here := point{position: c.Position, gradient: make([]float64, len(c.Position))}
	here.energy = energy(here.position, here.gradient)
	for tries := 0; !here.finite() && tries < 20; tries++ { // new data may rule the old position out
		here.position = floats.ScaleTo(make([]float64, len(c.Position)), 0.7, here.position)
		here.energy = energy(here.position, here.gradient)
	}
	c.Curvature = slices.Clone(c.Curvature)
	steps, visited := make([]float64, len(c.Position)), make([]Draw, moves)
	for move := range visited {
		size := math.Exp(c.LogStep) * (0.5 + 0.8*rng.Float64()) // at random, so that no orbit closes
		for j, curvature := range c.Curvature {
			steps[j] = size / math.Sqrt(1+curvature)
		}
		there, chance := leapfrog(rng, energy, here, steps, leaps)
		if rng.Float64() < chance {
			here = there
		}
		pace := min(1, adaptedMoves/float64(move+1))
		c.LogStep += pace * stepRate * (chance - acceptance)
		for j := 0; j < len(steps) && here.finite(); j++ {
			c.Curvature[j] += pace * curvatureRate * (here.gradient[j]*here.gradient[j] - c.Curvature[j])
		}
		visited[move] = Draw{here.position, here.energy}
	}
	c.Position = here.position
	return c, visited
}

type point struct {
	position, gradient []float64
	energy             float64
}

func (p point) finite() bool {
	return math.Abs(p.energy)+floats.Dot(p.gradient, p.gradient) < math.Inf(1)
}

// leapfrog returns the end of a trajectory with fresh momentum, and Metropolis's chance of taking it.
func leapfrog(rng *rand.Rand, energy Energy, from point, steps []float64, leaps int) (point, float64) {
	momentum := make([]float64, len(steps))
	for j := range momentum {
		momentum[j] = rng.NormFloat64()
	}
	total := from.energy + floats.Dot(momentum, momentum)/2
	p, gain := point{position: slices.Clone(from.position), gradient: slices.Clone(from.gradient)}, 0.0
	for range leaps {
		for j, step := range steps {
			momentum[j] -= step / 2 * p.gradient[j]
			p.position[j] += step * momentum[j]
		}
		p.energy = energy(p.position, p.gradient)
		for j, step := range steps {
			momentum[j] -= step / 2 * p.gradient[j]
		}
		gain = p.energy + floats.Dot(momentum, momentum)/2 - total
		if !p.finite() || !(gain < divergence) {
			return from, 0
		}
	}
	return p, min(1, math.Exp(-gain))
}
