package frozen

import (
	"cmp"
	"fmt"
	"slices"

	"libpalc/internal/base/circuit"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// These keep the tables' offsets within 32 bits, and the gradient's recursion shallow.
const maxNodes, maxDifferentiated, maxTerms = 1 << 20, 4096, 8

// require returns an error that names a key, unless a condition holds.
func require(holds bool, key, what string) error {
	if holds {
		return nil
	}
	return fmt.Errorf("%q: it must %s", key, what)
}

func within(indices []int, size int) bool {
	return !slices.ContainsFunc(indices, func(i int) bool { return i < 0 || i >= size })
}

func checkCircuit(key string, nodes []circuit.Node, first, most int) error {
	for i, node := range nodes {
		if !slices.Contains(circuit.Ops, node.Op) || len(node.From) != len(node.Weights) ||
			!within(node.From, first+i) {
			return fmt.Errorf("%q: node %d needs a known op, and a weight for each of some earlier values", key, i+1)
		}
	}
	return require(len(nodes) <= most, key, fmt.Sprintf("have at most %d nodes", most))
}

// check returns an error unless every index is in range, so that C can trust the tables.
func (m *Model) check() error {
	d := len(m.Inputs)
	inputs, err := m.relaxed()
	if err != nil {
		return fmt.Errorf(`"inputs": %w`, err)
	}
	err = cmp.Or(
		require(d > 0 && d <= space.MaxInputs, "inputs", "have 1 to 100 items"),
		require(len(m.Outputs)+len(m.Fields) > 0 && len(m.Outputs) <= settings.MaxOutputs, "outputs",
			"have 1 to 100 items"),
		checkCircuit("scaling", m.Scaling, d+2, maxDifferentiated),
		require(len(m.Columns) > 0 && len(m.Columns) <= maxDifferentiated && within(m.Columns, d+2+len(m.Scaling)) &&
			slices.Min(m.Columns) > 0, "columns", "list values of the scaling"),
		require(within(m.Unknown, len(m.Outputs)), "unknown", "be indices of outputs"),
		m.checkRules(), m.checkFields(inputs.Columns()),
	)
	for k := 0; k < len(m.Outputs) && err == nil; k++ {
		if err = m.Outputs[k].check(len(m.Columns)); err != nil {
			return fmt.Errorf("%w, in output %d", err, k+1)
		}
	}
	return err
}

func (o *Output) check(columns int) error {
	first := columns + 2
	err := cmp.Or(
		require(space.CheckNames([]string{o.Name}) == nil, "name", "be printable text"),
		require(len(o.From) == len(o.To) && len(o.From) != 1, "knots_to", "match knots_from, with none or two or more"),
		require(!slices.ContainsFunc(o.Runs, func(run []float64) bool { return len(run) != columns }), "runs",
			"have a value for each column"),
		require(o.Spread > 0 && o.Widening > 0, "spread", "be positive, as must widening"),
		require(o.Doubt == 0 || (o.Reach > 0 && len(o.Runs) > 0), "doubt", "have a reach and runs"),
		require(len(o.Members) > 0 && len(o.Members) <= mixture.MaxMembers && slices.Min(o.Members) > 0, "members",
			"be 1 to 64 positive weights"),
		require(len(o.Components) > 0, "components", "have an item"),
		checkCircuit("routing", o.Routing, first, maxNodes), checkCircuit("voting", o.Voting, first, maxNodes),
		require(len(o.Labels) > 0 && len(o.Votes) == len(o.Labels) && within(o.Votes, first+len(o.Voting)), "votes",
			"have a value for each label"),
	)
	for i := 0; i < len(o.Components) && err == nil; i++ {
		c := &o.Components[i]
		badTerm := func(term []int) bool {
			return len(term) < 2 || len(term) > maxDifferentiated || !within(term, first+len(c.Embedding))
		}
		if err = cmp.Or(
			require(within(c.Members, len(o.Members)), "members", "be indices of members"),
			require(len(c.Gates) == len(c.Members) && within(c.Gates, first+len(o.Routing)), "gates",
				"have a value of the routing for each member"),
			require(slices.Contains(kernel.Names, c.Kernel), "kernel", "be a known one"),
			checkCircuit("embedding", c.Embedding, first, maxDifferentiated),
			require(len(c.Terms) > 0 && len(c.Terms) <= maxTerms && !slices.ContainsFunc(c.Terms, badTerm), "terms",
				"list values of the embedding"),
			require(len(c.Runs) <= ledger.MaxRuns && within(c.Runs, len(o.Runs)), "runs", "be indices of runs"),
			require(len(c.Weights) == len(c.Runs), "weights", "have a value for each run"),
			require(len(c.Noise) == len(c.Runs), "noise", "have a value for each run"),
			require(c.Variance >= 0, "variance", "be 0 or more"),
			require(len(c.NewNoise) == 2, "new_noise", "have 2 values"),
			require(len(c.Warp) == 3, "warp", "have 3 values"),
		); err != nil {
			return fmt.Errorf("%w, in component %d", err, i+1)
		}
	}
	return err
}
