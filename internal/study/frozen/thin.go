package frozen

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
)

// mostDrift bounds the root mean square by which thinning moves the mean, in the mixture's own deviations.
const mostDrift = 0.15

// mostColumns is how many of a field's components thinning looks at.
const mostColumns = 6

// group is the members that use the same leaves. One more of them costs next to nothing, so they stay or go together.
type group struct {
	members uint64
	leaves  []*gp.Model
}

// thin returns weights for the members, most of them 0, that keep the mixture's mean on a cloud of points.
// Fewer members disagree less, so it also returns a factor for their own variance that makes up for that.
func thin(team *work.Team, model mixture.Model, cloud linalg.Matrix) (weights []float64, widening float64) {
	routed := model.Route(team, cloud)
	if routed.Members == 1 {
		return []float64{1}, 1
	}
	groups := groupsOf(routed)
	members := predictEach(team, routed)
	mean, within, between := members.moments(linalg.Filled(mixture.MaxMembers, 1.0/mixture.MaxMembers))
	// A drift counts both against the typical variance and against the point's own.
	variance := floats.AddTo(make([]float64, cloud.Rows), within, between)
	typical, drifts := stat.Mean(variance, nil)+1e-300, linalg.New(len(groups), len(mean))
	for g := range groups {
		own, _, _ := members.moments(spread(groups[g:g+1], []float64{1}))
		for k := range own {
			precision := 1/typical + 1/(variance[k%cloud.Rows]+1e-4*typical)
			drifts.Row(g)[k] = (own[k] - mean[k]) * math.Sqrt(precision/float64(2*cloud.Rows))
		}
	}
	gram := linalg.New(len(groups), len(groups))
	gram.AddProduct(1, drifts, drifts)
	weights = spread(groups, selectGroups(gram))

	_, thinWithin, thinBetween := members.moments(weights)
	factors := make([]float64, len(variance))
	for i, total := range variance {
		factors[i] = (total - thinBetween[i]) / (thinWithin[i] + 1e-300)
	}
	const mostWidening = 4
	return weights, max(1, min(slices.Sorted(slices.Values(factors))[len(factors)/2], mostWidening))
}

func groupsOf(routed mixture.Routed) (groups []group) {
	used := make([]uint64, len(routed.Shares))
	for k, share := range routed.Shares {
		for _, members := range share.Members {
			used[k] |= members
		}
	}
	for member := range routed.Members {
		var leaves []*gp.Model
		for k, share := range routed.Shares {
			if used[k]>>member&1 == 1 {
				leaves = append(leaves, share.Leaf)
			}
		}
		g := slices.IndexFunc(groups, func(g group) bool { return slices.Equal(g.leaves, leaves) })
		if g < 0 {
			g, groups = len(groups), append(groups, group{leaves: leaves})
		}
		groups[g].members |= 1 << member
	}
	return groups
}

// spread shares each group's weight among its members.
func spread(groups []group, shares []float64) []float64 {
	weights := make([]float64, mixture.MaxMembers)
	for g, group := range groups {
		for member := range mixture.Each(group.members) {
			weights[member] = shares[g] / float64(bits.OnesCount64(group.members))
		}
	}
	return weights
}

// predictions has a row for each member. A row of means has every point for one column, and then for the next.
type predictions struct{ means, variances linalg.Matrix }

func predictEach(team *work.Team, routed mixture.Routed) predictions {
	points := routed.X.Rows
	columns := min(1+routed.Shares[0].Leaf.Data.MinorCount(), mostColumns)
	each := predictions{linalg.New(mixture.MaxMembers, columns*points), linalg.New(mixture.MaxMembers, points)}
	team.For(len(routed.Shares), func(k int) {
		share := routed.Shares[k]
		rows := share.Rows()
		p := share.Leaf.At(team, routed.X.Take(rows))
		defer p.Release()
		for i, row := range rows {
			for member := range mixture.Each(share.Members[row]) {
				each.means.Row(member)[row] = p.Mean[i]
				each.variances.Row(member)[row] = p.Variance[i]
				for minor := range min(p.Minor.Cols, columns-1) {
					each.means.Row(member)[(1+minor)*points+row] = p.Minor.Row(i)[minor]
				}
			}
		}
	})
	return each
}

// moments returns the weighted members' mean; and at each point their mean variance, and the variance of their means.
func (p predictions) moments(weights []float64) (mean, within, between []float64) {
	points := p.variances.Cols
	mean = make([]float64, p.means.Cols)
	within = make([]float64, points)
	between = make([]float64, points)
	for member, weight := range weights {
		floats.AddScaled(mean, weight, p.means.Row(member))
		floats.AddScaled(within, weight, p.variances.Row(member))
	}
	for member, weight := range weights {
		for k, value := range p.means.Row(member) {
			between[k%points] += weight * (value - mean[k]) * (value - mean[k])
		}
	}
	return mean, within, between
}

// selectGroups returns weights that sum to 1, for which wᵀ·gram·w is small. It takes in the best group until that is
// so.
func selectGroups(gram linalg.Matrix) []float64 {
	var chosen []int
	var weights []float64
	for least := math.Inf(1); least > mostDrift*mostDrift && len(chosen) < gram.Rows; {
		next, from := -1, weights
		for g := range gram.Rows {
			if slices.Contains(chosen, g) {
				continue
			}
			if tried, drift := balance(gram, append(chosen, g), from); next < 0 || drift < least {
				next, weights, least = g, tried, drift
			}
		}
		chosen = append(chosen, next)
	}
	const slightest = 1e-6
	for g, weight := range weights {
		if weight < slightest {
			weights[g] = 0
		}
	}
	return floats.ScaleTo(weights, 1/floats.Sum(weights), weights)
}

// balance minimises wᵀ·gram·w over weights on the support, by moving weight between pairs. from may be nil.
func balance(gram linalg.Matrix, support []int, from []float64) (weights []float64, value float64) {
	const sweeps = 8
	weights = make([]float64, gram.Rows)
	if copy(weights, from) == 0 {
		weights[support[0]] = 1
	}
	slope := gram.Apply(weights)
	for range sweeps {
		for i, a := range support {
			for _, b := range support[:i] {
				curvature := gram.Row(a)[a] + gram.Row(b)[b] - 2*gram.Row(a)[b] + 1e-300
				moved := max(-weights[a], min((slope[b]-slope[a])/curvature, weights[b]))
				weights[a], weights[b] = weights[a]+moved, weights[b]-moved
				floats.AddScaled(slope, moved, gram.Row(a))
				floats.AddScaled(slope, -moved, gram.Row(b))
			}
		}
	}
	return weights, floats.Dot(weights, slope)
}
