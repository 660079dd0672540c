package settings

import (
	"maps"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/ledger"
)

// Options holds options by name. A value is a string, a bool, an int, a float64, a []string, a []float64,
// an array.Array or a PointFunc. Nil means the default.
type Options map[string]any

// PointFunc is a function of the user's that sets values[i] for row i of x.
type PointFunc func(x array.Array, values []float64) error

// String describes the function, for a message.
func (PointFunc) String() string { return "a function" }

// reader checks an option's value, and returns a copy of it in the one form that the study keeps.
type reader func(name string, value any) (any, error)

var readers = map[string]reader{
	"names":            readNames,
	"log_inputs":       readVector,
	"log_output":       readOneOrMany(readFlag),
	"kinds":            readLines,
	"outputs":          readNames,
	"output_weights":   readVector,
	"inequalities":     readMatrix,
	"equalities":       readMatrix,
	"feasible":         readFunction,
	"limits":           readLimits,
	"goal":             readChoice(goals...),
	"fields":           readLines,
	"derived":          readLines,
	"where:":           readMatrix,
	"target:":          readTarget,
	"at:":              readMatrix,
	"correlation":      readMatrix,
	"risk":             readNumber(1e-9, 0.5),
	"objective":        readText,
	"lower":            readVector,
	"upper":            readVector,
	"add_candidates":   readMatrix,
	"partition":        readPartition,
	"n_regions":        readCount(1, 32),
	"partition_points": readMatrix,
	"partition_labels": readVector,
	"strategy":         readChoice(slices.Sorted(maps.Keys(strategies))...),
	"kernel":           readChoice("auto", "rbf", "matern32", "matern52"),
	"variance":         readNumber(1e-300, 1e300),
	"lengths":          readVector,
	"noise_variance":   readNumber(0, 1e300),
	"mean":             readNumber(-array.MaxMagnitude, array.MaxMagnitude),
	"n_initial":        readCount(0, ledger.MaxRuns),
	"n_candidates":     readCount(1, 100_000),
	"candidates":       readMatrix,
	"reference":        readMatrix,
	"weights":          readVector,
	"budget":           readCount(1, ledger.MaxRuns),
	"tolerance":        readOneOrMany(readNumber(0, array.MaxMagnitude)),
	"metric":           readChoice("rmse", "mae", "mre"),
	"test_x":           readMatrix,
	"test_y":           readResults,
	"effort":           readNumber(0, 1000),
	"seed":             readSeed,
	"threads":          readCount(1, 4096),
	"autosave":         readText,
}

// Names lists the options, in order. One that ends in a colon is followed by the name of an output.
func Names() []string { return slices.Sorted(maps.Keys(readers)) }

// permanent options give the recorded runs their meaning, so they cannot change.
var permanent = []string{"names", "kinds", "outputs", "fields", "derived", "log_inputs", "log_output", "candidates",
	"seed"}

// actions are given like options, but they change the bounds or the pool and are not kept.
var actions = []string{"lower", "upper", "add_candidates"}

func isOfTarget(name string) bool {
	word, _ := Unnumbered(name)
	return word == "target:" || word == "at:"
}

// merged returns o with the changes read into it.
func (o Options) merged(changes Options) (Options, error) {
	merged := Options{}
	maps.Copy(merged, o)
	for name := range changes { // a new target replaces the whole of the last one
		if word, _ := Unnumbered(name); word == "target:" {
			maps.DeleteFunc(merged, func(old string, _ any) bool { return isOfTarget(old) })
		}
	}
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		word, number := Unnumbered(name)
		read, known := readers[word]
		if !known || (number > 0 && !isOfTarget(name)) {
			return nil, fault.Argument("unknown option %.80q; the options are %s", name, strings.Join(Names(), ", "))
		}
		delete(merged, name)
		if changes[name] != nil {
			value, err := read(name, changes[name])
			if err != nil {
				return nil, err
			}
			merged[name] = value
		}
	}
	return merged, nil
}

// option returns the named option, or the fallback if it is not set or has another type.
func option[T any](o Options, name string, fallback T) T {
	if value, ok := o[name].(T); ok {
		return value
	}
	return fallback
}

func (o Options) has(name string) bool { return o[name] != nil }

func (o Options) text(name string) string       { return option(o, name, "") }
func (o Options) lines(name string) []string    { return option[[]string](o, name, nil) }
func (o Options) count(name string) int         { return option(o, name, 0) }
func (o Options) array(name string) array.Array { return option(o, name, array.Array{}) }
func (o Options) vector(name string) []float64  { return option[[]float64](o, name, nil) }

func (o Options) optional(name string) *float64 {
	if value, ok := o[name].(float64); ok {
		return &value
	}
	return nil
}

// at returns an option's value for output k, where one value serves all.
func (o Options) at(name string, k int) (value float64, set bool) {
	if values := o.vector(name); len(values) > 0 {
		return values[k%len(values)], true
	}
	return AsNumber(o[name])
}
