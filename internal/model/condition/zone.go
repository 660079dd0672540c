package condition

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/boundary"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
)

// Zone is where something holds that a run only affirms or denies, such as that the solver converges.
type Zone struct {
	edge       *boundary.Boundary
	neighbours neighbours
	// irregular is the probability that the neighbours describe it, and not the edge, if it depends on the point.
	irregular float64
	// placed is the probability that it depends on the point at all. Otherwise runs miss it at the rate atRandom.
	placed, atRandom float64
	// logPlaced and logRandom are the evidence of each.
	logPlaced, logRandom float64
	// safest is the chance at the run that lies deepest inside. What is missed there is not the point's fault.
	safest float64
	// known has the points of the runs, and whether all at each were inside.
	known map[string]bool
}

// NewZone returns the zone that some of the rows of x are inside.
func NewZone(team *work.Team, x linalg.Matrix, inside []bool) *Zone {
	const mostEach, logPriorIrregular = 1000, -2 // the first counts the latest runs on each side
	z := &Zone{placed: 1, safest: 1, known: map[string]bool{}}
	var rows []int
	counts := map[bool]int{}
	for i, own := range slices.Backward(inside) {
		cell := design.Cell(x.Row(i))
		other, repeated := z.known[cell]
		z.known[cell] = own && (other || !repeated)
		counts[own]++
		if counts[own] <= mostEach {
			rows = append(rows, i)
		}
	}
	slices.Reverse(rows)
	z.neighbours = neighbours{x.Take(rows), linalg.Pick(inside, rows)}
	z.edge = boundary.FitNoisy(team, z.neighbours.x, z.neighbours.inside)
	n, outside := float64(len(rows)), float64(min(counts[false], mostEach))
	z.atRandom = outside / (n + 1)
	z.logRandom = mathext.Lbeta(outside+1, n-outside+1)
	logIrregular := logPriorIrregular + z.logRandom + z.neighbours.logGain((n-outside+1)/(n+2))
	z.logPlaced = floats.LogSumExp([]float64{z.edge.LogEvidence, logIrregular})
	z.irregular = math.Exp(logIrregular - z.logPlaced)
	if counts[true] == 0 { // so that no point is likely to be inside
		z.safest = 2
	}
	return z
}

// newResultZone returns the zone where runs give a result. Some must have, and some not. The point need not be to
// blame: results may be lost at random, or the first runs may date from before an output was recorded.
func newResultZone(team *work.Team, x linalg.Matrix, gave []bool, inOrder bool) *Zone {
	const logPriorRandom, logPriorLate = -1.5, -3
	z := NewZone(team, x, gave)
	for _, run := range array.Where(gave) { // a point that has given a result once is not to blame
		z.known[design.Cell(x.Row(run))] = true
	}
	logOdds := []float64{z.logPlaced, logPriorRandom + z.logRandom}
	if inOrder && !slices.Contains(gave[slices.Index(gave, true):], false) {
		logOdds = append(logOdds, logPriorLate-math.Log(float64(len(gave)*(len(array.Where(gave))+1))))
	}
	total := floats.LogSumExp(logOdds)
	z.placed = math.Exp(logOdds[0] - total)
	z.atRandom *= math.Exp(logOdds[1] - total)
	z.safest = floats.Max(z.inside(team, x.Take(array.Where(gave))))
	return z
}

// inside returns the probability that each row of x is inside, or that the point is not to blame.
func (z *Zone) inside(team *work.Team, x linalg.Matrix) []float64 {
	chance := z.edge.Probability(team, x)
	if z.irregular > 1e-3 {
		floats.Scale(1-z.irregular, chance)
		floats.AddScaled(chance, z.irregular, z.neighbours.chance(team, x))
	}
	floats.Scale(z.placed, chance)
	floats.AddConst(1-z.placed, chance)
	return chance
}

// Missing returns the probability that a run at each row of x gives no result, whether or not the point is to blame.
func (z *Zone) Missing(team *work.Team, x linalg.Matrix) []float64 {
	missing := z.inside(team, x)
	for i, chance := range missing {
		missing[i] = max(0, min(z.atRandom+1-chance, 1))
	}
	return missing
}

func (z *Zone) chance(team *work.Team, x linalg.Matrix) []float64 {
	chance := z.inside(team, x)
	for i := range chance {
		chance[i] = min(chance[i]/z.safest, 1)
		switch inside, isRun := z.known[design.Cell(x.Row(i))]; {
		case inside:
			chance[i] = 1
		case isRun:
			chance[i] = 1 - z.placed
		}
	}
	return chance
}

// fromChance returns the standing with the margins that a normal distribution would need to give some chances.
func fromChance(chance []float64) Standing {
	const deviation, least = 0.1, 1e-12 // the first is a typical one on the model's scale
	s := Standing{Chance: chance, Deviation: linalg.Filled(len(chance), deviation)}
	for _, p := range chance {
		s.Margin = append(s.Margin, deviation*distuv.UnitNormal.Quantile(max(least, min(p, 1-least))))
	}
	return s
}

// At implements Condition.
func (z *Zone) At(team *work.Team, x linalg.Matrix) Standing { return fromChance(z.chance(team, x)) }

// Margins implements Condition.
func (z *Zone) Margins(team *work.Team, x linalg.Matrix) []float64 { return z.At(team, x).Margin }

// Draw implements Condition. Each draw is one surface.
func (z *Zone) Draw(team *work.Team, rng *rand.Rand, x linalg.Matrix, draws int) linalg.Matrix {
	outside := linalg.New(draws, x.Rows)
	var sides []uint64
	shares := z.neighbours.chance(team, x)
	for draw := range draws {
		member := draw % mixture.MaxMembers
		if member == 0 {
			sides = z.edge.Sample(team, rng, math.MaxUint64).Sides(team, x)
		}
		if rng.Float64() >= z.placed {
			continue
		}
		irregular, bar := rng.Float64() < z.irregular, rng.Float64()
		for i, members := range sides {
			if (irregular && shares[i] < bar) || (!irregular && members>>member&1 == 0) {
				outside.Row(draw)[i] = 1
			}
		}
	}
	return outside
}
