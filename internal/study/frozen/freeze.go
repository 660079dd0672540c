package frozen

import (
	"fmt"
	"maps"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/partition"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Freeze returns the surrogate of a study as it stands.
func Freeze(team *work.Team, v plan.View) *Surrogate {
	const cloudPoints = 3072
	s := v.Settings
	m := &Model{Format: format.Name, Version: format.Version}
	work.Must(v.CheckLevel())
	m.traceInputs(s)
	m.freezeRules(v)
	rng := s.Random(settings.ForQuestion, 0)
	reference := v.Reference(team)
	reference = reference.Draw(rng, slices.Clone(reference.Weights), cloudPoints)
	cloud := linalg.Stack(reference.X, v.ToUnit(v.Domain.Draw(team, rng, design.Halton, cloudPoints)))
	m.freezeFields(team, v, cloud)
	responses := map[*Component][]float64{}
	for k, output := range s.Outputs {
		o, leaves := freezeOutput(team, v.Fit(k), cloud)
		o.Name = output.Name
		if v.Unknown(k) {
			m.Unknown = append(m.Unknown, k)
		}
		for i, leaf := range leaves {
			y, _ := leaf.Observed()
			responses[&o.Components[i]] = append([]float64{}, y...)
		}
		m.Outputs = append(m.Outputs, o)
	}
	frozen := compile(team, m, responses)
	work.Must(m.check())
	m.Checksum = m.checksum()
	return frozen
}

// traceInputs records Space.ToUnit.
func (m *Model) traceInputs(s *settings.Settings) {
	b := circuit.New(len(s.Space) + 2)
	kinds, _ := s.Option("kinds").([]string)
	var columns []circuit.Value
	for j, a := range s.Space {
		input, x := Input{Name: a.Name, Kind: "real", Lower: a.From, Upper: a.To, Log: a.Log}, circuit.Value{1 + j: 1}
		if kinds != nil {
			input.Kind = kinds[j]
		}
		m.Inputs = append(m.Inputs, input)
		switch {
		case a.Costs != nil: // every prediction is about the last level
			columns = append(columns, b.Apply(circuit.Step, circuit.Constant(1)))
		case a.Columns() > 1:
			for label := range a.Labels {
				columns = append(columns, b.Equals(x, float64(label)))
			}
		case a.Kind == space.Choice: // of two labels; a step has no gradient
			columns = append(columns, b.Equals(x, 1))
		case a.Log:
			columns = append(columns, b.Apply(circuit.Log, x.Affine(1/a.From, 0)).Affine(1/a.Width(), 0))
		default:
			columns = append(columns, b.Apply(circuit.Linear, x.Affine(1, -a.From)).Affine(1/a.Width(), 0))
		}
	}
	for _, column := range columns {
		m.Columns = append(m.Columns, b.Index(circuit.Linear, column))
	}
	m.Scaling = b.Nodes
}

func newTracer(columns int) partition.Tracer {
	t := partition.Tracer{Builder: circuit.New(columns + 2), Label: circuit.Value{columns + 1: 1}}
	for j := range columns {
		t.X = append(t.X, circuit.Value{1 + j: 1})
	}
	return t
}

// freezeOutput returns a thinned fit, and the GP behind each of its components.
func freezeOutput(team *work.Team, fit *ensemble.Fit, cloud linalg.Matrix) (o Output, leaves []*gp.Model) {
	calibration := fit.Calibration
	weights, factor := thin(team, fit.Model, cloud)
	o = Output{
		Log: fit.Scale.Log, Centre: fit.Scale.Centre, Spread: fit.Scale.Spread, From: fit.Scale.Gaps.Closed,
		To:       fit.Scale.Gaps.Open,
		Widening: (1 + calibration.Excess) * factor, Reach: calibration.Reach, Doubt: calibration.Slope,
	}
	kept, numbers := uint64(0), map[int]int{}
	for member, weight := range weights {
		if weight > 0 {
			kept = kept | 1<<member
			numbers[member] = len(o.Members)
			o.Members = append(o.Members, weight)
		}
	}
	runs := map[string]int{}
	number := func(x linalg.Matrix) (indices []int) {
		for i := range x.Rows {
			key := fmt.Sprint(x.Row(i))
			if _, known := runs[key]; !known {
				runs[key], o.Runs = len(o.Runs), append(o.Runs, slices.Clone(x.Row(i)))
			}
			indices = append(indices, runs[key])
		}
		return indices
	}
	runsOf := func(leaf *gp.Model) []int { return number(leaf.Data.X) }
	if fit.Field == nil {
		number(calibration.Runs)
	} else { // its runs are weighed one by one, though they repeat a point
		o.Runs = rowsOf(array.Array{Rows: fit.X.Rows, Cols: fit.X.Cols, Data: fit.X.Clone().Data})
		runsOf = func(leaf *gp.Model) []int { return append([]int{}, leaf.Data.Rows...) }
	}
	routing := newTracer(cloud.Cols)
	for _, gate := range fit.Model.Trace(team, routing, kept) {
		if !slices.Contains(leaves, gate.Leaf) {
			leaves = append(leaves, gate.Leaf)
			o.Components = append(o.Components, freezeLeaf(gate.Leaf, runsOf(gate.Leaf), cloud.Cols))
		}
		c := &o.Components[slices.Index(leaves, gate.Leaf)]
		c.Members = append(c.Members, numbers[gate.Member])
		c.Gates = append(c.Gates, routing.Index(circuit.Linear, gate.Open))
	}
	voting := newTracer(cloud.Cols)
	votes := fit.Model.TraceRegions(team, voting)
	if len(votes) == 0 {
		votes = partition.Whole.Trace(voting.Builder, voting.X)
	}
	o.Labels = slices.Sorted(maps.Keys(votes))
	for _, label := range o.Labels {
		o.Votes = append(o.Votes, voting.Index(circuit.Linear, votes[label]))
	}
	o.Routing, o.Voting = routing.Nodes, voting.Nodes
	return o, leaves
}

func freezeLeaf(leaf *gp.Model, runs []int, columns int) Component {
	constant, proportional := leaf.NewNoise()
	c := Component{
		Kernel: kernel.Names[leaf.Kernel.Family], Runs: runs, Mean: leaf.Mean, MeanKnown: leaf.MeanIsKnown(),
		Variance: leaf.Variance,
		NewNoise: []float64{constant, proportional}, Warp: []float64{leaf.Warp.Low, leaf.Warp.Span, leaf.Warp.Bend},
	}
	_, c.Noise = leaf.Observed()
	t := newTracer(columns)
	for _, term := range leaf.Kernel.Trace(t.Builder, leaf.KernelParams(), t.X) {
		var indices []int
		for _, value := range append(term.Features, term.Amplitude) {
			indices = append(indices, t.Index(circuit.Linear, value))
		}
		c.Terms = append(c.Terms, indices)
	}
	c.Embedding = t.Nodes
	return c
}
