package intake

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// overlay returns some old values, with the new ones that are given. Unless those are exact, one that only rounds the
// old value does not count: a spreadsheet has dropped its digits.
func overlay(old, given []float64, exact bool) []float64 {
	if old == nil {
		return given
	}
	values := slices.Clone(old)
	for len(values) < len(given) { // a run's noise may lack the fields'
		values = append(values, math.NaN())
	}
	for i, value := range given {
		if !math.IsNaN(value) && (exact || !rounds(value, values[i])) {
			values[i] = value
		}
	}
	return values
}

// rounds reports whether a value is another, rounded to six significant digits or more.
func rounds(value, other float64) bool {
	const fewestDecimals = 5
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	spell := func(x float64) string { return strconv.FormatFloat(x, 'e', max(len(decimals), fewestDecimals), 64) }
	return spell(value) == spell(other)
}
