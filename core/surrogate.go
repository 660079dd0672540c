package core

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/gp"
	"libpalc/internal/kernel"
	"libpalc/internal/linalg"
	"libpalc/internal/partition"
)

var nan = math.NaN()

// surrogate is the latest fit, with what it was fitted to.
type surrogate struct {
	config     *config
	edits      int
	structures map[int]partition.Structure // by anchor: the latest, and the one that it grew from

	model   partition.Model
	scale   outputScale
	rows    []int  // the model's row for each observation
	heldOut *Array // its leave-one-out predictions, once computed
}

// sample is what the model is fitted to: points in the unit cube, and responses after any logarithm.
type sample struct {
	x    linalg.Matrix
	y    []float64
	rows []int // of each observation
	// given counts the rows that came before the first that the model chose.
	given int
}

// standardised returns the first n rows.
func (s sample) standardised(n int, scale outputScale) gp.Data {
	y := slices.Clone(s.y[:n])
	floats.AddConst(-scale.centre, y)
	floats.Scale(1/scale.spread, y)
	return gp.Data{X: s.x.Slice(0, n), Y: y, LeastVariance: scale.leastVariance}
}

// anchor returns how many of n observations the structure is estimated from: all of a few, and then it
// is renewed each time they grow by 6 to 12%. The rest are added to it, which costs far less.
func (c *config) anchor(n int) int {
	if n <= 16 || (n <= 128 && c.partition() != "auto") {
		return n
	}
	step := 1 << (bits.Len(uint(n)) - 4)
	return n / step * step
}

// fit returns the surrogate of the job's observations, reusing what it can of the last one.
func (j *job) fit() *surrogate {
	f := &j.surrogate
	if f.config != j.config || f.edits != j.edits {
		*f = surrogate{config: j.config, edits: j.edits, structures: map[int]partition.Structure{}}
	}
	if f.model != nil && len(f.rows) == len(j.observed) {
		return f
	}
	s := j.sample()
	n, anchor := len(s.y), j.anchor(len(s.y))
	scale := j.newOutputScale(s.y[:anchor])
	offScale := func(y float64) bool { return math.Abs(y-scale.centre) > 100*scale.spread }
	if !j.hyperparametersFixed() && slices.ContainsFunc(s.y[anchor:], offScale) {
		anchor, scale = n, j.newOutputScale(s.y)
	}
	f.model = nil
	must(reserve(n*n, "the fit")) // for a factor that outgrows its room
	model := j.structure(s, anchor).Model(j.crew, s.standardised(n, scale))
	f.model, f.scale, f.rows, f.heldOut = model, scale, s.rows, nil
	return f
}

// structure returns the partitions and hyperparameters of the first n rows. Once the study is choosing
// its own runs, each search builds on the one before, so a loaded study goes through them all again.
func (j *job) structure(s sample, n int) partition.Structure {
	const fewest = 12
	kept := j.surrogate.structures
	if kept[n] == nil {
		var earlier partition.Structure
		before := j.anchor(min(n-1, partition.MemoryLimit))
		if j.partition() == "auto" && before >= max(j.anchor(s.given), fewest) && n > s.given {
			earlier = j.structure(s, before)
		}
		maps.DeleteFunc(kept, func(anchor int, _ partition.Structure) bool { return anchor != before })
		must(reserve(j.matricesNeeded()*n*n, "the fit"))
		scale := j.newOutputScale(s.y[:n])
		kept[n] = j.estimate(s.standardised(n, scale), scale, earlier)
	}
	return kept[n]
}

// sample gathers the observations. Unless hyperparameters are fixed, a run that repeats another's point and
// result shares its row: as a further draw that happened to have no error, it would make the fit far too sure.
func (j *job) sample() (s sample) {
	x, inCell, lowest, highest := j.unitOf(j.observed), map[string][]int{}, math.Inf(1), math.Inf(-1)
	var kept []int
	for i, y := range outputs(j.observed) {
		if j.logOutput() {
			y = math.Log(y)
		}
		key, row := cell(x.Row(i)), len(kept)
		lowest, highest = min(lowest, y), max(highest, y)
		repeated := slices.IndexFunc(inCell[key], func(row int) bool { return math.Abs(s.y[row]-y) <= 1e-6*(highest-lowest) })
		if repeated >= 0 && !j.hyperparametersFixed() {
			row = inCell[key][repeated]
		} else {
			inCell[key], kept, s.y = append(inCell[key], row), append(kept, i), append(s.y, y)
		}
		if s.rows = append(s.rows, row); row == s.given && !j.observed[i].Learnt {
			s.given++
		}
	}
	s.x = x.Take(kept)
	return s
}

// matricesNeeded bounds the n×n matrices that a fit holds at once, garbage included.
func (c *config) matricesNeeded() int {
	if c.hyperparametersFixed() {
		return 3
	}
	return 8
}

func (j *job) estimate(data gp.Data, scale outputScale, earlier partition.Structure) partition.Structure {
	settings := partition.Settings{Families: j.families(), Seed: j.seed}
	labeller, regions := partition.Whole, cmp.Or(j.count("n_regions"), 2)
	switch j.partition() {
	case "auto":
		return partition.Auto(j.crew, data, settings, earlier)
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
