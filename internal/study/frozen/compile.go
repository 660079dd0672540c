package frozen

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
	"libpalc/internal/study/space"
)

// tables builds a simd.Program. The order of each record's fields is that of simd/program.h.
type tables struct {
	simd.Program
	columns          []int // where the model's columns are among the values
	label            int
	values, mostRuns int
}

const headerSize = 12

func (t *tables) addCode(fields ...int) (offset int) {
	offset = len(t.Code)
	for _, field := range fields {
		if field > math.MaxInt32 {
			work.Abort(fmt.Errorf("%w: the surrogate is too large", work.ErrMemory))
		}
		t.Code = append(t.Code, int32(field))
	}
	return offset
}

func (t *tables) addData(values ...float64) (offset int) {
	offset = len(t.Data)
	t.Data = append(t.Data, values...)
	return offset
}

// place returns where the values of an output's circuit lie, if its nodes begin at first.
func (t *tables) place(first int) func(index int) int {
	return func(index int) int {
		switch columns := len(t.columns); {
		case index == 0:
			return 0
		case index <= columns:
			return t.columns[index-1]
		case index == columns+1:
			return t.label
		default:
			return first + index - columns - 2
		}
	}
}

// addCircuit groups neighbouring nodes into layers, and returns the record.
func (t *tables) addCircuit(nodes []circuit.Node, first int, place func(int) int) []int {
	record, layer, start := []int{0, first, len(t.Code), len(t.Data)}, 0, 0
	for i, node := range nodes {
		dependent := slices.ContainsFunc(node.From, func(index int) bool { return place(index) >= first+start })
		if i == 0 || node.Op != nodes[start].Op || dependent {
			layer, start = t.addCode(slices.Index(circuit.Ops, node.Op), 0), i
			record[0]++
		}
		t.Code[layer+1]++
		t.addCode(len(node.From))
		for _, index := range node.From {
			t.addCode(place(index))
		}
		t.addData(node.Weights...)
	}
	t.values = max(t.values, first+len(nodes)+simd.Pad)
	return record
}

// gathered returns nodes followed by copies of some values, so that those lie side by side.
func gathered(nodes []circuit.Node, indices []int) []circuit.Node {
	nodes = slices.Clone(nodes)
	for _, index := range indices {
		nodes = append(nodes, circuit.Node{Op: circuit.Linear, From: []int{index}, Weights: []float64{1}})
	}
	return nodes
}

// placed is where a component lies in the tables.
type placed struct {
	*Component
	output, index int
	family        kernel.Family
	embedded      kernel.Embedded // its runs
	terms         []int           // the first value of each
	// These are offsets in the data, and in the factors.
	points           []int
	weights, numbers int
	factor           int
}

// compile returns the surrogate of a model that passes check. If responses is not nil, it holds each component's
// results on its own scale, and their weights are solved for and written to the model.
func compile(team *work.Team, m *Model, responses map[*Component][]float64) *Surrogate {
	s := tabulate(m)
	work.Reserve(s.factors+2*s.mostRuns*s.mostRuns, "the surrogate")
	s.Factors = make([]float64, s.factors+1)
	for _, c := range s.components {
		s.condition(team, c, responses[c.Component])
	}
	s.Settings, s.thawed = m.settings(), make([]thawed, len(m.Outputs))
	s.prepareFields(team)
	return s
}

// tabulate returns a surrogate with only its tables, and without the factors that deviations need.
func tabulate(m *Model) *Surrogate {
	s := &Surrogate{Model: m}
	s.Space, _ = m.relaxed()
	d := len(m.Inputs)
	t := &tables{columns: m.Columns, label: d + 1}
	t.Code = make([]int32, headerSize)
	scaling, ranges := t.addCircuit(m.Scaling, d+2, func(index int) int { return index }), len(t.Data)
	for _, a := range s.Space {
		t.addData(acceptable(a)...)
	}
	var outputs []int
	for k := range m.Outputs {
		record, components := t.addOutput(&m.Outputs[k], k, d+2+len(m.Scaling), &s.factors)
		outputs, s.components = append(outputs, record...), append(s.components, components...)
	}
	header := append(scaling, d, ranges, len(m.Columns), t.addCode(m.Columns...), len(m.Outputs), t.addCode(outputs...),
		t.values, t.mostRuns)
	copy(t.Code, t.Code[t.addCode(header...):])
	s.Program, s.values, s.mostRuns = t.Program, t.values, t.mostRuns
	for i := range s.components {
		s.embed(&s.components[i])
	}
	return s
}

// farthest is how many widths outside the bounds a point may lie. An optimiser's first step can be long.
const farthest = 1e6

// acceptable returns an input's least and greatest value, and whether it is whole.
func acceptable(a space.Axis) []float64 {
	least, greatest := max(a.FromUnit(-farthest), -array.MaxMagnitude), min(a.FromUnit(1+farthest), array.MaxMagnitude)
	switch {
	case a.Kind == space.Choice:
		return []float64{0, float64(len(a.Labels) - 1), 1}
	case a.Log:
		least = max(least, math.SmallestNonzeroFloat64)
	}
	if a.Whole() {
		return []float64{least, greatest, 1}
	}
	return []float64{least, greatest, 0}
}

func (t *tables) addOutput(o *Output, k, first int, factors *int) (record []int, components []placed) {
	routing := slices.Clone(o.Routing)
	for _, c := range o.Components {
		var share circuit.Value
		for i, gate := range c.Gates {
			share = share.Plus(o.Members[c.Members[i]], circuit.Value{gate: 1})
		}
		routing = append(routing, share.Node(circuit.Linear))
	}
	var records []int
	for i := range o.Components {
		c := placed{Component: &o.Components[i], output: k, index: i, factor: *factors}
		records = append(records, t.addComponent(&c, first+len(o.Routing)+i, first+len(routing))...)
		*factors += len(c.Runs) * (len(c.Runs) + 3) / 2
		components = append(components, c)
	}
	labels, isLog := make([]float64, len(o.Labels)), 0
	for i, label := range o.Labels {
		labels[i] = float64(label)
	}
	if o.Log {
		isLog = 1
	}
	return slices.Concat(t.addCircuit(routing, first, t.place(first)), t.addCircuit(gathered(o.Voting, o.Votes), first,
		t.place(first)), []int{
		len(o.Components), t.addCode(records...), isLog, len(o.From), t.addData(slices.Concat(o.From, o.To)...),
		t.addData(o.Centre, o.Spread, o.Widening, o.Reach, o.Doubt), len(o.Runs),
		t.addData(slices.Concat(o.Runs...)...),
		len(labels), t.addData(labels...), first + len(o.Voting),
	}), components
}

func (t *tables) addComponent(c *placed, share, first int) []int {
	stride, next := simd.Padded(max(len(c.Runs), 1)), first+len(c.Embedding)
	var terms []int
	for _, term := range c.Terms {
		work.Reserve(2*(len(t.Data)+len(term)*stride), "the surrogate")
		c.terms, c.points = append(c.terms, next), append(c.points, t.addData(make([]float64, len(term)*stride)...))
		terms = append(terms, len(term)-1, next, c.points[len(c.points)-1])
		next += len(term)
	}
	c.family, c.weights = kernel.Family(slices.Index(kernel.Names, c.Kernel)), t.addData(make([]float64, stride)...)
	c.numbers = t.addData(c.Mean, c.Warp[0], c.Warp[1], c.Warp[2], math.Expm1(c.Warp[2]), c.Variance, 0)
	t.mostRuns = max(t.mostRuns, stride+1)
	return append(t.addCircuit(gathered(c.Embedding, slices.Concat(c.Terms...)), first, t.place(first)),
		share, int(c.family), len(c.Runs), stride, len(c.Terms), t.addCode(terms...), c.weights, c.numbers, c.factor)
}

// embed puts a component's runs into the tables.
func (s *Surrogate) embed(c *placed) {
	n, values := len(c.Runs), make([]float64, s.values)
	points := c.newPoints(n)
	values[0] = 1
	for i, run := range c.Runs {
		for j, column := range s.Columns {
			values[column] = s.Outputs[c.output].Runs[run][j]
		}
		s.Embed(c.output, c.index, values)
		c.setPoint(points, i, values)
	}
	for k, term := range points {
		copy(s.Data[c.points[k]:], term.Data)
	}
	c.embedded = points
}

// condition factorises the covariance of a component's runs.
func (s *Surrogate) condition(team *work.Team, c placed, responses []float64) {
	const meanDeviation = 6 // its place among the component's numbers
	n := len(c.Runs)
	gram := linalg.Borrow(n, n)
	kernel.Kernel{Family: c.family}.Gram(gram, c.embedded)
	for i, noise := range c.Noise {
		gram.Row(i)[i] += noise
	}
	root, ones := linalg.Root(team, gram), linalg.Filled(n, 1)
	linalg.Solve(root, ones)
	packed := s.Factors[c.factor:c.factor]
	for i := range n {
		packed = append(packed, root.Row(i)[:i+1]...)
	}
	copy(s.Factors[c.factor+len(packed):], ones)
	if n > 0 && !c.MeanKnown {
		s.Data[c.numbers+meanDeviation] = 1 / floats.Norm(ones, 2)
	}
	if responses != nil {
		c.Weights = slices.Clone(responses)
		floats.AddConst(-c.Mean, c.Weights)
		linalg.Solve(root, c.Weights)
		linalg.SolveTransposed(root, c.Weights)
	}
	copy(s.Data[c.weights:], c.Weights)
}

func (c placed) newPoints(n int) (points kernel.Embedded) {
	for _, term := range c.Terms {
		points = append(points, simd.NewPoints(n, len(term)-1))
	}
	return points
}

func (c placed) setPoint(points kernel.Embedded, i int, values []float64) {
	for k, term := range points {
		for feature := range term.Features + 1 {
			term.Feature(feature)[i] = values[c.terms[k]+feature]
		}
	}
}
