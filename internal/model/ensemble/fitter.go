// Package ensemble turns the runs of one output into a fitted model.
//
// A fit is a function of the settings and the runs alone. All that is kept between fits only saves time.
package ensemble

import (
	"math"
	"math/rand/v2"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/expert"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/transform"
)

// Settings say what kind of model is fitted.
type Settings struct {
	// Regions returns the labeller of a fixed partition. Nil means the default model, which finds its own.
	Regions func(team *work.Team, data gp.Data) partition.Labeller
	// Families are the kernels to choose from, roughest first.
	Families []kernel.Family
	// Given is nil, or the user's hyperparameters. It needs Regions.
	Given *Hyperparameters
	// Log means that the results are logarithms.
	Log bool
	// Field is nil for a number.
	Field *FieldSettings
	// Unsplit leaves the partitions out of the default model.
	Unsplit bool
	// Derived means that the output is a number that a field also predicts.
	Derived bool
	// Effort scales the default model's sampling.
	Effort float64
	Seed   uint64
	// Counts is nil, or tells the runs that predictions are about from those of a cheaper solver.
	Counts func(x []float64) bool
}

// Hyperparameters are in the response's units, after any logarithm, with lengths in the unit cube.
type Hyperparameters struct {
	Variance, Noise float64
	Lengths         []float64
	Mean            *float64 // nil to estimate it
}

func (s Settings) search() partition.Settings {
	return partition.Settings{Families: s.Families, Seed: s.Seed}
}

func (s Settings) experts() expert.Settings {
	return expert.Settings{Settings: s.search(), Effort: s.Effort}
}

// The purposes of random numbers, apart from those of the rest of a study.
const (
	forHoldingOut = 17 + iota
	forChecking
	forExperts // and one more for each further expert
)

func (s Settings) random(purpose, step int) *rand.Rand {
	return rand.New(rand.NewPCG(s.Seed, uint64(purpose)<<32|uint64(step)))
}

// Fitter fits one set of runs as it grows. Only one goroutine may use it at a time.
type Fitter struct {
	Settings Settings
	// Memory may come from a fitter with other settings or runs: it is used only if it applies.
	Memory Memory

	fixed       partition.Structure
	fixedAnchor int
	fixedScale  transform.Scale
}

// Fit returns the model of the runs, which begin with those of any earlier call.
func (f *Fitter) Fit(team *work.Team, runs Runs) *Fit {
	s := newSample(runs, f.Settings)
	work.Reserve(len(s.y)*len(s.y), "the fit") // for a factor that outgrows its room
	var fit Fit
	if f.Settings.Regions == nil && s.firstVaried <= len(s.y) && len(s.y) >= fewestStaged {
		fit = *f.fitInStages(team, s)
	} else {
		fit = f.fitFixed(team, s)
	}
	fit.rows = s.rows
	return &fit
}

// fitFixed fits one partition. The default comes here too, while the runs are very few or all the same.
func (f *Fitter) fitFixed(team *work.Team, s sample) Fit {
	const renewedAtEachRun = 128
	settings, n := f.Settings, len(s.y)
	anchor := n
	if n > renewedAtEachRun {
		anchor = max(Anchor(n), s.firstNoisy)
	}
	scale := f.fixedScale
	if f.fixed == nil || f.fixedAnchor != anchor {
		scale = settings.plainScale(team, s, anchor)
	}
	isFar := func(row int) bool { return !s.fits(scale, row) }
	if settings.Given == nil && slices.ContainsFunc(linalg.Indices(n)[anchor:], isFar) {
		anchor, scale = n, settings.plainScale(team, s, n)
	}
	if f.fixed == nil || f.fixedAnchor != anchor {
		f.fixed = nil
		given, labeller := settings.given(scale, s.x.Slice(0, anchor)), partition.Whole
		work.Reserve(matricesNeeded(given == nil)*anchor*anchor, "the fit")
		data := s.standardised(team, anchor, scale)
		if settings.Regions != nil {
			// The paper partitions once, on the opening runs. Later runs crowd, and would draw the regions in after
			// them.
			const fewestToPartition = 8
			opening := min(max(s.given, fewestToPartition), anchor)
			labeller = settings.Regions(team, s.standardised(team, opening, scale))
		}
		f.fixed, f.fixedAnchor = partition.Fixed(team, data, settings.search(), labeller, given), anchor
		f.fixedScale = scale
	}
	data := s.standardised(team, n, scale)
	fit := newFit(f.fixed.Model(team, data), scale, data)
	if settings.Field != nil {
		fit.Field = settings.fieldFit(team, &fit, s, nil).Calibrate(team, settings.priorWidening(data.X))
	}
	return fit
}

// matricesNeeded bounds the n×n matrices that a fit holds at once, garbage included.
func matricesNeeded(estimated bool) int {
	if estimated {
		return 8
	}
	return 3
}

// plainScale returns that of the first n rows, with no far result of a number drawn in.
func (s Settings) plainScale(team *work.Team, rows sample, n int) transform.Scale {
	if s.Field != nil {
		return s.fieldScale(team, rows, n)
	}
	scale := transform.New(rows.y[:n], s.Log, transform.Gaps{})
	if s.Given != nil {
		scale.Spread, scale.Flat = math.Sqrt(s.Given.Variance), false
	}
	return scale
}

// flatHyper returns the guess for results that are the same at every row of x. The more values an input has taken to no
// effect, the longer is its length. Two levels say little, however many runs have had them.
func flatHyper(x linalg.Matrix) gp.Hyper {
	const shortLength, noise, fewLevels = -0.8, 1e-6, 2
	prior := kernel.LengthPrior(x.Cols)
	hyper := gp.Stationary(kernel.Matern32, linalg.Filled(x.Cols, 0.5), 0, noise)
	for j := range x.Cols {
		levels := len(slices.Compact(slices.Sorted(slices.Values(x.Column(j)))))
		hyper.KernelParams()[j] = prior.Whiten(prior.Value(shortLength) * max(float64(levels)/fewLevels, 1))
	}
	return hyper
}

// given returns the hyperparameters that are not to be estimated, in the model's units, or nil.
// Identical results would have them say that the response never varies, so they get a cautious guess.
func (s Settings) given(scale transform.Scale, x linalg.Matrix) *partition.Given {
	const shortest, noisiest = 1e-50, 1e100
	d := x.Cols
	centre := linalg.Filled(d, 0.5)
	switch {
	case s.Given == nil && scale.Flat:
		return &partition.Given{Hyper: flatHyper(x), Known: gp.Known{Variance: 1}}
	case s.Given == nil:
		return nil
	}
	hyper := gp.Stationary(s.Families[0], centre, 0, min(s.Given.Noise/s.Given.Variance, noisiest))
	for j, length := range s.Given.Lengths {
		hyper.KernelParams()[j] = kernel.LengthPrior(d).Whiten(max(length, shortest))
	}
	given := &partition.Given{Hyper: hyper, Known: gp.Known{Variance: 1}}
	if s.Given.Mean != nil {
		given.Known.Mean = new((*s.Given.Mean - scale.Centre) / scale.Spread)
	}
	return given
}
