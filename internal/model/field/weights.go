package field

import (
	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/posterior"
)

// Weighting is how the runs predict some points.
type Weighting struct {
	// Weights has a row for each point, which sums to 1, and a column for each run.
	Weights linalg.Matrix
	// These are variances of the whole field, on the model's scale: within the members of the mixture, between them,
	// and of a run's noise.
	Within, Between, Noise []float64
}

// Weigher gives weights on the runs.
type Weigher interface {
	// Weigh returns the weighting of the rows of x, with each taking the region of the same row of anchors.
	// It may call the user's code, so only the caller's goroutine may use it.
	Weigh(team *work.Team, x, anchors linalg.Matrix) func(lo, hi int) Weighting
	// Covariance returns that of the whole field between the rows of x, on the model's scale.
	Covariance(team *work.Team, x linalg.Matrix) linalg.Matrix
	Locate(team *work.Team, x linalg.Matrix) (labels []int, certainty []float64)
}

// MixtureWeigher is the Weigher of a mixture of GPs. A GP's mean is linear in its results, so the GPs of a field's
// leading components give weights for all its values.
type MixtureWeigher struct {
	posterior.Mixture
	runs      int
	smoothers map[*gp.Model]*gp.Smoother
}

// NewWeigher returns the weigher of a mixture, whose leaves hold some of so many runs. The points x must reach each
// leaf that has any, unless the mixture always lists them all.
func NewWeigher(team *work.Team, m posterior.Mixture, runs int, x linalg.Matrix) *MixtureWeigher {
	shares := m.Route(team, x).Shares
	smoothers := make([]*gp.Smoother, len(shares))
	for _, share := range shares {
		work.Reserve(3*len(share.Leaf.Data.Y)*len(share.Leaf.Data.Y), "a field's model")
	}
	team.For(len(shares), func(k int) {
		if len(shares[k].Leaf.Data.Y) > 0 {
			smoothers[k] = shares[k].Leaf.Smoother(team)
		}
	})
	w := &MixtureWeigher{Mixture: m, runs: runs, smoothers: map[*gp.Model]*gp.Smoother{}}
	for k, share := range shares {
		w.smoothers[share.Leaf] = smoothers[k]
	}
	return w
}

// Smoother returns that of a leaf, or nil if it has no runs.
func (w *MixtureWeigher) Smoother(leaf *gp.Model) *gp.Smoother { return w.smoothers[leaf] }

// Weigh implements Weigher.
func (w *MixtureWeigher) Weigh(team *work.Team, x, anchors linalg.Matrix) func(lo, hi int) Weighting {
	routed := w.Route(team, anchors)
	routed.X = x
	return func(lo, hi int) Weighting {
		p := routed.Slice(lo, hi).Posterior(team)
		defer p.Release()
		found := Weighting{Weights: linalg.New(hi-lo, w.runs), Within: make([]float64, hi-lo), Noise: p.Noise}
		p.EachLeaf(func(leaf *gp.Model, own *gp.Posterior, rows []int, shares []float64) {
			w.add(found.Weights, leaf, own, rows, shares)
			for i, row := range rows {
				found.Within[row] += shares[i] * (1 + routed.Calibration.Excess) * own.Variance[i]
			}
		})
		for i, total := range p.Variance {
			found.Between = append(found.Between, max(total-found.Within[i], 0))
		}
		return found
	}
}

func (w *MixtureWeigher) add(dst linalg.Matrix, leaf *gp.Model, p *gp.Posterior, rows []int, shares []float64) {
	if w.smoothers[leaf] == nil { // a region without runs
		for i, row := range rows {
			floats.AddConst(shares[i]/float64(w.runs), dst.Row(row))
		}
		return
	}
	weights := w.smoothers[leaf].Weights(p)
	for i, row := range rows {
		total := dst.Row(row)
		for k, weight := range weights.Row(i) {
			total[leaf.Data.Row(k)] += shares[i] * weight
		}
	}
}

// byLeaf returns a row of weights for each leaf that one point reaches, and the share of each.
func (w *MixtureWeigher) byLeaf(team *work.Team, x linalg.Matrix) (weights linalg.Matrix, shares []float64) {
	p := w.Route(team, x).Posterior(team)
	defer p.Release()
	p.EachLeaf(func(leaf *gp.Model, own *gp.Posterior, rows []int, share []float64) {
		row := linalg.New(1, w.runs)
		w.add(row, leaf, own, rows, []float64{1})
		weights, shares = linalg.Stack(weights, row), append(shares, share[0])
	})
	return weights, shares
}

// Covariance implements Weigher.
func (w *MixtureWeigher) Covariance(team *work.Team, x linalg.Matrix) linalg.Matrix {
	return mixture.Covariance(team, w.Mixture, x)
}

// leftOut returns the weighting of each run by the others. A run that no leaf holds has none.
func (w *MixtureWeigher) leftOut(team *work.Team, assignments []mixture.Assignment, excess float64) Weighting {
	found := Weighting{Weights: linalg.New(w.runs, w.runs), Within: make([]float64, w.runs)}
	byRun := make([]mixture.Assignment, len(assignments))
	for a, assignment := range assignments {
		team.Check()
		data := assignment.Leaf.Data
		byRun[a] = mixture.Assignment{Leaf: assignment.Leaf, Points: data.Rows, Weight: assignment.Weight}
		q := w.smoothers[assignment.Leaf].Precision()
		for i, run := range data.Rows {
			own, weights := q.Row(i)[i], found.Weights.Row(run)
			if len(data.Rows) == 1 || !(own > 1e-200) {
				found.Within[run] += assignment.Weight * assignment.Leaf.Variance
				continue
			}
			found.Within[run] += assignment.Weight * assignment.Leaf.Variance / own
			for k, other := range data.Rows {
				weights[other] -= assignment.Weight * q.Row(i)[k] / own
			}
			weights[run] = 0
		}
	}
	for run, total := range mixture.LeaveOneOut(team, byRun, w.runs).Variance {
		found.Between = append(found.Between, max(total-found.Within[run], 0))
		found.Within[run] *= 1 + excess
	}
	return found
}
