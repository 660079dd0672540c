package settings

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/field"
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
	// Summary is empty, or the output is derived in that way from the field with the index Field.
	Summary field.Summary
	Field   int
}

// Limited reports whether the output has a limit.
func (o Output) Limited() bool { return !math.IsInf(o.Lower, 0) || !math.IsInf(o.Upper, 0) }

// Limited reports whether any output has a limit.
func (s *Settings) Limited() bool { return slices.ContainsFunc(s.Outputs, Output.Limited) }

// Ranges returns the limits of each output.
func (s *Settings) Ranges() (ranges []condition.Range) {
	for _, output := range s.Outputs {
		own := condition.Range{Lower: output.Lower, Upper: output.Upper}
		if output.Summary != "" {
			own.Side = output.Summary.Sign()
		}
		ranges = append(ranges, own)
	}
	return ranges
}

// OutputNames lists the outputs that are numbers: those that a run gives, and then the derived ones.
func (s *Settings) OutputNames() (names []string) {
	for _, output := range s.Outputs {
		names = append(names, output.Name)
	}
	return names
}

func (s *Settings) declaredNames() []string {
	names := slices.Clone(s.options.lines("outputs"))
	if names == nil && !s.options.has("fields") {
		names = []string{"y"}
	}
	for _, line := range s.options.lines("derived") {
		names = append(names, strings.Split(line, "\t")[0])
	}
	return names
}

// FindOutput returns the index of a named output. what is the argument that named it.
func (s *Settings) FindOutput(what, name string) (int, error) {
	if k := slices.Index(s.OutputNames(), name); k >= 0 {
		return k, nil
	}
	if s.FindField(name) >= 0 {
		return 0, fault.Argument("%s is %q, which is a field, but this needs a number: derive one from it", what, name)
	}
	return 0, fault.Argument("%s is %.80q, which is an unknown output: the outputs are %q", what, name, s.OutputNames())
}

// FindAny is FindOutput for a number or a field. Fields are counted after the numbers.
func (s *Settings) FindAny(name string) (int, error) {
	if k := slices.Index(s.AllNames(), name); k >= 0 {
		return k, nil
	}
	return 0, fault.Argument("output is %.80q, which is an unknown output: the outputs are %q", name, s.AllNames())
}

func (s *Settings) describeOutputs() error {
	o, m := s.options, len(s.declaredNames())
	for _, name := range []string{"log_output", "tolerance", "output_weights"} {
		given := len(o.vector(name))
		if given > 0 && given != m && !(name == "log_output" && given == m+len(o.lines("fields"))) {
			return s.checkLength(name, given, m, "output")
		}
	}
	limits, total := o.array("limits"), 0.0
	if o.has("limits") && (limits.Rows != m || limits.Cols != 2) {
		return fault.WrongValue("limits", limits,
			fmt.Sprintf("a row of a lower and an upper limit for each of the %d outputs", m))
	}
	for k, name := range s.declaredNames() {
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
			return fault.Argument("limits of %q are (%v, %v), but lower must be below upper", name, output.Lower,
				output.Upper)
		case output.Weight < 0:
			return fault.WrongValue("one of output_weights", output.Weight, "0 or more")
		case (o.has("outputs") || o.has("derived")) && slices.ContainsFunc(s.Space, func(a space.Axis) bool {
			return a.Name == name
		}):
			return fault.Argument("outputs has %q, which is also the name of an input", name)
		}
		s.Outputs, total = append(s.Outputs, output), total+output.Weight
	}
	if m > MaxOutputs {
		return fault.Argument("there are %d outputs with the derived ones, but the limit is %d", m, MaxOutputs)
	}
	if total == 0 && !o.has("fields") {
		return fault.Argument("output_weights are all 0, but one must be positive")
	}
	return nil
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
			return fault.Argument("y: value %d is %v, but with log_output it must be positive, to have a logarithm",
				i+1, value)
		}
	}
	return nil
}

// CheckNoise returns an error unless each value is a standard deviation, or NaN.
func CheckNoise(noise []float64) error {
	for i, sd := range noise {
		if sd < 0 || sd > array.MaxMagnitude {
			return fault.Argument("noise_sd: value %d is %v, but it must be 0 or more and finite, or NaN if it is "+
				"unknown", i+1, sd)
		}
	}
	return nil
}

// ReadResults checks n rows of results, and returns a run with those of each. A run without any has a nil Y, if that
// is allowed.
func (s *Settings) ReadResults(rows []float64, n int, emptyFails bool) (runs []ledger.Run, err error) {
	size, numbers := s.ResultSize(), []float64{}
	if len(rows) != n*size {
		return nil, fault.Argument("y has %d values, but x has %d points, and each needs %d", len(rows), n, size)
	}
	runs = make([]ledger.Run, n)
	for i := range runs {
		row := rows[i*size:][:size]
		if runs[i].Y, runs[i].Fields, err = s.SplitResults(row); err != nil {
			return nil, err
		}
		numbers = append(numbers, runs[i].Y...)
		if ledger.IsEmpty(row) {
			runs[i].Y, runs[i].Fields = nil, nil
			if len(s.Fields) > 0 && !emptyFails {
				return nil, fault.Argument("y: row %d is all NaN; report a run without a result with fail", i+1)
			}
		}
	}
	return runs, s.CheckResults(numbers, emptyFails || len(s.Fields) > 0)
}
