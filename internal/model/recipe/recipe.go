// Package recipe makes regions from labelled points, or by the paper's two recipes.
package recipe

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/svc"
)

// FromLabels extends labelled points to the whole space with an SVC: C = 100, γ = 1/(d·variance of x).
func FromLabels(team *work.Team, x linalg.Matrix, labels []int) partition.Labeller {
	if len(labels) == 0 {
		return partition.Whole
	}
	gamma := 1.0
	if variance := stat.PopVariance(x.Data[:x.Rows*x.Cols], nil); variance > 1e-12 {
		gamma = 1 / (float64(x.Cols) * variance)
	}
	classifier := svc.Train(team, x, labels, 100, gamma)
	return partition.Labeller{Label: classifier.Classify, Trace: classifier.Trace}
}

// BySlope is the paper's first recipe. It clusters each point's mean |Δy|/‖Δx‖ over its neighbours,
// which lie within 1.1 times the largest distance to a nearest neighbour.
func BySlope(team *work.Team, rng *rand.Rand, data gp.Data, regions int) partition.Labeller {
	n := len(data.Y)
	neighbours := func(i int, visit func(k int, distance float64)) {
		for k := range n {
			if r2 := design.SquaredDistance(data.X.Row(i), data.X.Row(k)); r2 > 0 {
				visit(k, math.Sqrt(r2))
			}
		}
	}
	nearest := make([]float64, n+1)
	team.For(n, func(i int) {
		neighbours(i, func(_ int, distance float64) {
			if nearest[i] == 0 || distance < nearest[i] {
				nearest[i] = distance
			}
		})
	})
	radius, slopes := 1.1*floats.Max(nearest), linalg.New(n, 1)
	team.For(n, func(i int) {
		count := 0.0
		neighbours(i, func(k int, distance float64) {
			if distance <= radius {
				count++
				slopes.Data[i] += (math.Abs(data.Y[i]-data.Y[k])/distance - slopes.Data[i]) / count
			}
		})
	})
	// By order of magnitude, or the few steepest would be a region of their own.
	least := 1e-2*floats.Sum(slopes.Data)/float64(max(n, 1)) + 1e-300
	for i, slope := range slopes.Data {
		slopes.Data[i] = math.Log(slope + least)
	}
	return FromLabels(team, data.X, kMeans(team, rng, slopes, regions))
}

// ByCluster is the paper's second recipe. It clusters (x, y) pairs, with y scaled to the unit interval too.
func ByCluster(team *work.Team, rng *rand.Rand, data gp.Data, regions int) partition.Labeller {
	if len(data.Y) == 0 {
		return partition.Whole
	}
	pairs, span := linalg.New(data.X.Rows, data.X.Cols+1), max(floats.Max(data.Y)-floats.Min(data.Y), 1e-300)
	pairs.Copy(data.X)
	for i, y := range data.Y {
		pairs.Row(i)[data.X.Cols] = y / span
	}
	return FromLabels(team, data.X, kMeans(team, rng, pairs, regions))
}

// kMeans returns the best of several runs of Lloyd's algorithm. Clusters are numbered by their last coordinate.
func kMeans(team *work.Team, rng *rand.Rand, x linalg.Matrix, k int) (best []int) {
	least := math.Inf(1)
	for run := 0; run < 10 && x.Rows > 0; run++ {
		centres := x.Take(rng.Perm(x.Rows)[:min(k, x.Rows)])
		if run == 0 {
			centres = x.Take(design.Farthest(team, x, linalg.Matrix{}, centres.Rows))
		}
		labels, cost := lloyd(team, x, centres)
		if cost >= least*(1-1e-9) {
			continue
		}
		best, least = make([]int, x.Rows), cost
		for i, label := range labels {
			for c := range centres.Rows {
				if centres.Row(c)[x.Cols-1] < centres.Row(label)[x.Cols-1] {
					best[i]++
				}
			}
		}
	}
	return best
}

func lloyd(team *work.Team, x, centres linalg.Matrix) (labels []int, cost float64) {
	labels = make([]int, x.Rows)
	distances := make([]float64, centres.Rows)
	for previous := math.Inf(1); ; previous = cost {
		team.Check()
		sums, counts := linalg.New(centres.Rows, x.Cols), make([]float64, centres.Rows)
		cost = 0
		for i := range labels {
			for c := range distances {
				distances[c] = design.SquaredDistance(x.Row(i), centres.Row(c))
			}
			labels[i] = floats.MinIdx(distances)
			cost += distances[labels[i]]
			counts[labels[i]]++
			floats.Add(sums.Row(labels[i]), x.Row(i))
		}
		if cost >= previous {
			return labels, cost
		}
		for c, count := range counts {
			if count > 0 {
				floats.ScaleTo(centres.Row(c), 1/count, sums.Row(c))
			}
		}
	}
}
