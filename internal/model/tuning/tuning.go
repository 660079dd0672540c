// Package tuning gathers the constants that decide what the default model predicts, and a switch for each of its
// rules. "make ablate" varies them, and docs/method.md says what each part buys. Priors stay beside their kernels.
package tuning

import "slices"

// Tuning is one setting of the default model.
type Tuning struct {
	// Off names the parts that are switched off.
	Off []Part

	// Fading is the weight that an expert's score keeps from one run to the next, and FastFading that of its recent
	// score.
	Fading, FastFading float64
	// MostLoss is the most log density, in nats, that one result can cost an expert against the best.
	MostLoss float64
	// Sharpness turns an expert's mean score into log odds.
	Sharpness float64
	// LuckyLead is the recent lead, in nats, that can be luck. Any more counts in full.
	LuckyLead float64
	// PriorCount is the weight, in results, of the belief that the experts are equal and their variances right.
	PriorCount float64
	// LeastWeight is the weight below which an expert is left out: a poor one spoils the rest even with a small share.
	LeastWeight float64
	// The experts' log prior odds against the trees.
	NetworkPrior, PlainPrior float64
	// MostMisfit is the most that one result's squared error, over its variance, adds to the calibration.
	MostMisfit float64
	// CheapWidening is the share by which variances are at first taken to be too small, if nearly all runs are cheap.
	CheapWidening float64

	// The gradients of the likelihood that the network's sampler takes for each new run, and at most at once.
	GradientsPerRun, MostGradients float64
	// Draws is the most draws of the network that predict, and DrawRows the most rows that they hold in all.
	Draws, DrawRows int

	// StepsPerRun is how many each coordinate network takes for a new run, and MostSteps at once.
	StepsPerRun, MostSteps int
	// FieldSharpness is how many numbers one run of a field counts as, in weighing the coordinate networks.
	FieldSharpness float64
	// These shape a field's bands; see package field. NetworkSpread is the factor on the networks' disagreement, and
	// NetworkErrors that on their errors when a run is left out. MostFieldMisfit is as MostMisfit.
	NetworkSpread, NetworkErrors, Flattening, MostFieldMisfit float64
	// A field's variance is at least 1 + OptimismPerInput·inputs times what the runs left out show, up to MostOptimism.
	OptimismPerInput, MostOptimism float64

	// A member is wild if it leaves the results' range by more than WildMargin ranges plus WildContrast times
	// what a typical member does.
	WildMargin, WildContrast float64

	// Targets is how many reference points the score of a candidate is summed over, and TargetsPerInput how many more.
	Targets, TargetsPerInput int
	// Rounds is how often the best candidates are refined.
	Rounds int
}

// Default is the model that users get. Only a library built with the tag "ablate" changes it, once, as it loads.
var Default = Tuning{
	Fading:           0.96,
	FastFading:       0.7,
	MostLoss:         3,
	Sharpness:        4,
	LuckyLead:        3,
	PriorCount:       4,
	LeastWeight:      0.04,
	NetworkPrior:     0.5,
	PlainPrior:       -3.5,
	MostMisfit:       16,
	CheapWidening:    4,
	GradientsPerRun:  800,
	MostGradients:    4000,
	Draws:            12,
	DrawRows:         1200,
	StepsPerRun:      60,
	MostSteps:        2800,
	FieldSharpness:   2,
	NetworkSpread:    2,
	NetworkErrors:    0.3,
	Flattening:       0.4,
	MostFieldMisfit:  8,
	OptimismPerInput: 0.15,
	MostOptimism:     2.5,
	WildMargin:       0.5,
	WildContrast:     3,
	Targets:          256,
	TargetsPerInput:  32,
	Rounds:           2,
}

// Part is a rule or a kind of GP.
type Part string

// The parts. An expert's name is one too.
const (
	Splits      Part = "splits"      // trees with more than one leaf
	Regrouping  Part = "regrouping"  // a tree's regions, reached in another order
	Mutation    Part = "mutation"    // the local search for a cut
	Relabelling Part = "relabelling" // moving runs to the side that predicts them better
	Refitting   Part = "refitting"   // of the trees' hyperparameters between searches
	Curves      Part = "curves"      // boundaries that are neither planes nor quadrics
	Ridges      Part = "ridges"      // GPs along oblique directions
	Gates       Part = "gates"       // GPs with a term that switches on
	Residuals   Part = "residuals"   // GPs with a small second term
	Laplace     Part = "laplace"     // the evidence with the hyperparameters integrated out
	Inflation   Part = "inflation"   // of a GP's variance, for its fitted hyperparameters
	Restarts    Part = "restarts"    // of chains that are stuck
	Spikes      Part = "spikes"      // setting aside results that their neighbours contradict
	Gaps        Part = "gaps"        // drawing in far results
	Floor       Part = "floor"       // under results that are plainly positive
	Taming      Part = "taming"      // leaving out wild members
	Widening    Part = "widening"    // of variances that have been too small
	Distance    Part = "distance"    // the variance added far from every run
	Probes      Part = "probes"      // runs in the largest gaps
	Centre      Part = "centre"      // a run at the centre of many inputs
	Latest      Part = "latest"      // keeping away from the latest runs
	Seeds       Part = "seeds"       // candidates that start apart from the targets
)

// On reports whether a part is in use.
func (p Part) On() bool { return !slices.Contains(Default.Off, p) }
