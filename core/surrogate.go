package core

import (
	"cmp"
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
	key       structureKey
	structure partition.Structure
	scale     outputScale

	model   partition.Model
	rows    []int  // the model's row for each observation
	heldOut *Array // the model's leave-one-out predictions, once computed
}

type structureKey struct {
	config        *config
	edits, anchor int
}

// anchor returns how many of n observations the structure is estimated from: all of a few, and then it
// is renewed each time they grow by 6 to 12%. The rest are added to it, which costs far less.
func (c *config) anchor(n int) int {
	if n <= 24 || (n <= 128 && c.partition() != "auto") {
		return n
	}
	step := 1 << (bits.Len(uint(n)) - 4)
	return n / step * step
}

// fit returns the surrogate of the job's observations, reusing what it can of the last one.
func (j *job) fit() *surrogate {
	n, s := len(j.observed), j.surrogate
	if s.model != nil && s.key.config == j.config && s.key.edits == j.edits && len(s.rows) == n {
		return &j.surrogate
	}
	x, y, rows := j.distinctData()
	n = len(y)
	key := structureKey{config: j.config, edits: j.edits, anchor: j.anchor(n)}
	scale := j.newOutputScale(y[:key.anchor])
	offScale := func(y float64) bool { return math.Abs(y-scale.centre) > 100*scale.spread }
	if !j.hyperparametersFixed() && slices.ContainsFunc(y[key.anchor:], offScale) {
		key.anchor, scale = n, j.newOutputScale(y)
	}
	floats.AddConst(-scale.centre, y)
	floats.Scale(1/scale.spread, y)
	data := gp.Data{X: x, Y: y, LeastVariance: scale.leastVariance}
	if s.key != key {
		j.surrogate, s = surrogate{}, surrogate{key: key, scale: scale}
		must(reserve(j.matricesNeeded()*n*n, "the fit"))
		s.structure = j.estimate(data.Take(linalg.Indices(key.anchor)), scale)
	}
	s.model, s.rows, s.heldOut = s.structure.Model(j.crew, data), rows, nil
	j.surrogate = s
	return &j.surrogate
}

// distinctData returns the observations in the unit cube and on the output's scale, and the row of each.
// Unless hyperparameters are fixed, a run that repeats another's point and result shares its row:
// as a further draw that happened to have no error, it would make the fit far too sure of itself.
func (j *job) distinctData() (x linalg.Matrix, y []float64, rows []int) {
	x = j.unitOf(j.observed)
	var kept []int
	inCell, lowest, highest := map[string][]int{}, math.Inf(1), math.Inf(-1)
	for i, value := range outputs(j.observed) {
		if j.logOutput() {
			value = math.Log(value)
		}
		key, row := cell(x.Row(i)), len(kept)
		lowest, highest = min(lowest, value), max(highest, value)
		repeated := slices.IndexFunc(inCell[key], func(row int) bool { return math.Abs(y[row]-value) <= 1e-6*(highest-lowest) })
		if repeated >= 0 && !j.hyperparametersFixed() {
			row = inCell[key][repeated]
		} else {
			inCell[key], kept, y = append(inCell[key], row), append(kept, i), append(y, value)
		}
		rows = append(rows, row)
	}
	return x.Take(kept), y, rows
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
