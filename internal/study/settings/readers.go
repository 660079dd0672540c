package settings

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/space"
)

const (
	maxOptionRows  = 1_000_000
	maxOptionCells = 20_000_000
	maxTextBytes   = 4096
)

// AsNumber returns the value of an option that is one number or a flag.
func AsNumber(value any) (float64, bool) {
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
	case array.Array:
		if len(v.Data) == 1 {
			return v.Data[0], true
		}
	}
	return 0, false
}

func readNumber(least, most float64) reader {
	return func(name string, value any) (any, error) {
		if number, ok := AsNumber(value); ok && number >= least && number <= most {
			return number, nil
		}
		return nil, fault.WrongValue(name, value, fmt.Sprintf("a number from %v to %v", least, most))
	}
}

func readCount(least, most int) reader {
	return func(name string, value any) (any, error) {
		if number, ok := AsNumber(value); ok && array.IsWhole(number) && int(number) >= least && int(number) <= most {
			return int(number), nil
		}
		return nil, fault.WrongValue(name, value, fmt.Sprintf("a whole number from %d to %d", least, most))
	}
}

func readFlag(name string, value any) (any, error) {
	if number, ok := AsNumber(value); ok && (number == 0 || number == 1) {
		return number == 1, nil
	}
	return nil, fault.WrongValue(name, value, "true or false")
}

// readSeed keeps a seed as decimal text, which holds all 64 bits in every language.
func readSeed(name string, value any) (any, error) {
	text, _ := value.(string)
	if kind := reflect.ValueOf(value); kind.CanInt() || kind.CanUint() {
		text = fmt.Sprint(value)
	} else if number, ok := AsNumber(value); ok && array.IsWhole(number) {
		text = strconv.FormatInt(int64(number), 10)
	}
	if seed, err := strconv.ParseUint(text, 10, 64); err == nil {
		return strconv.FormatUint(seed, 10), nil
	}
	return nil, fault.WrongValue(name, value, "a whole number from 0 to 2^64 - 1, given as text if above 2^53")
}

func readText(name string, value any) (any, error) {
	if text, ok := value.(string); ok && text != "" && len(text) <= maxTextBytes {
		return text, nil
	}
	return nil, fault.WrongValue(name, value, fmt.Sprintf("text of 1 to %d bytes", maxTextBytes))
}

func readChoice(choices ...string) reader {
	return func(name string, value any) (any, error) {
		if text, ok := value.(string); ok && slices.Contains(choices, text) {
			return text, nil
		}
		return nil, fault.WrongValue(name, value, `one of "`+strings.Join(choices, `", "`)+`"`)
	}
}

func readPartition(name string, value any) (any, error) {
	if function, ok := value.(PointFunc); ok && function != nil {
		return function, nil
	}
	if choice, err := readChoice("auto", "none", "gradient", "cluster", "labels")(name, value); err == nil {
		return choice, nil
	}
	return nil, fault.WrongValue(name, value, `"auto", "none", "gradient", "cluster", a function or labelled points`)
}

func readFunction(name string, value any) (any, error) {
	if function, ok := value.(PointFunc); ok && function != nil {
		return function, nil
	}
	return nil, fault.WrongValue(name, value, "a function")
}

// readLines takes a list, or text with one item on each line.
func readLines(name string, value any) (any, error) {
	const most = max(space.MaxInputs, MaxOutputs)
	lines, ok := value.([]string)
	if text, isText := value.(string); isText {
		lines, ok = strings.SplitN(text, "\n", most+1), true
	}
	if !ok || len(lines) == 0 || len(lines) > most {
		return nil, fault.WrongValue(name, value, fmt.Sprintf("1 to %d lines of text", most))
	}
	return slices.Clone(lines), nil
}

// readNames takes a list, or text with one name on each line.
func readNames(name string, value any) (any, error) {
	names, err := readLines(name, value)
	if err != nil {
		return nil, err
	}
	if err := space.CheckNames(names.([]string)); err != nil {
		return nil, fault.Argument("%s: %w", name, err)
	}
	return names, nil
}

// readOneOrMany takes one value for all outputs, or one for each.
func readOneOrMany(one reader) reader {
	return func(name string, value any) (any, error) {
		values, err := readVector(name, value)
		if err != nil {
			return one(name, value)
		}
		var last any
		for _, each := range values.([]float64) {
			if last, err = one(name, each); err != nil {
				return nil, err
			}
		}
		if len(values.([]float64)) == 1 {
			return last, nil
		}
		return values, nil
	}
}

// readLimits keeps an infinite limit as the largest value, which a file can hold.
func readLimits(name string, value any) (any, error) {
	limits, err := readMatrix(name, value)
	if err != nil {
		return nil, err
	}
	a := limits.(array.Array)
	if len(a.Data) == 2 {
		a.Rows, a.Cols = 1, 2
	}
	for i, limit := range a.Data {
		a.Data[i] = max(-array.MaxMagnitude, min(limit, array.MaxMagnitude))
	}
	return a, array.CheckValues(name, a.Data)
}

// readResults keeps a single row or column as a list.
func readResults(name string, value any) (any, error) {
	matrix, err := readMatrix(name, value)
	if a, _ := matrix.(array.Array); err == nil && min(a.Rows, a.Cols) > 1 {
		return a, array.CheckValues(name, a.Data)
	}
	return readVector(name, value)
}

func readMatrix(name string, value any) (any, error) {
	a, ok := value.(array.Array)
	if values, isVector := value.([]float64); isVector {
		a = array.Column(values...)
	} else if number, isNumber := AsNumber(value); isNumber && !ok {
		a = array.Column(number)
	}
	if a.Rows < 1 || a.Cols < 1 || a.Rows > maxOptionRows || len(a.Data) > maxOptionCells {
		return nil, fault.WrongValue(name, value, fmt.Sprintf("an array of 1 to %d rows and at most %d values",
			maxOptionRows, maxOptionCells))
	}
	if err := a.CheckShape(name); err != nil {
		return nil, err
	}
	if err := work.Room(2*len(a.Data), name); err != nil {
		return nil, err
	}
	return a.Clone(), nil
}

func readVector(name string, value any) (any, error) {
	matrix, err := readMatrix(name, value)
	if err != nil {
		return nil, err
	}
	if a := matrix.(array.Array); min(a.Rows, a.Cols) == 1 {
		return a.Data, array.CheckValues(name, a.Data)
	}
	return nil, fault.WrongValue(name, value, "a single row or column")
}
