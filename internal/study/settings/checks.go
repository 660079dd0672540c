package settings

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/simd"
	"libpalc/internal/study/space"
)

const maxLabelled, maxLabels = 5_000, 32

func checkVectorCap() error {
	if name := os.Getenv("PALC_VECTORS"); name != "" && !slices.Contains(simd.Names, name) {
		return fault.WrongValue("the variable PALC_VECTORS", name, `"portable", "avx2" or "avx512"`)
	}
	return nil
}

func (s *Settings) describeInputs() error {
	names, logs := option[[]string](s.options, "names", nil), s.options.vector("log_inputs")
	if err := cmp.Or(s.checkLength("names", len(names), len(s.Space), "input"),
		s.checkLength("log_inputs", len(logs), len(s.Space), "input")); err != nil {
		return err
	}
	kinds := option[[]string](s.options, "kinds", nil)
	if err := s.checkLength("kinds", len(kinds), len(s.Space), "input"); err != nil {
		return err
	}
	for j, name := range names {
		s.Space[j].Name = name
	}
	for j, kind := range kinds {
		if err := s.Space[j].SetKind(kind); err != nil {
			return fault.Argument("kinds, for %s: %w", s.Space.Describe(j), err)
		}
	}
	for j, flag := range logs {
		if flag != 0 && flag != 1 {
			return fault.WrongValue("log_inputs for "+s.Space.Describe(j), flag, "true or false")
		}
		s.Space[j].Log = flag == 1
	}
	return nil
}

func (s *Settings) correlate() error {
	if !s.options.has("correlation") {
		return nil
	}
	return s.Space.Correlate(s.options.array("correlation"))
}

func (s *Settings) checkLength(name string, length, wanted int, of string) error {
	if s.options.has(name) && length != wanted {
		return fault.Argument("%s has %d values, but it needs %d: one for each %s", name, length, wanted, of)
	}
	return nil
}

// checkNeeds refuses an option that would do nothing without another.
func (s *Settings) checkNeeds() error {
	for _, pair := range [][2]string{
		{"variance", "lengths"}, {"lengths", "variance"}, {"mean", "variance"},
		{"partition_points", "partition_labels"}, {"partition_labels", "partition_points"}, {"test_x", "test_y"},
		{"test_y", "test_x"},
	} {
		if s.options.has(pair[0]) && !s.options.has(pair[1]) {
			return fault.Argument("%s is set, so %s must be too", pair[0], pair[1])
		}
	}
	switch name := s.PartitionName(); {
	case s.Exact && option(s.options, "noise_variance", 0.0) != 0:
		return fault.Argument(
			"noise_variance is set, so variance must be too; only 0, for an exact solver, can stand alone",
		)
	case s.options.text("strategy") == "lhd" && s.Budget == 0:
		return fault.Argument(`strategy "lhd" needs a budget, which is the size of its design`)
	case s.options.has("n_regions") && name != "gradient" && name != "cluster":
		return fault.Argument(`n_regions is %d, but it applies only to partition "gradient" or "cluster", not %q`,
			s.options.count("n_regions"), name)
	case s.options.has("partition_points") != (name == "labels"):
		return fault.Argument(`partition is %q, but partition_points and partition "labels" go together`, name)
	case s.options.has("weights") && !s.options.has("reference") && s.Pool.Rows == 0:
		return fault.Argument("weights is set, so reference or candidates must be too")
	case s.options.has("n_candidates") && s.Pool.Rows > 0:
		return fault.Argument("n_candidates is %d, but it applies only when candidates is not set",
			s.options.count("n_candidates"))
	}
	return nil
}

func (s *Settings) checkConstraints() error {
	const most = 1000
	for _, name := range []string{"inequalities", "equalities"} {
		rows := s.options.array(name)
		if s.options.has(name) && (rows.Cols != len(s.Space)+1 || rows.Rows > most) {
			return fault.WrongValue(name, rows, fmt.Sprintf("at most %d rows, each of %d coefficients and then a bound",
				most, len(s.Space)))
		}
		if err := array.CheckValues(name, rows.Data); err != nil {
			return err
		}
	}
	return nil
}

func (s *Settings) checkPointSets() error {
	for _, name := range []string{"candidates", "reference", "partition_points", "test_x"} {
		outside := float64(space.MaxOutside)
		if name == "candidates" {
			outside = 1e-6 // these will be run
		}
		if s.options.has(name) {
			if err := s.Space.CheckPoints(name, s.options.array(name), outside); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Settings) checkVectors() error {
	weights := s.options.vector("weights")
	labels := s.options.vector("partition_labels")
	lengths := s.options.vector("lengths")
	testY := option(s.options, "test_y", s.options.array("test_y").Data)
	s.TestY = array.Array{Rows: s.TestX.Rows, Cols: len(s.Outputs), Data: testY}
	if err := cmp.Or(
		s.checkLength("weights", len(weights), cmp.Or(s.options.array("reference").Rows, s.Pool.Rows),
			"reference point"),
		s.checkLength("partition_labels", len(labels), s.options.array("partition_points").Rows, "of partition_points"),
		s.checkLength("test_y", len(testY), s.TestX.Rows*len(s.Outputs), "row of test_x and output"),
	); err != nil {
		return err
	}
	switch {
	case s.options.array("test_y").Rows > 0 && s.options.array("test_y").Cols != len(s.Outputs):
		return fault.WrongValue("test_y", s.options.array("test_y"), "a column for each output")
	case len(lengths) > 1 && len(lengths) != len(s.Space):
		return s.checkLength("lengths", len(lengths), len(s.Space), "input")
	case len(lengths) > 0 && floats.Min(lengths) <= 0:
		return fault.WrongValue("one of lengths", floats.Min(lengths), "positive")
	case len(weights) > 0 && floats.Min(weights) < 0:
		return fault.WrongValue("one of weights", floats.Min(weights), "0 or more")
	case len(weights) > 0 && floats.Max(weights) == 0:
		return fault.Argument("weights are all 0, but one must be positive")
	case len(labels) > maxLabelled:
		return fault.Argument("partition_points has %d rows, but the limit is %d", len(labels), maxLabelled)
	case len(slices.Compact(slices.Sorted(slices.Values(labels)))) > maxLabels:
		return fault.Argument("partition_labels has more than %d different labels", maxLabels)
	case s.options.text("metric") == "mre" && slices.Contains(testY, 0):
		return fault.Argument(`test_y: value %d is 0, so it has no relative error for metric "mre"`,
			slices.Index(testY, 0)+1)
	}
	return nil
}
