// Package design makes space-filling sets of points in the unit cube.
package design

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Uniform returns n independent points.
func Uniform(rng *rand.Rand, n, d int) linalg.Matrix {
	x := linalg.New(n, d)
	for i := range x.Data {
		x.Data[i] = rng.Float64()
	}
	return x
}

// Normal returns n rows of d standard normal values.
func Normal(rng *rand.Rand, n, d int) linalg.Matrix {
	x := linalg.New(n, d)
	for i := range x.Data {
		x.Data[i] = rng.NormFloat64()
	}
	return x
}

// Hypercube returns a Latin hypercube: each input has one point in each of n equal slices.
func Hypercube(rng *rand.Rand, n, d int) linalg.Matrix {
	x := linalg.New(n, d)
	for j := range d {
		for i, slice := range rng.Perm(n) {
			x.Row(i)[j] = (float64(slice) + rng.Float64()) / float64(n)
		}
	}
	return x
}

// Maximin returns a Latin hypercube whose points keep apart. It swaps coordinates while that lowers Σ 1/distance⁸.
func Maximin(team *work.Team, rng *rand.Rand, n, d int) linalg.Matrix {
	x := Hypercube(rng, n, d)
	if d == 1 { // no swap changes anything, so draw the points towards the middles of their slices
		for i, u := range x.Data {
			slice, within := math.Modf(u * float64(n))
			x.Data[i] = (slice + 0.4 + within/5) / float64(n)
		}
		return x
	}
	crowding := func(i int) (sum float64) {
		for k := range n {
			if k != i {
				r2 := SquaredDistance(x.Row(i), x.Row(k))
				sum += 1 / (r2 * r2 * r2 * r2)
			}
		}
		return sum
	}
	for range min(40*n*d, 30_000_000/(n*d)) {
		team.Check()
		a := rng.IntN(n)
		b := rng.IntN(n)
		j := rng.IntN(d)
		swap := func() { x.Row(a)[j], x.Row(b)[j] = x.Row(b)[j], x.Row(a)[j] }
		before := crowding(a) + crowding(b)
		swap()
		if crowding(a)+crowding(b) >= before {
			swap()
		}
	}
	return x
}

// Halton returns n points of a low-discrepancy sequence, with each digit permuted at random.
func Halton(rng *rand.Rand, n, d int) linalg.Matrix {
	x := linalg.New(n, d)
	base := 1
	for j := range d {
		base = nextPrime(base)
		values, cell := append(make([]float64, 0, n), 0), 1.0
		for len(values) < n { // one more digit multiplies the points so far by the base
			cell /= float64(base)
			digits, known := rng.Perm(base), len(values)
			for i := known; i < min(n, known*base); i++ {
				values = append(values, values[i%known]+float64(digits[i/known])*cell)
			}
			for i := range known {
				values[i] += float64(digits[0]) * cell
			}
		}
		shift := cell * rng.Float64()
		for i := range n {
			x.Row(i)[j] = values[i] + shift
		}
	}
	return x
}

func nextPrime(n int) int {
	for n++; ; n++ {
		divisor := 2
		for n%divisor != 0 {
			divisor++
		}
		if divisor == n {
			return n
		}
	}
}

// SquaredDistance returns ‖a − b‖².
func SquaredDistance(a, b []float64) (sum float64) {
	for j, value := range a {
		step := value - b[j]
		sum += step * step
	}
	return sum
}

// Farthest returns the indices of q candidates, each as far as can be from taken and from those before it.
func Farthest(team *work.Team, candidates, taken linalg.Matrix, q int) []int {
	gap := linalg.Filled(candidates.Rows, math.MaxFloat64)
	avoid := func(point []float64) {
		team.Check()
		for i := range gap {
			gap[i] = min(gap[i], SquaredDistance(candidates.Row(i), point))
		}
	}
	for i := range taken.Rows {
		avoid(taken.Row(i))
	}
	chosen := make([]int, q)
	for k := range chosen {
		for i := range gap {
			if gap[i] > gap[chosen[k]] {
				chosen[k] = i
			}
		}
		avoid(candidates.Row(chosen[k]))
		gap[chosen[k]] = -1
	}
	return chosen
}

// Nearest returns a different candidate for each target in turn, the nearest one left, while any are left.
func Nearest(team *work.Team, candidates, targets linalg.Matrix) []int {
	chosen, used := make([]int, min(targets.Rows, candidates.Rows)), make([]bool, candidates.Rows)
	for k := range chosen {
		team.Check()
		least := math.Inf(1)
		for i := range used {
			if r2 := SquaredDistance(candidates.Row(i), targets.Row(k)); !used[i] && r2 < least {
				chosen[k], least = i, r2
			}
		}
		used[chosen[k]] = true
	}
	return chosen
}

// Medoids returns k rows of x that stand for the rest: far apart, and then each drawn to the middle of its cell.
func Medoids(team *work.Team, x linalg.Matrix, k int) []int {
	rows := Farthest(team, x, linalg.Matrix{}, min(k, x.Rows))
	far := x.Take(rows)
	centres, counts := x.Take(rows), linalg.Filled(len(rows), 1)
	for i := range x.Rows {
		team.Check()
		cell, _ := Neighbour(far, x.Row(i), -1)
		counts[cell]++
		for j, value := range x.Row(i) {
			centres.Row(cell)[j] += (value - centres.Row(cell)[j]) / counts[cell]
		}
	}
	return Nearest(team, x, centres)
}

// Thin draws at most n indices with probabilities proportional to mass, by systematic sampling.
// It returns each index once, with 1/(its chance of being drawn). Zero mass is never drawn.
func Thin(rng *rand.Rand, mass []float64, n int) (indices []int, inflation []float64) {
	// Find the threshold above which an item is sure to be drawn.
	threshold := math.Inf(1)
	for range 50 {
		rest, places := 0.0, n
		for _, m := range mass {
			if m > threshold {
				places--
			} else {
				rest += m
			}
		}
		next := rest / float64(max(places, 1))
		if next >= threshold {
			break
		}
		threshold = next
	}
	position := rng.Float64()
	for _, i := range rng.Perm(len(mass)) {
		if !(mass[i] > 0) {
			continue
		}
		chance := min(1, mass[i]/threshold)
		position += chance
		if position >= 1 {
			position--
			indices, inflation = append(indices, i), append(inflation, 1/chance)
		}
	}
	return indices, inflation
}

// Neighbour returns the row of x that is nearest to a point, other than the row skipped, and its distance.
func Neighbour(x linalg.Matrix, point []float64, skipped int) (row int, distance float64) {
	least := math.Inf(1)
	for i := range x.Rows {
		if r2 := SquaredDistance(x.Row(i), point); r2 < least && i != skipped {
			row, least = i, r2
		}
	}
	return row, math.Sqrt(least)
}

// Cell names the cube of side 2⁻²⁰ that holds a point.
func Cell(u []float64) string {
	key := make([]byte, 0, 4*len(u))
	for _, value := range u {
		key = binary.LittleEndian.AppendUint32(key, uint32(int32(math.Round(value*0x1p20))))
	}
	return string(key)
}

// Resample returns n indices in proportion to weights, which sum to 1, in random order.
func Resample(rng *rand.Rand, weights []float64, n int) []int {
	rows := make([]int, n)
	ends := floats.CumSum(make([]float64, len(weights)), weights)
	offset := rng.Float64()
	for k, place := range rng.Perm(n) {
		rows[place] = min(sort.SearchFloat64s(ends, (float64(k)+offset)/float64(n)), len(weights)-1)
	}
	return rows
}

// Ranks returns the place of each value among them all, as a share between 0 and 1. Equal values have the same.
func Ranks(values []float64) []float64 {
	sorted, ranks := slices.Sorted(slices.Values(values)), make([]float64, len(values))
	for i, value := range values {
		below := sort.SearchFloat64s(sorted, value)
		through := sort.SearchFloat64s(sorted, math.Nextafter(value, math.Inf(1)))
		ranks[i] = float64(below+through) / float64(2*len(values))
	}
	return ranks
}
