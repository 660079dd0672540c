package answer

import (
	"fmt"
	"math"
	"math/rand/v2"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/inverse"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// MatchStudy is Match on a study's models.
func MatchStudy(team *work.Team, v plan.View, targets []settings.Target) Design {
	work.Must(v.CheckTargets(targets))
	return Match(team, v.Settings.Random(settings.ForQuestion, 0), v.Models(team, v.Domain), targets)
}

// Match returns the design whose outputs come nearest to the targets, within the limits.
func Match(team *work.Team, rng *rand.Rand, m inverse.Models, targets []settings.Target) Design {
	const markedly = 3 // times the misfit
	if len(targets) == 0 {
		work.Abort(fault.Argument("match needs a target, for one of the outputs %q", m.Settings.AllNames()))
	}
	found := func(limited bool) (array.Array, float64) {
		x := array.Array{Rows: 1, Cols: len(m.Settings.Space), Data: m.Match(team, rng, targets, limited)}
		distance, doubt := m.Misfits(team, targets, x)
		return x, math.Hypot(distance[0], doubt[0])
	}
	x, misfit := found(true)
	best := Design{X: x.Data, Misfit: misfit, Probability: m.Conditions(team, targets).Chance(team, m.ToUnit(x))[0]}
	for k := range m.Settings.Outputs {
		mean, deviation := m.Number(k).Predict(team, m.ToUnit(x))
		if m.Unknown(k) {
			mean[0], deviation[0] = math.NaN(), math.NaN()
		}
		best.Mean, best.Deviation = append(best.Mean, mean[0]), append(best.Deviation, deviation[0])
	}
	if !best.Likely() {
		best.Warnings = []string{"no design is likely to meet the limits; this is the nearest"}
	} else if m.Settings.Limited() {
		if _, free := found(false); misfit > markedly*free {
			best.Warnings = []string{fmt.Sprintf("the limits put the target out of reach: "+
				"the misfit is %.3g, and it would be %.3g without them", misfit, free)}
		}
	}
	return best
}
