// Package leaf chooses the GP of one region: stationary, rotated, gated or with a residual term.
package leaf

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/tuning"
)

// Leaf is a GP with its hyperparameters at a mode.
type Leaf struct {
	Fit gp.Fit
	// LogEvidence is the fit's at its mode, plus Occam, which integrates over the hyperparameters.
	LogPrior, LogEvidence, Occam float64
}

// LogOdds is the prior times the evidence.
func (l Leaf) LogOdds() float64 { return l.LogPrior + l.LogEvidence }

func sortLeaves(leaves []Leaf) {
	slices.SortStableFunc(leaves, func(a, b Leaf) int { return cmp.Compare(b.LogOdds(), a.LogOdds()) })
}

// Hypotheses are the explanations of a set of observations so far.
type Hypotheses interface {
	// Best returns the likeliest leaf that passes the test, or nil.
	Best(passes func(*Leaf) bool) *Leaf
	// LogEvidence is that of all of them together.
	LogEvidence() float64
	Add(leaves ...Leaf)
}

// Search fits leaves.
type Search struct {
	Team     *work.Team
	Families []kernel.Family // roughest first
}

// How far, in nats, an explanation may lag and still be worked on.
const (
	Near       = 3.0
	Contending = 6.0
)

// The log priors of the single-GP options, against a stationary kernel.
const (
	logPriorRidge      = -1.0 // for each direction
	logPriorRest       = -1.0
	logPriorGate       = -3.0
	logPriorHiddenJump = -1000.0
)

// FitSteps is the most steps of one climb.
const FitSteps = 60

func (s Search) climb(start gp.Hyper, data gp.Data, logPrior, least float64) Leaf {
	return s.Weigh(gp.Maximise(s.Team, start, data, FitSteps), data, logPrior, least)
}

// Weigh makes a leaf of a fit. One that cannot reach least is spared the Hessian, and gets a typical Occam factor.
func (s Search) Weigh(fit gp.Fit, data gp.Data, logPrior, least float64) Leaf {
	occam := -float64(len(fit.Params)) / 2
	fit.Tuned = -occam
	if logPrior+fit.LogPosterior+occam/2 > least && tuning.Laplace.On() {
		occam, fit.Tuned = fit.Occam(s.Team, data)
	}
	if hidesJump(fit.Hyper, data) {
		occam += logPriorHiddenJump
	}
	return Leaf{Fit: fit, LogPrior: logPrior, Occam: occam, LogEvidence: fit.LogPosterior + occam}
}

// eachFamily climbs from start with each family in turn, the later from the earlier's mode.
// A later one is skipped when the earlier falls short of least.
func (s Search) eachFamily(start gp.Hyper, data gp.Data, logPrior, least float64) (options []Leaf) {
	for _, family := range s.Families {
		start.Kernel.Family = family
		o := s.climb(start, data, logPrior, least)
		options = append(options, o)
		if o.LogOdds() < least {
			break
		}
		start = o.Fit.Hyper
	}
	return options
}

func centre(x linalg.Matrix) []float64 {
	mean := make([]float64, x.Cols)
	for i := range x.Rows {
		floats.AddScaled(mean, 1/float64(x.Rows), x.Row(i))
	}
	for j, value := range mean {
		mean[j] = max(0, min(value, 1))
	}
	return mean
}

// Plain returns the stationary GPs of data.
func (s Search) Plain(data gp.Data) []Leaf {
	middle := centre(data.X)
	var starts []gp.Hyper
	for _, length := range []float64{-1.6, -0.8, 0} {
		for _, noise := range []float64{1e-4, 0.1} {
			starts = append(starts, gp.Stationary(s.Families[0], middle, length, noise))
		}
	}
	return s.eachFamily(gp.Likeliest(s.Team, starts, data), data, 0, math.Inf(-1))
}

// IsPlain reports whether a leaf is a stationary GP.
func IsPlain(l *Leaf) bool {
	_, ok := l.Fit.Kernel.Terms[0].(kernel.Base)
	return ok && len(l.Fit.Kernel.Terms) == 1
}

// Refine adds the best GP with a small term for the rest. A GP that almost fits would take that for noise, and be too
// sure.
func (s Search) Refine(n Hypotheses, data gp.Data) {
	const quieter, leastNoise = 30, 1e-9
	from, rest := n.Best(func(*Leaf) bool { return true }), kernel.Rest{Inputs: data.X.Cols}
	noise, k := from.Fit.Noise(data), from.Fit.Kernel
	unexplained := noise.Constant + noise.Proportional
	if unexplained < leastNoise || from.LogOdds() < n.LogEvidence()-Contending ||
		slices.Contains(k.Terms[1:], kernel.Term(rest)) {
		return
	}
	first, _ := k.Terms[0].Size()
	k.Terms = slices.Insert(slices.Clone(k.Terms), 1, kernel.Term(rest))
	params := slices.Insert(slices.Clone(from.Fit.KernelParams()), first, rest.Start(math.Sqrt(unexplained))...)
	n.Add(s.climb(gp.NewHyper(k, params, unexplained/quieter), data, from.LogPrior+logPriorRest,
		n.LogEvidence()-Contending))
}
