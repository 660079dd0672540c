package core

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"libpalc/internal/boundary"
	"libpalc/internal/linalg"
	"libpalc/internal/work"
)

// zone is where runs succeed, as far as the failures tell. Without any, that is everywhere.
type zone struct {
	edge *boundary.Boundary
	// placed is the probability that failure depends on the point at all, and does not strike at random.
	placed float64
}

func (j *job) workingZone() zone {
	const mostPoints, logPriorRandom = 1000, -1
	diverged := slices.DeleteFunc(slices.Clone(j.failed), func(r run) bool { return r.Losses >= maxLosses })
	if len(diverged) == 0 || len(j.observed) == 0 {
		return zone{}
	}
	runs := slices.Concat(j.observed[max(len(j.observed)-mostPoints, 0):], diverged[max(len(diverged)-mostPoints, 0):])
	worked := make([]bool, len(runs))
	for i, r := range runs {
		worked[i] = r.Y != nil
	}
	edge, failures := boundary.Fit(j.crew, j.unitOf(runs), worked, math.Inf(-1)), min(len(diverged), mostPoints)
	atRandom := mathext.Lbeta(float64(failures+1), float64(len(runs)-failures+1))
	return zone{edge: edge, placed: 1 / (1 + math.Exp(atRandom+logPriorRandom-edge.LogEvidence))}
}

// chance returns the probability that each row of x is in the zone, or nil if nothing is known.
func (z zone) chance(crew *work.Pool, x linalg.Matrix) []float64 {
	if z.placed == 0 {
		return nil
	}
	chance := z.edge.Probability(crew, x)
	floats.Scale(z.placed, chance)
	floats.AddConst(1-z.placed, chance)
	return chance
}
