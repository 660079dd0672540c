package answer

import (
	"fmt"
	"math/rand/v2"

	"libpalc/internal/base/work"
	"libpalc/internal/study/inverse"
)

// Match returns the design whose outputs come nearest to a wish.
func Match(team *work.Team, rng *rand.Rand, m inverse.Models, w inverse.Wish) (Design, inverse.Found) {
	const markedly, share = 3, 0.05 // times the misfit without limits, and of the misfit at rest
	found := m.Match(team, rng, w)
	best := Design{
		X: found.X, Mean: found.Mean, Deviation: found.Deviation, Probability: found.Probability, Misfit: found.Misfit,
	}
	switch {
	case !best.Likely() && !found.Confident:
		best.Warnings = []string{"no design is likely to meet the limits and to give a result; this is the nearest"}
	case !found.Confident:
		best.Warnings = []string{
			fmt.Sprintf("no design meets the limits with a confidence of %.4g; this one does with "+
				"%.4g", w.Confidence, best.Probability),
		}
	case found.Limited && found.Least > share*found.AtRest:
		if free := m.Match(team, rng, w.Unlimited(m.Settings)); found.Least > markedly*free.Least {
			best.Warnings = []string{fmt.Sprintf("the limits put the target out of reach: the misfit is %.3g, and it "+
				"would be %.3g without them", found.Least, free.Least)}
		}
	}
	return best, found
}
