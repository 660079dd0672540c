package core

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/gp"
	"libpalc/internal/kernel"
	"libpalc/internal/linalg"
	"libpalc/internal/partition"
	"libpalc/internal/tune"
)

var nan = math.NaN()

// surrogate is the latest fit, with what it was fitted to.
type surrogate struct {
	key       structureKey
	structure partition.Structure
	scale     outputScale

	model    partition.Model
	observed int
	heldOut  *Array // the model's leave-one-out predictions, once computed
}

type structureKey struct {
	config        *config
	edits, anchor int
}

// outputScale maps the response to the model's: y ↦ (y − centre)/spread, after the logarithm if there is one.
type outputScale struct {
	log            bool
	centre, spread float64
	leastVariance  float64
}

func (s outputScale) value(standard float64) float64 {
	if s.log {
		return math.Exp(max(-700, min(s.centre+s.spread*standard, 700)))
	}
	return s.centre + s.spread*standard
}

// deviation returns the standard deviation of the response, which is lognormal if it is log scaled.
func (s outputScale) deviation(mean, variance float64) float64 {
	if s.log {
		v := s.spread * s.spread * variance
		return min(s.value(mean)*math.Exp(v/2)*math.Sqrt(math.Expm1(v)), math.MaxFloat64)
	}
	return s.spread * math.Sqrt(variance)
}

func (c *config) newOutputScale(y []float64) outputScale {
	s := outputScale{log: c.logOutput(), spread: 1, leastVariance: 1e-8}
	sorted := slices.Sorted(slices.Values(y))
	if n := len(y); n > 0 {
		s.centre = (sorted[(n-1)/2] + sorted[n/2]) / 2
		s.spread = cmp.Or(math.Abs(s.centre), 1)
		if span := sorted[n-1] - sorted[0]; span > 1e-290 {
			for i := range sorted {
				sorted[i] = (sorted[i] - s.centre) / span
			}
			deviation := stat.StdDev(sorted, nil)
			// A wild outlier inflates the deviation. The floor follows the bulk.
			bulk := cmp.Or(min(1, (sorted[n-1-n/8]-sorted[n/8])/deviation), 1)
			s.spread, s.leastVariance = span*deviation, s.leastVariance*max(bulk*bulk, 1e-60)
		}
	}
	if c.hyperparametersFixed() {
		s.spread = math.Sqrt(option(c.options, "variance", 1.0))
	}
	return s
}

// anchor returns how many of n observations the structure is estimated from: all of a few, and
// then it is renewed each time they grow by 3 to 6%. The rest extend it in O(n²) each.
func anchor(n int) int {
	if n <= tune.I("every", 96) {
		return n
	}
	step := 1 << max(bits.Len(uint(n))-tune.I("bits", 5), 0)
	return n / step * step
}

// fit returns the surrogate of the job's observations, reusing what it can of the last one.
func (j *job) fit() *surrogate {
	n, s := len(j.observed), j.surrogate
	if s.model != nil && s.key.config == j.config && s.key.edits == j.edits && s.observed == n {
		return &j.surrogate
	}
	y := outputs(j.observed)
	for i := 0; i < n && j.logOutput(); i++ {
		y[i] = math.Log(y[i])
	}
	key := structureKey{config: j.config, edits: j.edits, anchor: anchor(n)}
	scale := j.newOutputScale(y[:key.anchor])
	offScale := func(y float64) bool { return math.Abs(y-scale.centre) > 100*scale.spread }
	if !j.hyperparametersFixed() && slices.ContainsFunc(y[key.anchor:], offScale) {
		key.anchor, scale = n, j.newOutputScale(y)
	}
	floats.AddConst(-scale.centre, y)
	floats.Scale(1/scale.spread, y)
	data := gp.Data{X: j.unitOf(j.observed), Y: y, LeastVariance: scale.leastVariance}
	if s.key != key {
		j.surrogate, s = surrogate{}, surrogate{key: key, scale: scale}
		must(reserve(j.matricesNeeded()*n*n, "the fit"))
		s.structure = j.estimate(data.Take(linalg.Indices(key.anchor)), scale)
	}
	s.model, s.observed, s.heldOut = s.structure.Model(j.crew, data), n, nil
	j.surrogate = s
	return &j.surrogate
}

// matricesNeeded bounds the n×n matrices that a fit holds at once, garbage included.
func (c *config) matricesNeeded() int {
	if c.hyperparametersFixed() {
		return 3
	}
	return 8
}

func (j *job) estimate(data gp.Data, scale outputScale) partition.Structure {
	settings := partition.Settings{Families: j.families(), Seed: j.seed}
	labeller, regions := partition.Whole, cmp.Or(j.count("n_regions"), 2)
	switch j.partition() {
	case "auto":
		return partition.Auto(j.crew, data, settings)
	case "function":
		labeller = j.workbench.askUser
	case "labels":
		labeller = partition.FromLabels(j.crew, j.unit(j.array("partition_points")), wholeNumbers(j.vector("partition_labels")))
	case "gradient":
		labeller = partition.BySlope(j.crew, j.random(forPartition, 0), data, regions)
	case "cluster":
		labeller = partition.ByCluster(j.crew, j.random(forPartition, 0), data, regions)
	}
	return partition.Fixed(j.crew, data, settings, labeller, j.given(scale))
}

// given returns the user's hyperparameters in the model's units, or nil.
func (c *config) given(scale outputScale) *partition.Given {
	if !c.hyperparametersFixed() {
		return nil
	}
	d, lengths := len(c.space), c.vector("lengths")
	params := make([]float64, d)
	for j, a := range c.space {
		params[j] = kernel.LengthPrior(d).Whiten(max(lengths[j%len(lengths)]/a.width(), 1e-50))
	}
	k := kernel.Kernel{Family: c.families()[0], Terms: []kernel.Term{kernel.Base{Centre: linalg.Filled(d, 0.5)}}}
	noise := min(option(c.options, "noise_variance", 0.0)/option(c.options, "variance", 1.0), 1e100)
	given := &partition.Given{Hyper: gp.NewHyper(k, params, noise), Known: gp.Known{Variance: 1}}
	if mean, ok := c.options["mean"].(float64); ok {
		given.Known.Mean = new((mean - scale.centre) / scale.spread)
	}
	return given
}
