package frozen

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/mixture"
)

// thawed is an Output as a posterior.Mixture, so that it answers through the same code as the study did.
type thawed struct {
	*Output
	leaves []*gp.Model // for each component
	runs   linalg.Matrix
	gates  []int // of every component in turn
	// label is nil, or says what the user's partition function does of some points.
	label func(x linalg.Matrix) []float64
}

// thaw returns an output's mixture. minor is nil for a number.
func thaw(team *work.Team, o *Output, columns int, minor *gp.Minor) thawed {
	t := thawed{Output: o, leaves: make([]*gp.Model, len(o.Components)), runs: linalg.FromRows(o.Runs, columns)}
	for _, c := range o.Components {
		work.Reserve(2*len(c.Runs)*len(c.Runs), "the surrogate")
		t.gates = append(t.gates, c.Gates...)
	}
	team.For(len(t.leaves), func(i int) {
		c := &o.Components[i]
		data := gp.Data{X: t.runs.Take(c.Runs), Rows: c.Runs}
		if minor != nil {
			data.Field = &gp.Minor{Y: minor.Y.Take(c.Runs), Sizes: minor.Sizes}
		}
		t.leaves[i] = gp.Restore(team, c.saved(), data)
	})
	return t
}

func (c *Component) saved() gp.Saved {
	s := gp.Saved{
		Kernel: kernel.Kernel{Family: kernel.Family(slices.Index(kernel.Names, c.Kernel))}, Warp: c.warp(),
		Alpha: c.Weights, Noise: c.Noise, Mean: c.Mean, Variance: c.Variance, MeanKnown: c.MeanKnown,
		NewNoise: gp.Noise{Constant: c.NewNoise[0], Proportional: c.NewNoise[1]},
	}
	for _, values := range c.Terms {
		s.Kernel.Terms = append(s.Kernel.Terms, &kernel.Recorded{Nodes: c.Embedding, Values: values})
	}
	return s
}

func (t thawed) labels(x linalg.Matrix) []float64 {
	if t.label == nil || x.Rows == 0 {
		return nil
	}
	return t.label(x)
}

// Route implements mixture.Model.
func (t thawed) Route(_ *work.Team, x linalg.Matrix) mixture.Routed {
	routed := mixture.Routed{
		X: x, Members: len(t.Members), Weights: t.Members,
		Calibration: mixture.Calibration{Excess: t.Widening - 1, Runs: t.runs, Reach: t.Reach, Slope: t.Doubt},
	}
	open, gate := circuit.Evaluate(t.Routing, x, t.labels(x), t.gates), 0
	for i, c := range t.Components {
		share := mixture.Share{Leaf: t.leaves[i], Members: make([]uint64, x.Rows)}
		for _, member := range c.Members {
			share.Owners |= 1 << member
			for row, value := range open.Row(gate) {
				if value > 0.5 {
					share.Members[row] |= 1 << member
				}
			}
			gate++
		}
		routed.Shares = append(routed.Shares, share)
	}
	return routed
}

// Locate implements posterior.Mixture.
func (t thawed) Locate(_ *work.Team, x linalg.Matrix) (labels []int, certainty []float64) {
	given := t.labels(x)
	votes := circuit.Evaluate(t.Voting, x, given, t.Votes).Transposed()
	for i := range x.Rows {
		winner := floats.MaxIdx(votes.Row(i))
		labels, certainty = append(labels, t.Labels[winner]), append(certainty, votes.Row(i)[winner])
		if given != nil {
			labels[i], certainty[i] = int(given[i]), 1
		}
	}
	return labels, certainty
}
