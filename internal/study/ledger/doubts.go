package ledger

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/study/space"
)

// History remembers the results of a ledger's observed runs, so that a new one need not be compared with each.
type History struct {
	runs []Run
	seen map[Hash]bool
}

// Repeats warns of new runs that repeat an earlier one's point and result. It returns nil if none does.
func (h *History) Repeats(earlier, added []Run) []string {
	if h.seen == nil || Shared(h.runs, earlier) < len(h.runs) {
		*h = History{seen: map[Hash]bool{}}
	}
	for _, r := range earlier[len(h.runs):] {
		h.seen[r.sampledResults()] = true
	}
	h.runs = earlier
	fresh, repeats := map[Hash]bool{}, 0
	for _, r := range added {
		results := r.sampledResults()
		if h.seen[results] || fresh[results] {
			repeats++
		}
		fresh[results] = true
	}
	if repeats == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d of these %d runs repeat an earlier run's point and result exactly; was the same "+
		"data given twice? "+
		"They are kept and use up budget; remove deletes one", repeats, len(added))}
}

// sampledResults is the hash of a run's point, its numbers and a few values of each field.
func (r Run) sampledResults() Hash {
	var samples []float64
	for _, field := range r.Fields {
		for v := 0; v < len(field); v += 1 + len(field)/16 {
			samples = append(samples, field[v])
		}
	}
	return Hash(0).withValues(r.X, r.Y, samples)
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
