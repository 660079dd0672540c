package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/study/space"
)

var (
	number = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?$`)
	// grouped is a number whose mark may separate thousands.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	missing = []string{"", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "none", "null"}
)

// style says which decimal marks the table's numbers plainly use.
type style struct{ comma, point bool }

func styleOf(s space.Space, rows []row, columns []int) (st style) {
	for _, r := range rows {
		for k, column := range columns {
			if text := cell(r, column); !isChoice(s, k) && number.MatchString(text) && !grouped.MatchString(text) {
				st.comma, st.point = st.comma || strings.Contains(text, ","), st.point || strings.Contains(text, ".")
			}
		}
	}
	return st
}

// value reads a cell of input k, or of an output if k is past the inputs. An error completes a sentence about the cell.
func (st style) value(s space.Space, k int, text string) (float64, error) {
	if isChoice(s, k) {
		found := find(s[k].Labels, text)
		// a label that came back as a number
		if whole, isFloat := strings.CutSuffix(text, ".0"); found == nil && isFloat {
			found = find(s[k].Labels, whole)
		}
		if len(found) != 1 {
			return 0, fmt.Errorf("is an unknown label; the labels are %q", s[k].Labels)
		}
		return float64(found[0]), nil
	}
	text = strings.ReplaceAll(text, "−", "-")
	comma := strings.Contains(text, ",")
	switch {
	case k >= len(s) && slices.Contains(missing, fold(text)):
		return math.NaN(), nil
	case k >= len(s) && (fold(text) == "true" || fold(text) == "false"):
		return map[string]float64{"true": 1}[fold(text)], nil
	case !number.MatchString(text) && k >= len(s):
		return 0, errors.New("is not a number; leave the cell empty if the run gave no result")
	case !number.MatchString(text):
		return 0, errors.New("is not a number")
	case grouped.MatchString(text) && ((comma && (!st.comma || st.point)) || (!comma && st.comma && !st.point)):
		return 0, errors.New("is ambiguous: its mark may be a decimal one, or may separate thousands")
	}
	value, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "d", "e", "D", "e").Replace(text), 64)
	if err != nil || !array.Usable(value) {
		return 0, errors.New("is too large: " + array.UsableRule)
	}
	if k < len(s) {
		if why := s[k].Objection(value, space.MaxOutside); why != "" {
			return 0, errors.New("does not fit: " + why)
		}
	}
	return value, nil
}
