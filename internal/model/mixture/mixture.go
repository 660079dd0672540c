// Package mixture predicts with an equally weighted set of partitioned GPs, its members.
//
// Members share their local GPs, the leaves, so a leaf is evaluated once however many use it.
// One partition is a mixture with one member.
package mixture

import (
	"iter"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
)

// MaxMembers is the number of bits in a set of members.
const MaxMembers = 64

// Model assigns points to leaves. It may call the user's code, so only the caller's goroutine may use it.
type Model interface {
	Route(team *work.Team, x linalg.Matrix) Routed
}

// Share says which members send each point to a leaf: bit k of Members[i] for member k and point i.
type Share struct {
	Leaf    *gp.Model
	Members []uint64
	// Owners may name members that have the leaf, though they send none of these points to it.
	Owners uint64
}

// Routed is a set of points with their leaves.
type Routed struct {
	X           linalg.Matrix
	Members     int
	Shares      []Share
	Calibration Calibration
	// Weights is nil if the members count equally, or has the weight of each.
	Weights []float64
}

// Slice returns a view of points lo to hi−1.
func (r Routed) Slice(lo, hi int) Routed {
	view := Routed{X: r.X.Slice(lo, hi), Members: r.Members, Calibration: r.Calibration, Weights: r.Weights}
	for _, share := range r.Shares {
		view.Shares = append(view.Shares, Share{Leaf: share.Leaf, Members: share.Members[lo:hi]})
	}
	return view
}

// Keep takes each point away from the members that are not in its set.
func (r Routed) Keep(set func(row int) uint64) {
	for _, share := range r.Shares {
		for row := range share.Members {
			share.Members[row] &= set(row)
		}
	}
}

// Rows returns the points that reach the leaf.
func (s Share) Rows() []int {
	rows := make([]int, 0, len(s.Members))
	for i, members := range s.Members {
		if members != 0 {
			rows = append(rows, i)
		}
	}
	return rows
}

// Weight returns that of a set of members.
func (r Routed) Weight(members uint64) float64 {
	if r.Weights == nil {
		return float64(bits.OnesCount64(members)) / float64(r.Members)
	}
	weight := 0.0
	for member := range Each(members) {
		weight += r.Weights[member]
	}
	return weight
}

// Leaves numbers the points by their leaf, for a mixture with one member. numbers keeps the numbering between calls.
func (r Routed) Leaves(numbers map[*gp.Model]int) []int {
	leaves := make([]int, r.X.Rows)
	for _, share := range r.Shares {
		if _, seen := numbers[share.Leaf]; !seen {
			numbers[share.Leaf] = len(numbers)
		}
		for _, row := range share.Rows() {
			leaves[row] = numbers[share.Leaf]
		}
	}
	return leaves
}

// Tile is the number of points that one thread handles at a time.
const Tile = 256

// Stream calls body on tiles of x, in parallel, with memory that does not grow with x.
func Stream(team *work.Team, model Model, x linalg.Matrix, body func(lo int, tile Routed)) {
	const chunk = 64 * Tile
	for start := 0; start < x.Rows; start += chunk {
		routed := model.Route(team, x.Slice(start, min(start+chunk, x.Rows)))
		team.Tiles(routed.X.Rows, Tile, func(lo, hi int) { body(start+lo, routed.Slice(lo, hi)) })
	}
}

// Predict returns the mixture's mean and variance at the rows of x.
func Predict(team *work.Team, model Model, x linalg.Matrix) (mean, variance []float64) {
	mean, variance = make([]float64, x.Rows), make([]float64, x.Rows)
	Stream(team, model, x, func(lo int, tile Routed) {
		posterior := tile.Posterior(team)
		defer posterior.Release()
		copy(mean[lo:], posterior.Mean)
		copy(variance[lo:], posterior.Variance)
	})
	return mean, variance
}

// Mean returns the mixture's mean, and the variance of its members' means, in O(n) a point.
func Mean(team *work.Team, model Model, x linalg.Matrix) (mean, disagreement []float64) {
	mean, disagreement = make([]float64, x.Rows), make([]float64, x.Rows)
	Stream(team, model, x, func(lo int, tile Routed) {
		seen := make([]float64, tile.X.Rows) // the weight so far, for West's running variance
		for _, share := range tile.Shares {
			rows := share.Rows()
			for i, value := range share.Leaf.MeanAt(tile.X.Take(rows)) {
				row, weight := rows[i], tile.Weight(share.Members[rows[i]])
				gap, before := value-mean[lo+row], seen[row]
				seen[row] += weight
				mean[lo+row] += gap * weight / seen[row]
				disagreement[lo+row] += gap * gap * weight * before / seen[row]
			}
		}
	})
	return mean, disagreement
}

// Gradient returns the gradient of the mean at each row of x. The steps at boundaries do not count.
func Gradient(team *work.Team, model Model, x linalg.Matrix) linalg.Matrix {
	gradient := linalg.New(x.Rows, x.Cols)
	Stream(team, model, x, func(lo int, tile Routed) {
		for _, share := range tile.Shares {
			for _, i := range share.Rows() {
				team.Check()
				share.Leaf.AddGradient(gradient.Row(lo+i), tile.Weight(share.Members[i]), tile.X.Row(i))
			}
		}
	})
	return gradient
}

// Assignment says which observations a leaf holds, and how many of the members, as a fraction, use it.
type Assignment struct {
	Leaf   *gp.Model
	Points []int
	Weight float64
}

// LeaveOneOut predicts each of n observations from the others, with the partitions and hyperparameters held.
func LeaveOneOut(team *work.Team, assignments []Assignment, n int) gp.Forecasts {
	each := make([]gp.Forecasts, len(assignments))
	team.For(len(assignments), func(h int) { each[h] = assignments[h].Leaf.LeaveOneOut(team) })
	minors := 0
	if len(each) > 0 {
		minors = each[0].Minor.Cols
	}
	blend := gp.NewForecasts(n, minors)
	for h, assignment := range assignments {
		for i, point := range assignment.Points {
			blend.Mean[point] += assignment.Weight * each[h].Mean[i]
			floats.AddScaled(blend.Minor.Row(point), assignment.Weight, each[h].Minor.Row(i))
		}
	}
	for h, assignment := range assignments {
		for i, point := range assignment.Points {
			gap := each[h].Mean[i] - blend.Mean[point]
			minorGap := floats.Distance(each[h].Minor.Row(i), blend.Minor.Row(point), 2)
			blend.Variance[point] += assignment.Weight * (each[h].Variance[i] + gap*gap + minorGap*minorGap)
		}
	}
	return blend
}

// Gate is a value in a circuit: 1 where a member sends the point to a leaf, and otherwise 0.
type Gate struct {
	Leaf   *gp.Model
	Member int
	Open   circuit.Value
}

// Each yields the members in a set.
func Each(members uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; members != 0 && yield(bits.TrailingZeros64(members)); members &= members - 1 {
		}
	}
}
