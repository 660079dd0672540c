package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/boundary"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/space"
)

// zone is where runs succeed, as far as the failures tell. Without any, that is everywhere.
type zone struct {
	edge *boundary.Boundary
	// placed is the probability that failure depends on the point at all, and does not strike at random.
	placed float64
}

// diverged returns the failed runs whose points may be to blame.
func diverged(l *ledger.Ledger) []ledger.Run {
	return slices.DeleteFunc(slices.Clone(l.Failed), func(r ledger.Run) bool { return r.Losses >= ledger.MaxLosses })
}

func newZone(team *work.Team, s space.Space, l *ledger.Ledger) zone {
	const mostPoints, logPriorRandom = 1000, -1
	diverged := diverged(l)
	if len(diverged) == 0 || len(l.Observed) == 0 {
		return zone{}
	}
	runs := slices.Concat(l.Observed[max(len(l.Observed)-mostPoints, 0):], diverged[max(len(diverged)-mostPoints, 0):])
	worked := make([]bool, len(runs))
	for i, r := range runs {
		worked[i] = r.Y != nil
	}
	edge, failures := boundary.FitNoisy(team, s.ToUnit(ledger.Points(runs, len(s))), worked),
		min(len(diverged), mostPoints)
	atRandom := mathext.Lbeta(float64(failures+1), float64(len(runs)-failures+1))
	return zone{edge: edge, placed: 1 / (1 + math.Exp(atRandom+logPriorRandom-edge.LogEvidence))}
}

// chance returns the probability that each row of x is in the zone, or nil if nothing is known.
func (z zone) chance(team *work.Team, x linalg.Matrix) []float64 {
	if z.placed == 0 {
		return nil
	}
	chance := z.edge.Probability(team, x)
	floats.Scale(z.placed, chance)
	floats.AddConst(1-z.placed, chance)
	return chance
}

// Failure returns a function that gives the probability that a run fails, at each row of u.
func (v View) Failure(team *work.Team) func(u linalg.Matrix) []float64 {
	z, failures := newZone(team, v.Settings.Space, v.Ledger), float64(len(diverged(v.Ledger)))
	atRandom := failures / (failures + float64(len(v.Ledger.Observed)) + 1)
	return func(u linalg.Matrix) []float64 {
		failure := linalg.Filled(u.Rows, (1-z.placed)*atRandom)
		for i, chance := range z.chance(team, u) {
			failure[i] = max(0, min(failure[i]+1-chance, 1))
		}
		return failure
	}
}
