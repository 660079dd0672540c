package ledger

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/study/space"
)

// Repeats warns of new runs that repeat an earlier one's point and result. It returns nil if none does.
func Repeats(earlier, added []Run) []string {
	key := func(r Run) string { return fmt.Sprint(r.X, r.Y, samples(r.Fields)) }
	first := map[float64]bool{} // a cheap test, since this runs at every result
	for _, r := range added {
		first[r.X[0]] = true
	}
	seen, repeats := map[string]bool{}, 0
	for _, r := range earlier {
		if first[r.X[0]] {
			seen[key(r)] = true
		}
	}
	for _, r := range added {
		if seen[key(r)] {
			repeats++
		}
		seen[key(r)] = true
	}
	if repeats == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d of these %d runs repeat an earlier run's point and result exactly; was the same "+
		"data given twice? "+
		"They are kept and use up budget; remove deletes one", repeats, len(added))}
}

// samples returns a few values of each field.
func samples(fields [][]float64) (values []float64) {
	for _, field := range fields {
		for v := 0; v < len(field); v += 1 + len(field)/16 {
			values = append(values, field[v])
		}
	}
	return values
}

// WrongUnits warns of each input whose values in the runs look as if they were in other units than its bounds.
func WrongUnits(s space.Space, runs []Run) (warnings []string) {
	const (
		fewest = 4
		// A column is suspect if it lies this many widths outside, or spans this share of the bounds near 0.
		far, sliver = 0.5, 0.011
	)
	for j := 0; j < len(s) && len(runs) > 0; j++ {
		a, values := s[j], Points(runs, len(s)).Column(j)
		low, high := floats.Min(values), floats.Max(values)
		outside := len(slices.DeleteFunc(values, a.Holds))
		distant := a.ToUnit(low) < -far || a.ToUnit(high) > 1+far
		tiny := max(-low, high) < sliver*max(-a.Lower, a.Upper) && (outside > 0 || !a.Log)
		many := len(runs) >= fewest && low < high
		if (2*outside > len(runs) && (distant || tiny)) || (many && (outside == len(runs) || tiny)) {
			warnings = append(warnings, fmt.Sprintf("%s goes from %.4g to %.4g in these runs, but its bounds are "+
				"(%v, %v); are the units the same? "+
				"The runs are kept; remove deletes one", s.Describe(j), low, high, a.Lower, a.Upper))
		}
	}
	return warnings
}
