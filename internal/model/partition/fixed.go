package partition

import (
	"fmt"
	"maps"
	"slices"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/leaf"
	"libpalc/internal/model/mixture"
)

// MaxRegions is the most regions that a labeller may name.
const MaxRegions = 256

// Labeller is a fixed partition.
type Labeller struct {
	// Label gives the region of each row of x.
	Label func(team *work.Team, x linalg.Matrix) []int
	// Trace records, for each label, whether a point has it. It is nil for the user's function.
	Trace func(b *circuit.Builder, x []circuit.Value) map[int]circuit.Value
}

// Whole is the labeller with one region.
var Whole = Labeller{
	Label: func(_ *work.Team, x linalg.Matrix) []int { return make([]int, x.Rows) },
	Trace: func(*circuit.Builder, []circuit.Value) map[int]circuit.Value {
		return map[int]circuit.Value{0: circuit.Constant(1)}
	},
}

// Given is a set of hyperparameters fixed by the user.
type Given struct {
	Hyper gp.Hyper
	Known gp.Known
}

// fixed is one partition, with a stationary GP in each region.
type fixed struct {
	labeller Labeller
	labels   []int // of the rows seen so far
	regions  map[int]*node
	prior    gp.Hyper // for a region without points
	known    *gp.Known
}

// Fixed returns the structure with the labeller's regions. Hyperparameters are estimated if given is nil.
func Fixed(team *work.Team, data gp.Data, settings Settings, labeller Labeller, given *Given) Structure {
	f := &fixed{labeller: labeller, regions: map[int]*node{}}
	f.prior = gp.Stationary(settings.Families[0], linalg.Filled(data.X.Cols, 0.5), -0.5, 1e-6)
	if given != nil {
		f.prior, f.known = given.Hyper, &given.Known
	}
	groups := f.group(team, data)
	labels, s := slices.Sorted(maps.Keys(groups)), newSearch(team, data, settings)
	nodes := make([]*node, len(labels))
	team.For(len(labels), func(i int) {
		points, fit := groups[labels[i]], gp.Fit{Hyper: f.prior}
		if given == nil && len(points) > 1 {
			fit = s.explain(points, s.plain).hypotheses[0].leaf.Fit
		}
		model := gp.Condition(team, fit.Hyper, f.known, data.Take(points))
		nodes[i] = &node{points: points,
			hypotheses: []hypothesis{{leaf: &fitted{Leaf: leaf.Leaf{Fit: fit}, model: model}}}}
	})
	for i, label := range labels {
		f.regions[label] = nodes[i]
	}
	return f
}

// group returns the rows in each region. Each row is labelled only once.
func (f *fixed) group(team *work.Team, data gp.Data) map[int][]int {
	if len(f.labels) < len(data.Y) {
		f.labels = append(f.labels, f.labeller.Label(team, data.X.Slice(len(f.labels), len(data.Y)))...)
	}
	groups := map[int][]int{}
	for row, label := range f.labels[:len(data.Y)] {
		groups[label] = append(groups[label], row)
	}
	checkRegionCount(len(groups))
	return groups
}

// ErrTooManyRegions reports a labeller that gives nearly every point its own label.
var ErrTooManyRegions = fmt.Errorf("partition: more than %d different labels", MaxRegions)

func checkRegionCount(count int) {
	if count > MaxRegions {
		work.Abort(ErrTooManyRegions)
	}
}

func (f *fixed) Model(team *work.Team, data gp.Data) Model {
	m := &fixedModel{fixed: f, leaves: map[int]*gp.Model{}, empty: data.Take(nil)}
	groups, s := f.group(team, data), &search{team: team, data: data}
	for _, label := range slices.Sorted(maps.Keys(groups)) {
		points := groups[label]
		if n := f.regions[label]; n != nil {
			m.leaves[label] = n.hypotheses[0].leaf.extend(s, n.points, points)
		} else {
			m.leaves[label] = gp.Condition(team, f.prior, f.known, data.Take(points))
		}
		m.assignments = append(m.assignments, mixture.Assignment{Leaf: m.leaves[label], Points: points, Weight: 1})
	}
	return m
}

type fixedModel struct {
	*fixed
	leaves      map[int]*gp.Model
	assignments []mixture.Assignment
	empty       gp.Data
}

func (m *fixedModel) Assignments() []mixture.Assignment { return m.assignments }

func (m *fixedModel) Leaf(team *work.Team, label int) *gp.Model {
	if m.leaves[label] == nil {
		m.leaves[label] = gp.Condition(team, m.prior, m.known, m.empty)
	}
	return m.leaves[label]
}

func (m *fixedModel) Locate(team *work.Team, x linalg.Matrix) ([]int, []float64) {
	return m.labeller.Label(team, x), linalg.Filled(x.Rows, 1)
}

func (m *fixedModel) Route(team *work.Team, x linalg.Matrix) mixture.Routed {
	routed, labels := mixture.Routed{X: x, Members: 1}, m.labeller.Label(team, x)
	present := slices.Compact(slices.Sorted(slices.Values(labels)))
	checkRegionCount(len(present))
	for _, label := range present {
		members := make([]uint64, x.Rows)
		for i := range members {
			members[i] = uint64(index(labels[i] == label))
		}
		routed.Shares = append(routed.Shares, mixture.Share{Leaf: m.Leaf(team, label), Members: members})
	}
	return routed
}
