package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"libpalc/internal/base/text"
)

// bareWord finds the NaN and Infinity that Python writes, and the strings that must be left alone.
var bareWord = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?\b(?:NaN|Infinity)\b`)

func (r *results) readJSON(content string) error {
	content = bareWord.ReplaceAllStringFunc(content, func(word string) string {
		if word[0] == '"' {
			return word
		}
		return `"` + word + `"`
	})
	var object map[string]json.RawMessage
	if err := json.Unmarshal([]byte(content), &object); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return fmt.Errorf("it is not JSON on line %d: %w", 1+strings.Count(content[:syntax.Offset], "\n"), err)
		}
		return err
	}
	keys := slices.Sorted(maps.Keys(object))
	found, err := locate(keys, r.names())
	if err != nil {
		return fmt.Errorf("its keys differ only in letter case: %q", keys)
	}
	for _, key := range find(keys, "status") {
		if raw := string(object[keys[key]]); !slices.Contains(found, key) && raw != "null" {
			r.status = strings.Trim(raw, `"`)
		}
	}
	for k, key := range found {
		if key >= 0 {
			if err := r.wanted[k].takeJSON(object[keys[key]]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *wanted) takeJSON(raw json.RawMessage) error {
	var value any
	decoder := json.NewDecoder(strings.NewReader(string(raw)))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil || value == nil {
		return err
	}
	values, shape, err := flatten(value)
	if err != nil {
		return fmt.Errorf("%s %w", w.name, err)
	}
	long := func(lengths []int) []int {
		return slices.DeleteFunc(slices.Clone(lengths), func(length int) bool { return length == 1 })
	}
	if !w.free && len(long(shape)) > 1 && !slices.Equal(long(shape), long(w.shape)) {
		return fmt.Errorf("%s has the shape %v, but it needs %v", w.name, shape, w.shape)
	}
	return w.take(values)
}

// flatten returns the numbers in nested lists, and the lengths of those.
func flatten(value any) (values []float64, shape []int, err error) {
	switch value := value.(type) {
	case nil:
		return []float64{math.NaN()}, nil, nil
	case []any:
		for i, item := range value {
			own, inner, err := flatten(item)
			if err != nil {
				return nil, nil, err
			}
			if i > 0 && !slices.Equal(inner, shape) {
				return nil, nil, errors.New("has rows of different lengths")
			}
			values, shape = append(values, own...), inner
		}
		return values, append([]int{len(value)}, shape...), nil
	}
	word := fmt.Sprint(value)
	number, known := wordValue(word)
	if !known {
		if number, err = (text.Marks{}).Number(word, false); err != nil {
			return nil, nil, fmt.Errorf("has %.40q, which %w", word, err)
		}
	}
	return []float64{number}, nil, nil
}
