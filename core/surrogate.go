package core

import (
	"cmp"
	"math"
	"slices"

	"libpalc/internal/gp"
	"libpalc/internal/partition"
	"libpalc/internal/surrogate"
	"libpalc/internal/work"
)

var nan = math.NaN()

// fitted is the latest fit, with what it was fitted to.
type fitted struct {
	config      *config
	edits, runs int
	fitter      surrogate.Fitter
	fit         *surrogate.Fit
}

// fit returns the surrogate of the job's observations, reusing what it can of the last one.
func (j *job) fit() *surrogate.Fit {
	f := &j.fitted
	if f.config == nil {
		f.fitter.Memory = surrogate.Decode(j.memory)
	}
	if f.config != j.config || f.edits != j.edits {
		*f = fitted{config: j.config, edits: j.edits, fitter: surrogate.Fitter{Settings: j.modelSettings(), Memory: f.fitter.Memory}}
	}
	if f.fit == nil || f.runs != len(j.observed) {
		given := slices.IndexFunc(j.observed, func(r run) bool { return r.Learnt })
		if given < 0 {
			given = len(j.observed)
		}
		f.fit = nil
		f.fit, f.runs = f.fitter.Fit(j.crew, surrogate.Runs{X: j.unitOf(j.observed), Y: outputs(j.observed), Given: given}), len(j.observed)
	}
	return f.fit
}

func (j *job) modelSettings() surrogate.Settings {
	c, bench := j.config, j.workbench
	settings := surrogate.Settings{Families: c.families(), Log: c.logOutput(), Effort: option(c.options, "effort", 1.0), Seed: c.seed, Given: c.given()}
	if c.partition() == "auto" {
		return settings
	}
	settings.Regions = func(pool *work.Pool, data gp.Data) partition.Labeller {
		regions := cmp.Or(c.count("n_regions"), 2)
		switch c.partition() {
		case "function":
			return bench.askUser
		case "labels":
			return partition.FromLabels(pool, c.space.toUnit(c.array("partition_points")), wholeNumbers(c.vector("partition_labels")))
		case "gradient":
			return partition.BySlope(pool, c.random(forPartition, 0), data, regions)
		case "cluster":
			return partition.ByCluster(pool, c.random(forPartition, 0), data, regions)
		}
		return partition.Whole
	}
	return settings
}

// given returns the user's hyperparameters, or nil.
func (c *config) given() *surrogate.Hyperparameters {
	if !c.hyperparametersFixed() {
		return nil
	}
	given := &surrogate.Hyperparameters{Variance: option(c.options, "variance", 1.0), Noise: option(c.options, "noise_variance", 0.0)}
	for j, a := range c.space {
		given.Lengths = append(given.Lengths, c.vector("lengths")[j%len(c.vector("lengths"))]/a.width())
	}
	if mean, ok := c.options["mean"].(float64); ok {
		given.Mean = &mean
	}
	return given
}
