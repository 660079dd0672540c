// Package settings reads options by name, checks them once, and gives the rest of the library one typed struct.
package settings

import (
	"cmp"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strconv"

	"libpalc/internal/acquire"
	"libpalc/internal/array"
	"libpalc/internal/fault"
	"libpalc/internal/kernel"
	"libpalc/internal/space"
	"libpalc/internal/surrogate"
)

// Settings are a consistent set of options, with their defaults. They do not change once made.
type Settings struct {
	Space space.Space
	Seed  uint64

	// Partition is the one in use, which the strategy and fixed hyperparameters may overrule.
	Partition Partition
	// Function is the user's partition function, for ByFunction.
	Function PointFunc
	// Labelled and Labels are the user's labelled points, for ByLabels.
	Labelled array.Array
	Labels   []int
	// Regions is how many a recipe makes.
	Regions int
	// Model is the rest of what a fit needs. Its Regions is left to the caller.
	Model surrogate.Settings

	Strategy Strategy
	// Initial is the size of the opening design.
	Initial int
	// Candidates is the size of each step's Latin hypercube, or 0 to leave it to the planner.
	Candidates int
	// Pool holds the only points that may be run. It has no rows if candidates are fresh.
	Pool array.Array
	// Reference and Weights say where accuracy matters. Either may be empty.
	Reference array.Array
	Weights   []float64

	// Budget is the most runs, or 0 for no limit.
	Budget int
	// Tolerance is nil, or the value of the metric that ends the study.
	Tolerance *float64
	Metric    surrogate.Metric
	// TestX and TestY are the metric's test set, which may be empty.
	TestX array.Array
	TestY []float64

	Threads int
	// Autosave is the file to rewrite after each change, or empty.
	Autosave string

	options Options
}

// Partition says where regions come from.
type Partition int

// The partitions.
const (
	Automatic Partition = iota
	Whole
	BySlope
	ByCluster
	ByLabels
	ByFunction
)

var partitions = map[string]Partition{
	"auto": Automatic, "none": Whole, "gradient": BySlope, "cluster": ByCluster, "labels": ByLabels, "function": ByFunction,
}

// Strategy says how runs are chosen.
type Strategy struct {
	Rule acquire.Rule
	// A passive strategy ignores the results: it serves one design of the whole budget, or random points.
	Hypercube, Random bool

	partitioned bool
}

// Passive reports whether the strategy ignores the results.
func (s Strategy) Passive() bool { return s.Hypercube || s.Random }

var strategies = map[string]Strategy{
	"palc":     {Rule: acquire.Rule{Global: true}, partitioned: true},
	"palc-nog": {partitioned: true},
	"palm":     {Rule: acquire.Rule{Global: true, Variance: true}, partitioned: true},
	"alc":      {},
	"alm":      {Rule: acquire.Rule{Variance: true}},
	"lhd":      {Hypercube: true},
	"random":   {Random: true},
}

var metrics = map[string]surrogate.Metric{"rmse": surrogate.RMSE, "mae": surrogate.MAE, "mre": surrogate.MRE}

// New checks the options of a study of the box between lower and upper.
func New(lower, upper []float64, given Options) (*Settings, error) {
	options, err := Options{}.merged(given)
	if err != nil {
		return nil, err
	}
	return build(lower, upper, options)
}

// With returns the settings with some options changed.
func (s *Settings) With(changes Options) (*Settings, error) {
	options, err := s.options.merged(changes)
	if err != nil {
		return nil, err
	}
	for _, name := range permanent {
		if !reflect.DeepEqual(options[name], s.options[name]) {
			return nil, fault.Argument("%s cannot change once a study is made", name)
		}
	}
	return build(s.Space.Bounds()[0], s.Space.Bounds()[1], options)
}

// build takes over options, which readers have checked one by one.
func build(lower, upper []float64, o Options) (*Settings, error) {
	const mostThreads = 256
	box, err := space.New(lower, upper)
	if err != nil {
		return nil, err
	}
	o.fillDefaults(len(box))
	s := &Settings{
		options: o, Space: box, Strategy: strategies[o.text("strategy")], Function: option[PointFunc](o, "partition", nil),
		Labelled: o.array("partition_points"), Regions: cmp.Or(o.count("n_regions"), 2),
		Initial: o.count("n_initial"), Candidates: o.count("n_candidates"), Pool: o.array("candidates"),
		Reference: o.array("reference"), Weights: o.vector("weights"), Budget: o.count("budget"), Tolerance: o.optional("tolerance"),
		Metric: metrics[o.text("metric")], TestX: o.array("test_x"), TestY: o.vector("test_y"),
		Threads: min(cmp.Or(o.count("threads"), runtime.GOMAXPROCS(0)), mostThreads), Autosave: o.text("autosave"),
	}
	s.Seed, _ = strconv.ParseUint(o.text("seed"), 10, 64)
	for _, check := range []func() error{s.describeInputs, s.Space.CheckBounds, s.checkNeeds, s.checkPointSets, s.checkVectors} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	if s.Labels, err = array.WholeNumbers("partition_labels", o.vector("partition_labels")); err != nil {
		return nil, err
	}
	s.Model = surrogate.Settings{
		Families: o.families(), Given: s.hyperparameters(), Log: option(o, "log_output", false), Effort: option(o, "effort", 1.0), Seed: s.Seed,
	}
	s.Partition = partitions[s.PartitionName()]
	if !s.Strategy.partitioned || (s.Partition == Automatic && s.Model.Given != nil) {
		s.Partition = Whole
	}
	return s, nil
}

// fillDefaults writes the defaults down, so that a saved study keeps them if a later release has others.
func (o Options) fillDefaults(inputs int) {
	initial := 8 + 2*inputs
	if o.has("budget") {
		initial = min(initial, max(o.count("budget")/2, 2))
	}
	partition := "auto"
	if o.has("partition_points") {
		partition = "labels"
	}
	for name, value := range (Options{
		"partition": partition, "strategy": "palc", "kernel": "auto", "metric": "rmse", "n_initial": initial,
		"seed": strconv.FormatUint(rand.Uint64N(1<<53), 10),
	}) {
		if !o.has(name) {
			o[name] = value
		}
	}
}

// families returns the kernels to choose from, roughest first.
func (o Options) families() []kernel.Family {
	if family := slices.Index(kernel.Names, o.text("kernel")); family >= 0 {
		return []kernel.Family{kernel.Family(family)}
	}
	return []kernel.Family{kernel.Matern52, kernel.RBF}
}

// hyperparameters returns the user's, or nil.
func (s *Settings) hyperparameters() *surrogate.Hyperparameters {
	o := s.options
	if !o.has("variance") {
		return nil
	}
	given := &surrogate.Hyperparameters{Variance: option(o, "variance", 1.0), Noise: option(o, "noise_variance", 0.0), Mean: o.optional("mean")}
	lengths := o.vector("lengths")
	for j, a := range s.Space {
		given.Lengths = append(given.Lengths, lengths[j%len(lengths)]/a.Width())
	}
	return given
}

// PartitionName names the partition that the user asked for.
func (s *Settings) PartitionName() string { return cmp.Or(s.options.text("partition"), "function") }

// Option returns an option as it is saved, or nil. It is for showing and saving: the fields are for deciding.
func (s *Settings) Option(name string) any { return s.options[name] }

// SameMeasure reports whether two settings measure the error in the same way.
func (s *Settings) SameMeasure(other *Settings) bool {
	return s.Metric == other.Metric && reflect.DeepEqual(s.TestX, other.TestX) && slices.Equal(s.TestY, other.TestY)
}

// CheckResults returns an error unless each value can be a run's result.
func (s *Settings) CheckResults(y []float64) error {
	if err := array.CheckValues("y", y); err != nil {
		return fault.Argument("%w; report a run without a result with fail", err)
	}
	for i, value := range y {
		if s.Model.Log && value <= 0 {
			return fault.Argument("y: value %d is %v, but with log_output it must be positive, to have a logarithm", i+1, value)
		}
	}
	return nil
}

// Purpose is a use of random numbers. Each has its own streams.
type Purpose uint64

// The purposes.
const (
	ForDesign Purpose = iota
	ForReference
	ForPartition
	ForSuggestion
)

// Random returns the stream for one step of a purpose.
func (s *Settings) Random(purpose Purpose, step int) *rand.Rand {
	return rand.New(rand.NewPCG(s.Seed, uint64(purpose)<<32|uint64(step)))
}
