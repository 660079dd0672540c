package core

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Options sets a study's options by name; docs/options.md lists them. A value is a string, a bool,
// an int, a float64, a []string, a []float64, an Array or a PartitionFunc. Nil means the default.
type Options map[string]any

// PartitionFunc sets labels[i] to a whole number: the region of row i of x.
// It runs on the goroutine that called the study.
type PartitionFunc = func(x Array, labels []float64) error

// reader checks an option's value, and returns a copy of it in the one form that the study keeps.
type reader func(name string, value any) (any, error)

var readers = map[string]reader{
	"names":            readNames,
	"log_inputs":       readVector,
	"log_output":       readFlag,
	"partition":        readPartition,
	"n_regions":        readCount(1, 32),
	"partition_points": readMatrix,
	"partition_labels": readVector,
	"strategy":         readChoice(slices.Sorted(maps.Keys(strategies))...),
	"kernel":           readChoice("auto", "rbf", "matern32", "matern52"),
	"variance":         readNumber(1e-300, 1e300),
	"lengths":          readVector,
	"noise_variance":   readNumber(0, 1e300),
	"mean":             readNumber(-maxMagnitude, maxMagnitude),
	"n_initial":        readCount(0, maxRuns),
	"n_candidates":     readCount(1, 100_000),
	"candidates":       readMatrix,
	"reference":        readMatrix,
	"weights":          readVector,
	"budget":           readCount(1, maxRuns),
	"tolerance":        readNumber(0, maxMagnitude),
	"metric":           readChoice("rmse", "mae", "mre"),
	"test_x":           readMatrix,
	"test_y":           readVector,
	"effort":           readNumber(0, 1000),
	"seed":             readSeed,
	"threads":          readCount(1, 4096),
	"autosave":         readText,
}

// permanent options give the recorded runs their meaning, so they cannot change.
var permanent = []string{"names", "log_inputs", "log_output", "candidates", "seed"}

// merged returns o with the changes read into it.
func (o Options) merged(changes Options) (Options, error) {
	merged := Options{}
	maps.Copy(merged, o)
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		read, known := readers[name]
		if !known {
			return nil, badArgument("unknown option %.80q; the options are %s", name, strings.Join(slices.Sorted(maps.Keys(readers)), ", "))
		}
		if delete(merged, name); changes[name] != nil {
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

func wrongValue(name string, value any, wanted string) error {
	shown := fmt.Sprintf("a %T", value)
	switch v := value.(type) {
	case string:
		shown = fmt.Sprintf("%.80q", v)
	case Array:
		shown = fmt.Sprintf("an array of shape (%d, %d)", v.Rows, v.Cols)
	case PartitionFunc:
		shown = "a function"
	}
	if number, ok := asNumber(value); ok {
		shown = fmt.Sprint(number)
	}
	return badArgument("%s is %s, but it must be %s", name, shown, wanted)
}

func asNumber(value any) (float64, bool) {
	switch v := value.(type) {
	case float64:
		return v, true
	case int:
		return float64(v), true
	case bool:
		if v {
			return 1, true
		}
		return 0, true
	case Array:
		if len(v.Data) == 1 {
			return v.Data[0], true
		}
	}
	return 0, false
}

func readNumber(least, most float64) reader {
	return func(name string, value any) (any, error) {
		if number, ok := asNumber(value); ok && number >= least && number <= most {
			return number, nil
		}
		return nil, wrongValue(name, value, fmt.Sprintf("a number from %v to %v", least, most))
	}
}

func readCount(least, most int) reader {
	return func(name string, value any) (any, error) {
		if number, ok := asNumber(value); ok && isWhole(number) && int(number) >= least && int(number) <= most {
			return int(number), nil
		}
		return nil, wrongValue(name, value, fmt.Sprintf("a whole number from %d to %d", least, most))
	}
}

func readFlag(name string, value any) (any, error) {
	if number, ok := asNumber(value); ok && (number == 0 || number == 1) {
		return number == 1, nil
	}
	return nil, wrongValue(name, value, "true or false")
}

// readSeed keeps a seed as decimal text, which holds all 64 bits in every language.
func readSeed(name string, value any) (any, error) {
	text, _ := value.(string)
	if kind := reflect.ValueOf(value); kind.CanInt() || kind.CanUint() {
		text = fmt.Sprint(value)
	} else if number, ok := asNumber(value); ok && isWhole(number) {
		text = strconv.FormatInt(int64(number), 10)
	}
	if seed, err := strconv.ParseUint(text, 10, 64); err == nil {
		return strconv.FormatUint(seed, 10), nil
	}
	return nil, wrongValue(name, value, "a whole number from 0 to 2^64 - 1, given as text if above 2^53")
}

func readText(name string, value any) (any, error) {
	if text, ok := value.(string); ok && text != "" && len(text) <= maxTextBytes {
		return text, nil
	}
	return nil, wrongValue(name, value, fmt.Sprintf("text of 1 to %d bytes", maxTextBytes))
}

func readChoice(choices ...string) reader {
	return func(name string, value any) (any, error) {
		if text, ok := value.(string); ok && slices.Contains(choices, text) {
			return text, nil
		}
		return nil, wrongValue(name, value, `one of "`+strings.Join(choices, `", "`)+`"`)
	}
}

func readPartition(name string, value any) (any, error) {
	if function, ok := value.(PartitionFunc); ok && function != nil {
		return function, nil
	}
	if choice, err := readChoice("auto", "none", "gradient", "cluster", "labels")(name, value); err == nil {
		return choice, nil
	}
	return nil, wrongValue(name, value, `"auto", "none", "gradient", "cluster", a function or labelled points`)
}

// readNames takes a list, or text with one name on each line.
func readNames(name string, value any) (any, error) {
	names, ok := value.([]string)
	if text, isText := value.(string); isText {
		names = strings.SplitN(text, "\n", maxInputs+1)
	} else if !ok || len(names) > maxInputs {
		return nil, wrongValue(name, value, "one name for each input")
	}
	for j, text := range names {
		if text == "" || len(text) > maxTextBytes || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
			return nil, wrongValue(fmt.Sprintf("%s: name %d", name, j+1), text, "printable UTF-8 text")
		}
		if slices.Index(names, text) < j {
			return nil, badArgument("%s has %q twice", name, text)
		}
	}
	return slices.Clone(names), nil
}

func readMatrix(name string, value any) (any, error) {
	a, ok := value.(Array)
	if values, isVector := value.([]float64); isVector {
		a = column(values...)
	} else if number, isNumber := asNumber(value); isNumber && !ok {
		a = column(number)
	}
	if a.Rows < 1 || a.Cols < 1 || a.Rows > maxOptionRows || len(a.Data) > maxOptionCells {
		return nil, wrongValue(name, value, fmt.Sprintf("an array of 1 to %d rows and at most %d values", maxOptionRows, maxOptionCells))
	}
	if err := a.checkShape(name); err != nil {
		return nil, err
	}
	if err := reserve(2*len(a.Data), name); err != nil {
		return nil, err
	}
	return a.clone(), nil
}

func readVector(name string, value any) (any, error) {
	matrix, err := readMatrix(name, value)
	if err != nil {
		return nil, err
	}
	if a := matrix.(Array); min(a.Rows, a.Cols) == 1 {
		return a.Data, checkValues(name, a.Data)
	}
	return nil, wrongValue(name, value, "a single row or column")
}
