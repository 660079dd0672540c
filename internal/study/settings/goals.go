package settings

import (
	"cmp"
	"slices"
	"strings"

	"libpalc/internal/base/fault"
)

// Goal is what runs are spent on.
type Goal string

// The goals. Each has a file in package plan.
const (
	Accuracy Goal = "accuracy"
	Limit    Goal = "limit"
	Minimize Goal = "minimize"
	Maximize Goal = "maximize"
	Match    Goal = "match"
	Pareto   Goal = "pareto"
)

var goals = []string{"accuracy", "limit", "minimize", "maximize", "match", "pareto"}

// Optimising reports whether the goal is a best design.
func (g Goal) Optimising() bool { return g == Minimize || g == Maximize }

// Tradeoff is one of several objectives. Direction is 1 if it is to be large, and −1 if it is to be small.
type Tradeoff struct {
	Output    int
	Direction float64
}

func (s *Settings) describeGoal() (err error) {
	o := s.options
	s.Goal = Goal(cmp.Or(o.text("goal"), "accuracy"))
	s.Objective = -1
	s.Risk = option(o, "risk", 0.0)
	if err := s.describeTargets(); err != nil {
		return err
	}
	several := strings.Contains(o.text("objective"), "\t")
	switch {
	case s.Goal == Limit && !s.Limited():
		return fault.Argument(`goal "limit" needs limits, on one output at least`)
	case s.Goal == Match && s.Target == nil:
		return fault.Argument(`goal "match" needs a target`)
	case s.Goal != Accuracy && o.text("strategy") != "palc":
		return fault.Argument(`goal %q chooses its own runs, so strategy cannot be %q`, s.Goal, o.text("strategy"))
	case s.Risk > 0 && len(s.Space.Varying()) == 0:
		return fault.Argument("risk is %v, but no input varies by chance: give one a distribution", s.Risk)
	case s.Risk > 0 && !s.Limited():
		return fault.Argument("risk is %v, but there are no limits to exceed", s.Risk)
	case s.Goal.Optimising() && s.Uncertain() && s.Limited() && s.Risk == 0:
		return fault.Argument("inputs vary by chance, so goal %q needs a risk: how often a limit may be exceeded",
			s.Goal)
	case (s.Goal == Pareto || s.Goal == Match) && s.Uncertain():
		return fault.Argument("goal %q is not available with inputs that vary by chance: give them bounds instead",
			s.Goal)
	case s.Goal == Pareto || (several && !s.Goal.Optimising()):
		return s.describeTradeoffs()
	case o.has("objective") && !several:
		s.Objective, err = s.FindOutput("objective", o.text("objective"))
	case len(s.Outputs) == 1 && (s.Goal.Optimising() || !s.Limited()):
		s.Objective = 0
	case s.Goal.Optimising():
		return fault.Argument("goal %q needs an objective: one of the outputs %q", s.Goal, s.OutputNames())
	}
	return err
}

// Uncertain reports whether some input varies by chance.
func (s *Settings) Uncertain() bool { return len(s.Space.Varying()) > 0 }

// describeTradeoffs reads an objective with a line for each output: its name, a tab, and "minimize" or "maximize".
func (s *Settings) describeTradeoffs() error {
	const fewest, most = 2, 4
	lines := strings.Split(s.options.text("objective"), "\n")
	if len(lines) < fewest || len(lines) > most {
		return fault.Argument(`a trade-off needs an objective of %d to %d outputs, each with "minimize" or "maximize"`,
			fewest, most)
	}
	for _, line := range lines {
		name, way, _ := strings.Cut(line, "\t")
		k, err := s.FindOutput("objective", name)
		direction := map[Goal]float64{Minimize: -1, Maximize: 1}[Goal(way)]
		switch {
		case err != nil:
			return err
		case direction == 0:
			return fault.WrongValue("the objective for "+name, way, `"minimize" or "maximize"`)
		case slices.ContainsFunc(s.Tradeoffs, func(t Tradeoff) bool { return t.Output == k }):
			return fault.Argument("objective has %q twice", name)
		}
		s.Tradeoffs = append(s.Tradeoffs, Tradeoff{k, direction})
	}
	return nil
}

// checkCombinations refuses features that do not work together.
func (s *Settings) checkCombinations() error {
	o, laddered := s.options, s.Space.Fidelity() >= 0
	for _, name := range []string{"candidates", "reference", "feasible"} {
		if o.has(name) && s.Uncertain() {
			return fault.Argument("%s cannot be used with inputs that have a distribution", name)
		}
	}
	for _, name := range []string{"inequalities", "equalities"} {
		for _, j := range append(s.Space.Varying(), s.Space.Fidelity()) {
			if j >= 0 && slices.ContainsFunc(o.array(name).Column(j), func(c float64) bool { return c != 0 }) {
				return fault.Argument("%s involve %s, but they can only restrict inputs that you choose", name,
					s.Space.Describe(j))
			}
		}
	}
	switch {
	case laddered && s.Space[s.Space.Fidelity()+1:].Fidelity() >= 0:
		return fault.Argument("two inputs are a fidelity, but a study can have only one: list their combinations as " +
			"its levels")
	case laddered && len(s.Space) == 1:
		return fault.Argument("a fidelity cannot be the only input")
	case laddered && (o.has("candidates") || o.text("strategy") != "palc"):
		return fault.Argument("a fidelity cannot be used with candidates, or with another strategy: the study " +
			"chooses its own runs")
	case len(s.Outputs) == 0 && (o.has("tolerance") || o.has("test_x")):
		return fault.Argument("tolerance and test_x apply to outputs that are numbers, but the study has only " +
			"fields: derive one")
	}
	return nil
}

// Sought lists the outputs that the goal seeks to make small, large or equal to a target. Fields are counted after
// the numbers.
func (s *Settings) Sought() (outputs []int) {
	switch s.Goal {
	case Minimize, Maximize:
		return []int{s.Objective}
	case Pareto:
		for _, t := range s.Tradeoffs {
			outputs = append(outputs, t.Output)
		}
	case Match:
		return s.Targeted(s.Target)
	}
	return outputs
}

// Targeted lists the outputs of some targets. Fields are counted after the numbers.
func (s *Settings) Targeted(targets []Target) (outputs []int) {
	for _, t := range targets {
		outputs = append(outputs, slices.Index(s.AllNames(), t.Name))
	}
	slices.Sort(outputs)
	return slices.Compact(outputs)
}
