package plan

import (
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/transform"
	"libpalc/internal/study/ledger"
)

// Unforeseen is the runs that broke a limit though the safe runs gave no sign of it. An output's model draws a small
// region around each, and cannot tell how far the zone really reaches.
type Unforeseen struct {
	Limit *condition.Limit
	Runs  []int
	// Clear is the zone that holds the safe runs and none of these.
	Clear *condition.Zone
}

// Unforeseen returns those of each limit that has any. There are none once the study has explored past a limit itself.
func (v View) Unforeseen(team *work.Team, limits []*condition.Limit) (all []Unforeseen) {
	const sure, explored, fewestSafe, mostSafe = 0.99, 3, 4, 400
	for _, limit := range limits {
		safe, past := v.sides(limit)
		aimed := slices.DeleteFunc(slices.Clone(past), func(run int) bool { return !v.Ledger.Observed[run].Learnt })
		if limit.OnPlateau() || len(past) == 0 || len(aimed) >= explored || len(safe) < fewestSafe {
			continue
		}
		safe = safe[:min(len(safe), mostSafe)]
		found := Unforeseen{Limit: limit}
		for i, chance := range v.foreseen(team, limit, safe, past) {
			if chance > sure {
				found.Runs = append(found.Runs, past[i])
			}
		}
		if found.Runs != nil {
			inside := append(slices.Repeat([]bool{true}, len(safe)), make([]bool, len(found.Runs))...)
			found.Clear = condition.NewZone(team, v.Record().X.Take(slices.Concat(safe, found.Runs)), inside)
			all = append(all, found)
		}
	}
	return all
}

// sides returns the dear runs that meet a limit, and those that are past it.
func (v View) sides(limit *condition.Limit) (safe, past []int) {
	for _, run := range v.Ledger.Having(limit.Output) {
		switch r := v.Ledger.Observed[run]; {
		case !v.Settings.Space.IsDearest(r.X):
		case limit.Lower <= r.Y[limit.Output] && r.Y[limit.Output] <= limit.Upper:
			safe = append(safe, run)
		default:
			past = append(past, run)
		}
	}
	return safe, past
}

// foreseen returns the chance of meeting a limit at some runs, by a plain GP of the safe ones.
func (v View) foreseen(team *work.Team, limit *condition.Limit, safe, runs []int) []float64 {
	k := limit.Output
	m := len(v.Settings.Outputs)
	own := linalg.Pick(v.Ledger.Observed, safe)
	results := transform.Numbers(ledger.Results(own, m).Column(k), ledger.Noise(own, m).Column(k))
	log := v.Settings.Outputs[k].Log
	if log {
		results = results.Logarithm()
	}
	plain := v.Settings.Model.Plain(team, v.Record().X.Take(safe), results)
	plain.Scale.Log = log
	return plain.Chance(team, v.Record().X.Take(runs), limit.Lower, limit.Upper)
}
