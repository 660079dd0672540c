package boundary

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
)

// Surfaces is one surface from the posterior for each member of a mixture.
type Surfaces []drawn

// drawn is the surfaces of one family.
type drawn struct {
	basis
	members []int
	weights linalg.Matrix // a row for each member
}

// Sample draws a surface for each member in the set.
func (b *Boundary) Sample(team *work.Team, rng *rand.Rand, members uint64) Surfaces {
	logOdds := make([]float64, len(b.families))
	for i, f := range b.families {
		logOdds[i] = f.logOdds
	}
	var surfaces Surfaces
	for i, share := range design.Apportion(members, logOdds) {
		if share == 0 {
			continue
		}
		f := b.families[i]
		group := drawn{basis: f.basis, weights: f.sample(team, rng, b.constraints(f.basis), bits.OnesCount64(share))}
		for ; share != 0; share &= share - 1 {
			group.members = append(group.members, bits.TrailingZeros64(share))
		}
		surfaces = append(surfaces, group)
	}
	return surfaces
}

// sample draws weights by elliptical slice sampling, so that each keeps every label that the mean keeps.
// The Gaussian is widened, since it already has the spread of the truncated distribution.
func (f family) sample(team *work.Team, rng *rand.Rand, constraints linalg.Matrix, count int) linalg.Matrix {
	const thinning, widening = 4, 1.4
	size := len(f.mean)
	root := linalg.Borrow(size, size)
	defer root.Release()
	for ridge := 1e-14; ridge < 10; ridge *= 100 {
		root.Copy(f.covariance)
		for k := range size {
			root.Row(k)[k] += ridge
		}
		if linalg.Cholesky(team, root) {
			break
		}
	}
	margins, weights := constraints.Apply(f.mean), linalg.New(count, size)
	offset := make([]float64, size)
	normal := make([]float64, size)
	direction := make([]float64, size)
	now, across := make([]float64, len(margins)), make([]float64, len(margins))
	for step := -2 * thinning; step < count*thinning; step++ {
		for k := range normal {
			normal[k] = widening * rng.NormFloat64()
			direction[k] = floats.Dot(root.Row(k)[:k+1], normal[:k+1])
		}
		constraints.ApplyTo(across, direction)
		sin, cos := slice(rng, margins, now, across)
		floats.Scale(cos, offset)
		floats.AddScaled(offset, sin, direction)
		floats.Scale(cos, now)
		floats.AddScaled(now, sin, across)
		if step >= 0 {
			floats.AddTo(weights.Row(step/thinning), f.mean, offset)
		}
	}
	return weights
}

// slice returns an angle at which every positive margin + cos·now + sin·across stays positive.
func slice(rng *rand.Rand, margins, now, across []float64) (sin, cos float64) {
	angle := 2 * math.Pi * rng.Float64()
	lo, hi := angle-2*math.Pi, angle
	for range 30 {
		sin, cos = math.Sincos(angle)
		broken := false
		for i := 0; i < len(margins) && !broken; i++ {
			broken = margins[i] > 0 && margins[i]+cos*now[i]+sin*across[i] <= 0
		}
		if !broken {
			return sin, cos
		}
		if angle < 0 {
			lo = angle
		} else {
			hi = angle
		}
		angle = lo + (hi-lo)*rng.Float64()
	}
	return 0, 1
}

// Sides returns, for each row of x, the members whose surface puts it on the true side.
func (s Surfaces) Sides(team *work.Team, x linalg.Matrix) []uint64 {
	sides := make([]uint64, x.Rows)
	team.Tiles(x.Rows, 512, func(lo, hi int) {
		for _, group := range s {
			fields := linalg.Borrow(hi-lo, len(group.members))
			clear(fields.Data)
			fields.AddProduct(1, group.features(x.Slice(lo, hi)), group.weights)
			for i := range fields.Rows {
				for k, field := range fields.Row(i) {
					sides[lo+i] |= ^math.Float64bits(field) >> 63 << group.members[k]
				}
			}
			fields.Release()
		}
	})
	return sides
}
