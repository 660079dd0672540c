package settings

import (
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/space"
)

// MaxOutputs is the most outputs.
const MaxOutputs = 100

// Output is one result of a run.
type Output struct {
	Name string
	// Log models its logarithm.
	Log bool
	// Weight is its share of the effort on accuracy.
	Weight float64
	// Lower and Upper are its limits, which may be infinite.
	Lower, Upper float64
	// Tolerance is the value of the metric that is good enough, if the study has a tolerance.
	Tolerance float64
}

// Limited reports whether the output has a limit.
func (o Output) Limited() bool { return !math.IsInf(o.Lower, 0) || !math.IsInf(o.Upper, 0) }

// Goal is what runs are spent on.
type Goal int

// The goals.
const (
	Accuracy Goal = iota
	Limit
	Minimize
	Maximize
)

var goals = map[string]Goal{"limit": Limit, "minimize": Minimize, "maximize": Maximize}

// Optimising reports whether the goal is a best design.
func (g Goal) Optimising() bool { return g == Minimize || g == Maximize }

// Limited reports whether any output has a limit.
func (s *Settings) Limited() bool { return slices.ContainsFunc(s.Outputs, Output.Limited) }

// OutputNames lists the outputs.
func (s *Settings) OutputNames() []string { return option(s.options, "outputs", []string{"y"}) }

// FindOutput returns the index of a named output. what is the argument that named it.
func (s *Settings) FindOutput(what, name string) (int, error) {
	if k := slices.Index(s.OutputNames(), name); k >= 0 {
		return k, nil
	}
	return 0, fault.Argument("%s is %.80q, which is an unknown output: the outputs are %q", what, name, s.OutputNames())
}

func (s *Settings) describeOutputs() error {
	o, m := s.options, len(s.OutputNames())
	for _, name := range []string{"log_output", "tolerance", "output_weights"} {
		if given := len(o.vector(name)); given > 0 && given != m {
			return s.checkLength(name, given, m, "output")
		}
	}
	limits, total := o.array("limits"), 0.0
	if o.has("limits") && (limits.Rows != m || limits.Cols != 2) {
		return fault.WrongValue("limits", limits, fmt.Sprintf("a row of a lower and an upper limit for each of the %d outputs", m))
	}
	for k, name := range s.OutputNames() {
		output := Output{Name: name, Weight: 1, Lower: math.Inf(-1), Upper: math.Inf(1)}
		log, _ := o.at("log_output", k)
		output.Log = log == 1
		output.Tolerance, _ = o.at("tolerance", k)
		if weight, set := o.at("output_weights", k); set {
			output.Weight = weight
		}
		if limits.Rows > 0 && limits.Row(k)[0] > -array.MaxMagnitude {
			output.Lower = limits.Row(k)[0]
		}
		if limits.Rows > 0 && limits.Row(k)[1] < array.MaxMagnitude {
			output.Upper = limits.Row(k)[1]
		}
		switch {
		case output.Lower >= output.Upper:
			return fault.Argument("limits of %q are (%v, %v), but lower must be below upper", name, output.Lower, output.Upper)
		case output.Weight < 0:
			return fault.WrongValue("one of output_weights", output.Weight, "0 or more")
		case o.has("outputs") && slices.ContainsFunc(s.Space, func(a space.Axis) bool { return a.Name == name }):
			return fault.Argument("outputs has %q, which is also the name of an input", name)
		}
		s.Outputs, total = append(s.Outputs, output), total+output.Weight
	}
	if total == 0 {
		return fault.Argument("output_weights are all 0, but one must be positive")
	}
	return nil
}

func (s *Settings) describeGoal() (err error) {
	o := s.options
	s.Goal, s.Objective = goals[o.text("goal")], -1
	switch {
	case s.Goal == Limit && !s.Limited():
		return fault.Argument(`goal "limit" needs limits, on one output at least`)
	case s.Goal != Accuracy && o.text("strategy") != "palc":
		return fault.Argument(`goal %q chooses its own runs, so strategy cannot be %q`, o.text("goal"), o.text("strategy"))
	case o.has("objective"):
		s.Objective, err = s.FindOutput("objective", o.text("objective"))
	case len(s.Outputs) == 1 && (s.Goal.Optimising() || !s.Limited()):
		s.Objective = 0
	case s.Goal.Optimising():
		return fault.Argument("goal %q needs an objective: one of the outputs %q", o.text("goal"), s.OutputNames())
	}
	return err
}

// CheckResults returns an error unless y is rows of results. A row may lack some outputs, or all if emptyFails.
func (s *Settings) CheckResults(y []float64, emptyFails bool) error {
	m := len(s.Outputs)
	for i, value := range y {
		row := y[i/m*m:][:m]
		switch {
		case math.IsNaN(value) && (emptyFails || !ledger.IsEmpty(row)):
		case !array.Usable(value):
			return fault.Argument("y: value %d is %v, but %s; report a run without a result with fail, "+
				"or observe a whole table, whose empty rows count as failed", i+1, value, array.UsableRule)
		case s.Outputs[i%m].Log && value <= 0:
			return fault.Argument("y: value %d is %v, but with log_output it must be positive, to have a logarithm", i+1, value)
		}
	}
	return nil
}

// CheckNoise returns an error unless each value is a standard deviation, or NaN.
func CheckNoise(noise []float64) error {
	for i, sd := range noise {
		if sd < 0 || sd > array.MaxMagnitude {
			return fault.Argument("noise_sd: value %d is %v, but it must be 0 or more and finite, or NaN if it is unknown", i+1, sd)
		}
	}
	return nil
}
