// Package boundary infers the surface between two labelled sets of points, with its uncertainty.
//
// The surface is a plane, a quadric or a free curve, in some of the inputs. Each such family gives
// the labels a probability, so a simple surface is preferred for as long as it fits.
package boundary

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/tuning"
)

// Boundary is the posterior over surfaces. The side labelled true is where the field is positive.
type Boundary struct {
	// LogEvidence is the log probability of the labels, or of their opposites.
	LogEvidence float64

	x        linalg.Matrix
	side     []bool
	families []family // likeliest first
}

type family struct {
	basis
	posterior
	noise   float64
	logOdds float64 // prior times evidence
}

// The noise on the field: next to none, or enough to forgive labels that no surface separates.
const (
	sharp   = 1e-4
	blurred = 0.15
	random  = 1.5
)

// logNoisePrior is the prior of any noise but the least.
const logNoisePrior = -3.0

// logShapePrior is the prior of each shape.
var logShapePrior = [...]float64{
	plane: math.Log(0.5), quadric: math.Log(0.25), curved: math.Log(0.15), wiggly: math.Log(0.1),
}

// maxCurved is the most inputs in which a few waves can stand in for a GP.
const maxCurved = 3

// Fit returns the posterior given the side of each row of x. Families whose log evidence is far
// below least are not pursued, so the result's may be −Inf.
//
// A surface pays for each row that it leaves on the wrong side, since the other region's GP would then answer for that
// run. Otherwise high and low results, however mingled, could pass for two regions.
func Fit(team *work.Team, x linalg.Matrix, side []bool, least float64) *Boundary {
	const misplacedCost = 5 // nats
	return fit(team, x, side, least, misplacedCost)
}

// FitNoisy returns the posterior given labels that may be partly random.
func FitNoisy(team *work.Team, x linalg.Matrix, side []bool) *Boundary {
	return fit(team, x, side, math.Inf(-1), 0)
}

func fit(team *work.Team, x linalg.Matrix, side []bool, least, misplacedCost float64) *Boundary {
	b := &Boundary{x: x, side: side, LogEvidence: math.Inf(-1)}
	d := x.Cols
	ranked := []int{0}
	if d > 1 {
		ranked = b.rankInputs(team)
	}
	try := func(count int, s shape, noise, logPrior float64) bool {
		logPrior += logShapePrior[s] + logSubsetPrior(count, d) + math.Ln2
		f := b.fitFamily(team, newBasis(slices.Sorted(slices.Values(ranked[:count])), s), noise,
			max(least, b.LogEvidence)-logPrior)
		f.logOdds += logPrior
		if math.IsInf(f.logOdds, -1) {
			return false
		}
		for _, margin := range b.constraints(f.basis).Apply(f.mean) {
			if margin <= 0 {
				f.logOdds -= misplacedCost
			}
		}
		b.families = append(b.families, f)
		b.LogEvidence = floats.LogSumExp([]float64{b.LogEvidence, f.logOdds})
		return f.logOdds > b.LogEvidence-2
	}
	// Add inputs until that stops helping.
	for count := 1; count <= d; count = nextCount(count, d) {
		found := !math.IsInf(b.LogEvidence, -1)
		helped := try(count, plane, sharp, 0)
		helped = try(count, quadric, sharp, 0) || helped
		if found && !helped {
			break
		}
	}
	for count := min(2, d); count <= min(maxCurved, d) && tuning.Curves.On(); count++ {
		if len(b.families) == 0 || len(b.best().inputs) == count {
			try(count, curved, sharp, 0)
			try(count, wiggly, sharp, 0)
		}
	}
	if b.LogEvidence < -0.4*float64(x.Rows) || len(side) > 200 {
		try(d, quadric, blurred, logNoisePrior)
		try(min(maxCurved, d), wiggly, blurred, logNoisePrior)
		try(1, plane, random, logNoisePrior)
	}
	slices.SortStableFunc(b.families, func(f, g family) int { return cmp.Compare(g.logOdds, f.logOdds) })
	return b
}

func (b *Boundary) best() family {
	return slices.MaxFunc(b.families, func(f, g family) int { return cmp.Compare(f.logOdds, g.logOdds) })
}

// Flat reports whether the likeliest surface is a plane.
func (b *Boundary) Flat() bool { return b.families[0].shape == plane && b.families[0].noise == sharp }

// Free reports whether the likeliest surface is neither a plane nor a quadric.
func (b *Boundary) Free() bool { return b.families[0].shape >= curved || b.families[0].noise != sharp }

// nextCount steps through 1, 2, 3, 4, 6, 9, … and ends on d.
func nextCount(count, d int) int {
	if count == d {
		return d + 1
	}
	return min(max(count+1, count*3/2), d)
}

// logSubsetPrior gives a subset of k of the d inputs the prior 1/(k·(k+1)·C(d, k)), with the remainder on all d.
func logSubsetPrior(k, d int) float64 {
	if k == d {
		return -math.Log(float64(d))
	}
	return -math.Log(float64(k*(k+1))) - combin.LogGeneralizedBinomial(float64(d), float64(k))
}

func (b *Boundary) fitFamily(team *work.Team, basis basis, noise, least float64) family {
	p := propagate(team, b.constraints(basis), noise, max(least, -float64(len(b.side))-10))
	return family{basis: basis, posterior: p, noise: noise, logOdds: p.logEvidence}
}

// constraints returns the features of each point, negated on the false side.
func (b *Boundary) constraints(basis basis) linalg.Matrix {
	a := basis.features(b.x)
	for i, positive := range b.side {
		if !positive {
			floats.Scale(-1, a.Row(i))
		}
	}
	return a
}

// smooth fits one forgiving quadric in all inputs.
func (b *Boundary) smooth(team *work.Team) family {
	basis := newBasis(linalg.Indices(b.x.Cols), quadric)
	return family{basis: basis, posterior: propagate(team, b.constraints(basis), blurred, math.Inf(-1))}
}

// rankInputs orders the inputs by how much a quadric in all of them uses each.
func (b *Boundary) rankInputs(team *work.Team) []int {
	d, w := b.x.Cols, b.smooth(team).mean
	ranked := linalg.Indices(d)
	if w != nil {
		use := func(j int) float64 { return math.Hypot(w[1+j], 0.7*w[1+d+j]) }
		slices.SortStableFunc(ranked, func(i, j int) int { return cmp.Compare(use(j), use(i)) })
	}
	return ranked
}

// Discriminant returns, at the rows of x, a smooth field that is positive on the true side as far as a quadric can be.
func Discriminant(team *work.Team, x linalg.Matrix, side []bool) []float64 {
	f := (&Boundary{x: x, side: side}).smooth(team)
	if f.mean == nil {
		return make([]float64, x.Rows)
	}
	return f.features(x).Apply(f.mean)
}

// Probability returns the chance that each row of x lies on the true side.
func (b *Boundary) Probability(team *work.Team, x linalg.Matrix) []float64 {
	chance := make([]float64, x.Rows)
	team.Tiles(x.Rows, 1024, func(lo, hi int) {
		for _, f := range b.families {
			weight := math.Exp(f.logOdds - b.LogEvidence)
			if weight < 1e-3 {
				break
			}
			features, spread := f.features(x.Slice(lo, hi)), make([]float64, len(f.mean))
			for i, mean := range features.Apply(f.mean) {
				f.covariance.ApplyTo(spread, features.Row(i))
				variance := max(floats.Dot(spread, features.Row(i)), 0) + f.noise*f.noise
				chance[lo+i] += weight * distuv.UnitNormal.CDF(mean/math.Sqrt(variance))
			}
		}
	})
	return chance
}
