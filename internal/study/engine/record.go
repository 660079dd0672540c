package engine

import (
	"math"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/condition"
	"libpalc/internal/study/ledger"
)

// record returns what the runs gave.
func (j *Job) record() *condition.Record {
	return Remember(j, "record", func() *condition.Record {
		s, observed := j.Settings, j.Ledger.Observed
		n, columns := len(observed), len(s.AllNames())
		r := &condition.Record{
			X:      s.Space.ToUnit(j.Points(observed)),
			Failed: s.Space.ToUnit(j.Points(j.Ledger.Diverged())),
			Y:      linalg.Wrap(linalg.Filled(n*columns, math.NaN()), n, columns),
			Seen:   linalg.Wrap(linalg.Filled(n*columns, math.NaN()), n, columns),
			Dear:   j.Dear(linalg.Indices(n)),
		}
		for i, run := range observed {
			copy(r.Y.Row(i), run.Y)
			for f, values := range run.Fields {
				if values != nil {
					r.Y.Row(i)[len(s.Outputs)+f] = 0
				}
			}
			for k := range s.Outputs {
				r.Seen.Row(i)[k] = j.seen(k, run)
			}
		}
		aside := slices.DeleteFunc(slices.Clone(j.Ledger.Failed), ledger.Run.Diverged)
		r.AddIfPlaced(j.Team, s.Space.ToUnit(j.Points(aside)))
		return r
	})
}

// seen returns the bound that a dear run's part of a field puts on a derived output that it lacks, or NaN.
func (j *Job) seen(output int, r ledger.Run) float64 {
	own := j.Settings.Outputs[output]
	if own.Summary == "" || !math.IsNaN(r.Y[output]) || !j.Settings.Space.IsDearest(r.X) {
		return math.NaN()
	}
	return own.Summary.Bound(r.Fields[own.Field], j.Settings.Fields[own.Field].Components)
}
