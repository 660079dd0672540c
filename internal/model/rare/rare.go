// Package rare draws independent standard normals where some rare event lies, by importance sampling.
package rare

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
)

// Proposal is an even mixture of normals with the given centres. A share of its points come from the distribution
// itself and from a wider one, which bounds the weights (Hesterberg, 1995).
type Proposal struct{ Centres linalg.Matrix }

// Wide returns the deviation at which k normals often reach as far as rare events lie.
func Wide(k int) float64 { return math.Sqrt(1 + 9/float64(k)) }

// Draw returns n points, and weights with which their sum estimates a mean under the standard normal.
func (p Proposal) Draw(rng *rand.Rand, n int) (z linalg.Matrix, weights []float64) {
	const guardShare = 16 // one point in so many is plain, and one is wide
	k, count := p.Centres.Cols, p.Centres.Rows
	guard := n / guardShare
	each := (n - 2*guard) / count
	n = 2*guard + each*count
	z, weights = Even(rng, n, k), make([]float64, n)
	wide, logs := Wide(k), make([]float64, 2+count)
	for i := range n {
		point := z.Row(i)
		if i >= 2*guard {
			floats.Add(point, p.Centres.Row((i-2*guard)/each))
		} else if i >= guard {
			floats.Scale(wide, point)
		}
		// Each part's density over the standard normal's, times its number of points.
		logs[0] = math.Log(float64(guard))
		logs[1] = logs[0] + floats.Dot(point, point)/2*(1-1/(wide*wide)) - float64(k)*math.Log(wide)
		for c := range count {
			centre := p.Centres.Row(c)
			logs[2+c] = math.Log(float64(each)) + floats.Dot(centre, point) - floats.Dot(centre, centre)/2
		}
		weights[i] = math.Exp(-floats.LogSumExp(logs))
	}
	return z, weights
}

// Even returns n rows of k standard normals from a low-discrepancy sequence.
func Even(rng *rand.Rand, n, k int) linalg.Matrix {
	z := design.Halton(rng, n, k)
	for i, p := range z.Data {
		z.Data[i] = distuv.UnitNormal.Quantile(max(1e-9, min(p, 1-1e-9)))
	}
	return z
}

// Fit returns the proposal with so many centres that is nearest to weighted points, by expectation maximisation.
// Centres that have no mode of their own fall together.
func Fit(rng *rand.Rand, z linalg.Matrix, weights []float64, count int) Proposal {
	const rounds, smoothing = 12, 0.1
	likely, _ := design.Thin(rng, weights, 8*count)
	if len(likely) == 0 {
		return Proposal{linalg.New(1, z.Cols)}
	}
	centres, shares := spreadOut(z.Take(likely), count), make([]float64, count)
	for range rounds {
		sums, masses := linalg.New(count, z.Cols), linalg.Filled(count, 1e-300)
		for i, weight := range weights {
			for c := range count {
				shares[c] = -design.SquaredDistance(z.Row(i), centres.Row(c)) / 2
			}
			total := floats.LogSumExp(shares)
			for c, share := range shares {
				share = weight * math.Exp(share-total)
				floats.AddScaled(sums.Row(c), share, z.Row(i))
				masses[c] += share
			}
		}
		for c, mass := range masses {
			floats.Scale(smoothing, centres.Row(c))
			floats.AddScaled(centres.Row(c), (1-smoothing)/mass, sums.Row(c))
		}
	}
	return Proposal{centres}
}

// spreadOut returns so many rows of z, each the farthest from those before it.
func spreadOut(z linalg.Matrix, count int) linalg.Matrix {
	rows, distances := []int{0}, linalg.Filled(z.Rows, math.Inf(1))
	for len(rows) < count {
		for i := range distances {
			distances[i] = min(distances[i], design.SquaredDistance(z.Row(i), z.Row(rows[len(rows)-1])))
		}
		rows = append(rows, floats.MaxIdx(distances))
	}
	return z.Take(rows)
}

// Find returns a proposal for the event that has a positive chance at each row of k normals. Its cost does not depend
// on how rare that is. Chains start from points that are spread wide, and move to where the event is likeliest by
// preconditioned Crank–Nicolson steps (Cotter et al., 2013). Rounds of the cross-entropy method follow.
func Find(rng *rand.Rand, k int, chance func(z linalg.Matrix) []float64) Proposal {
	const seeds, chains, steps, centres, rounds, refining, widest = 1536, 128, 18, 8, 3, 1024, 3.0
	z, mass := Even(rng, seeds, k), make([]float64, seeds)
	for i := range seeds {
		floats.Scale(1+(widest-1)*float64(i)/seeds, z.Row(i))
	}
	chances := chance(z)
	for i, p := range chances {
		// The density is tempered, or with many inputs one seed would take all.
		mass[i] = p * math.Exp(-floats.Dot(z.Row(i), z.Row(i))/float64(2*(k+2)))
	}
	rows, _ := design.Thin(rng, mass, chains)
	z, chances = z.Take(rows), linalg.Pick(chances, rows)
	visited, size := linalg.New(0, k), 0.6
	for step := 0; step < steps && z.Rows > 0; step++ {
		proposed, accepted := design.Normal(rng, z.Rows, k), 0.0
		floats.Scale(size, proposed.Data)
		floats.AddScaled(proposed.Data, math.Sqrt(1-size*size), z.Data)
		for i, p := range chance(proposed) {
			if rng.Float64()*chances[i] < p {
				copy(z.Row(i), proposed.Row(i))
				chances[i], accepted = p, accepted+1
			}
		}
		size = min(size*math.Exp(accepted/float64(z.Rows)-0.4), 1)
		if step >= steps/2 && step%3 == 0 {
			visited = linalg.Stack(visited, z)
		}
	}
	first := Fit(rng, visited, slices.Repeat([]float64{1}, visited.Rows), centres)
	latest := first
	for range rounds {
		z, weights := latest.Draw(rng, refining)
		floats.Mul(weights, chance(z))
		latest = Fit(rng, z, truncated(weights), centres)
	}
	return Proposal{linalg.Stack(first.Centres.Slice(0, min(centres/2, first.Centres.Rows)), latest.Centres)}
}

// truncated caps the largest weights, or with many inputs a few points would decide a fit (Ionides, 2008).
func truncated(weights []float64) []float64 {
	const cappedShare = 6
	most := slices.Sorted(slices.Values(weights))[len(weights)-1-len(weights)/cappedShare]
	most = max(most, floats.Max(weights)/float64(len(weights)))
	for i, weight := range weights {
		weights[i] = min(weight, most)
	}
	return weights
}
