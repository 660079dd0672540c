// Package network keeps draws from the posterior of a warped GP on network features, as data arrives.
package network

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/hmc"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/tuning"
)

const (
	chains   = 4
	leaps    = 25 // leapfrog steps in a move
	maxDraws = 32
	// mostLag is how many nats of likelihood a chain may trail the best by. A tighter limit loses the chains' variety.
	mostLag = 40
)

// Sampler is a few chains, and their latest draws. It does not change once made. The zero Sampler has yet to start.
type Sampler struct {
	chains []hmc.Chain
	draws  [][]float64 // newest first
}

func kernelOf(family kernel.Family, data gp.Data) kernel.Kernel {
	term := kernel.Network{Inputs: data.X.Cols, Field: data.Field != nil}
	return kernel.Kernel{Family: family, Terms: []kernel.Term{term}}
}

// start returns chains near the prior's mode.
func start(rng *rand.Rand, size int) Sampler {
	const spread = 0.3
	var s Sampler
	for range chains {
		position := make([]float64, size)
		for j := range position {
			position[j] = spread * rng.NormFloat64()
		}
		s.chains = append(s.chains, hmc.New(position))
	}
	return s
}

// Advance returns the sampler after about this many gradients of the likelihood of data.
func (s Sampler) Advance(team *work.Team, rng *rand.Rand, family kernel.Family, data gp.Data, gradients int) Sampler {
	k := kernelOf(family, data)
	return s.Follow(team, rng, gp.EnergySize(k), gradients, func() (Energy, func()) {
		energy := gp.NewEnergy(team, k, data)
		return energy.At, energy.Release
	})
}

// Energy is a negative log posterior of parameters whose prior is standard normal.
type Energy = hmc.Energy

// Follow is Advance for any energy of so many parameters. Each chain makes its own, and releases it.
func (s Sampler) Follow(
	team *work.Team, rng *rand.Rand, size, gradients int, newEnergy func() (Energy, func()),
) Sampler {
	if len(s.chains) == 0 {
		s = start(rng, size)
	}
	moves, seed := max(gradients/(len(s.chains)*leaps), 1), rng.Uint64()
	next, visited := Sampler{chains: make([]hmc.Chain, len(s.chains))}, make([][]hmc.Draw, len(s.chains))
	team.For(len(s.chains), func(c int) {
		energy, release := newEnergy()
		defer release()
		next.chains[c], visited[c] = s.chains[c].Run(rand.New(rand.NewPCG(seed, uint64(c))), energy, moves, leaps)
	})
	stuck := next.rescue(visited)
	stride := max(moves*len(s.chains)/(2*maxDraws), 1)
	for move := moves - 1; move >= 0; move -= stride {
		for c := range visited {
			if !stuck[c] {
				next.draws = append(next.draws, visited[c][move].Position)
			}
		}
	}
	next.draws = append(next.draws, s.draws...)
	next.draws = next.draws[:min(len(next.draws), maxDraws)]
	return next
}

// rescue moves each chain that is stuck in a poor mode to where the best is, and reports which were.
func (s Sampler) rescue(visited [][]hmc.Draw) (stuck []bool) {
	misfits := make([]float64, len(visited)) // the mean negative log likelihood of the later draws
	for c, draws := range visited {
		later := draws[len(draws)/2:]
		for _, d := range later {
			misfits[c] += (d.Energy - floats.Dot(d.Position, d.Position)/2) / float64(len(later))
		}
	}
	best := floats.MinIdx(misfits)
	for c, misfit := range misfits {
		stuck = append(stuck, misfit > misfits[best]+mostLag && tuning.Restarts.On())
		if stuck[c] {
			s.chains[c] = s.chains[best]
		}
	}
	return stuck
}

// Condition returns some of the draws, counted from the newest, each as a GP given data. It skips any that it lacks.
func (s Sampler) Condition(team *work.Team, family kernel.Family, data gp.Data, draws []int) []*gp.Model {
	draws = slices.DeleteFunc(slices.Clone(draws), func(i int) bool { return i >= len(s.draws) })
	models := make([]*gp.Model, len(draws))
	team.For(len(models), func(i int) {
		models[i] = gp.Condition(team, gp.Warped(kernelOf(family, data), s.draws[draws[i]], data), nil, data)
	})
	return models
}

// Draws returns up to count of the newest draws.
func (s Sampler) Draws(count int) [][]float64 { return s.draws[:min(count, len(s.draws))] }

// Transfer writes or reads the sampler.
func (s *Sampler) Transfer(c *codec.Codec) {
	codec.Slice(c, &s.chains, func(chain *hmc.Chain) {
		c.Floats(&chain.Position, &chain.Curvature)
		c.Float(&chain.LogStep)
	})
	codec.Slice(c, &s.draws, func(params *[]float64) { c.Floats(params) })
}
