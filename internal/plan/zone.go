package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"libpalc/internal/boundary"
	"libpalc/internal/ledger"
	"libpalc/internal/linalg"
	"libpalc/internal/space"
	"libpalc/internal/work"
)

// zone is where runs succeed, as far as the failures tell. Without any, that is everywhere.
type zone struct {
	edge *boundary.Boundary
	// placed is the probability that failure depends on the point at all, and does not strike at random.
	placed float64
}

func newZone(pool *work.Pool, s space.Space, l *ledger.Ledger) zone {
	const mostPoints, logPriorRandom = 1000, -1
	diverged := slices.DeleteFunc(slices.Clone(l.Failed), func(r ledger.Run) bool { return r.Losses >= ledger.MaxLosses })
	if len(diverged) == 0 || len(l.Observed) == 0 {
		return zone{}
	}
	runs := slices.Concat(l.Observed[max(len(l.Observed)-mostPoints, 0):], diverged[max(len(diverged)-mostPoints, 0):])
	worked := make([]bool, len(runs))
	for i, r := range runs {
		worked[i] = r.Y != nil
	}
	edge, failures := boundary.Fit(pool, s.ToUnit(ledger.Points(runs, len(s))), worked, math.Inf(-1)), min(len(diverged), mostPoints)
	atRandom := mathext.Lbeta(float64(failures+1), float64(len(runs)-failures+1))
	return zone{edge: edge, placed: 1 / (1 + math.Exp(atRandom+logPriorRandom-edge.LogEvidence))}
}

// chance returns the probability that each row of x is in the zone, or nil if nothing is known.
func (z zone) chance(pool *work.Pool, x linalg.Matrix) []float64 {
	if z.placed == 0 {
		return nil
	}
	chance := z.edge.Probability(pool, x)
	floats.Scale(z.placed, chance)
	floats.AddConst(1-z.placed, chance)
	return chance
}
