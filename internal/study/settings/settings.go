// Package settings reads options by name, checks them once, and gives the rest of the library one typed struct.
package settings

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/system"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/kernel"
	"libpalc/internal/study/space"
)

// Settings are a consistent set of options, with their defaults. They do not change once made.
type Settings struct {
	Space space.Space
	Seed  uint64
	// Inequalities and Equalities have a row for each: coefficients, and then a bound. Feasible may be nil.
	Inequalities, Equalities array.Array
	Feasible                 PointFunc

	Outputs []Output
	Fields  []Field
	Goal    Goal
	// Objective is the output that a best design optimises, or −1.
	Objective int
	// Tradeoffs are the objectives of a front. They may be empty.
	Tradeoffs []Tradeoff
	// Typical has each of the targets that the goal Match seeks, and Target all their parts together.
	Typical [][]Target
	Target  []Target
	// Risk is the greatest chance of exceeding a limit that a design may have, or 0.
	Risk float64

	// Partition is the one in use, which the strategy and fixed hyperparameters may overrule.
	Partition Partition
	// Function is the user's partition function, for ByFunction.
	Function PointFunc
	// Labelled and Labels are the user's labelled points, for ByLabels.
	Labelled array.Array
	Labels   []int
	// Regions is how many a recipe makes.
	Regions int
	// Model is the rest of what a fit needs. Its Regions and Log are left to the caller.
	Model ensemble.Settings

	Strategy Strategy
	// Initial is the size of the opening design, unless a run loop's budget lowers it.
	Initial int
	// Exact means that a result has no noise, unless its run says so.
	Exact bool
	// Candidates is the size of each step's Latin hypercube, or 0 to leave it to the planner.
	Candidates int
	// Pool holds the only points that may be run. It has no rows if candidates are fresh.
	Pool array.Array
	// Reference and Weights say where accuracy matters. Either may be empty.
	Reference array.Array
	Weights   []float64
	// Sketch returns Reference and Weights, or fewer points that stand for them if they are very many.
	Sketch func() (array.Array, []float64)

	// Budget is the most runs, or 0 for no limit.
	Budget int
	// Tolerant means that the study ends once each output meets its tolerance.
	Tolerant bool
	Metric   ensemble.Metric
	// TestX and TestY are the metric's test set, which may be empty.
	TestX, TestY array.Array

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
	"auto": Automatic, "none": Whole, "gradient": BySlope, "cluster": ByCluster, "labels": ByLabels,
	"function": ByFunction,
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

var metrics = map[string]ensemble.Metric{"rmse": ensemble.RMSE, "mae": ensemble.MAE, "mre": ensemble.MRE}

// New checks the options of a study of the box between lower and upper.
func New(lower, upper []float64, given Options) (*Settings, error) {
	options, err := Options{}.merged(given)
	if err != nil {
		return nil, err
	}
	for _, name := range actions {
		if options.has(name) {
			return nil, fault.Argument("%s changes a study that exists, so it is for configure", name)
		}
	}
	box, err := space.New(lower, upper)
	if err != nil {
		return nil, err
	}
	return build(box, options)
}

// With returns the settings with some options changed.
func (s *Settings) With(changes Options) (*Settings, error) {
	o, err := s.options.merged(changes)
	if err != nil {
		return nil, err
	}
	for _, name := range append(slices.DeleteFunc(slices.Collect(maps.Keys(changes)), isNotWhere), permanent...) {
		if !reflect.DeepEqual(o[name], s.options[name]) {
			return nil, fault.Argument("%s cannot change once a study is made%s", name,
				map[string]string{"candidates": "; add_candidates adds to it"}[name])
		}
	}
	box := make(space.Space, len(s.Space))
	for _, name := range []string{"lower", "upper"} {
		if o.has(name) && len(o.vector(name)) != len(box) {
			return nil, fault.Argument("%s has %d values, but it needs %d: one for each input", name,
				len(o.vector(name)), len(box))
		}
	}
	lower, upper := option(o, "lower", s.Space.Bounds()[0]), option(o, "upper", s.Space.Bounds()[1])
	for j, a := range s.Space {
		if a.Law != nil && (lower[j] != a.Lower || upper[j] != a.Upper) {
			return nil, fault.Argument("%s has a distribution, which sets its bounds, so they cannot change",
				s.Space.Describe(j))
		}
		box[j] = space.Axis{Lower: lower[j], Upper: upper[j], From: min(a.From, lower[j]), To: max(a.To, upper[j])}
	}
	if added := o.array("add_candidates"); added.Rows > 0 {
		if added.Cols != s.Pool.Cols {
			return nil, fault.Argument("add_candidates has %d columns, but the study's pool of candidates has %d",
				added.Cols, s.Pool.Cols)
		}
		if o["candidates"], err = readMatrix("candidates", array.Stack(s.Pool, added)); err != nil {
			return nil, err
		}
	}
	for _, name := range actions {
		delete(o, name)
	}
	return build(box, o)
}

func isNotWhere(name string) bool { return !strings.HasPrefix(name, "where:") }

// build takes over a box and options, which readers have checked one by one.
func build(box space.Space, o Options) (s *Settings, err error) {
	const mostThreads = 256
	o.fillDefaults()
	s = &Settings{
		options: o, Space: box, Strategy: strategies[o.text("strategy")], Function: option[PointFunc](o, "partition",
			nil),
		Labelled: o.array("partition_points"), Regions: cmp.Or(o.count("n_regions"), 2),
		Candidates: o.count("n_candidates"), Pool: o.array("candidates"),
		Reference: o.array("reference"), Weights: o.vector("weights"), Budget: o.count("budget"),
		Tolerant:     o.has("tolerance"),
		Inequalities: o.array("inequalities"), Equalities: o.array("equalities"),
		Feasible: option[PointFunc](o, "feasible", nil),
		Metric:   metrics[o.text("metric")], TestX: o.array("test_x"),
		Threads: min(cmp.Or(o.count("threads"), system.Cores()), mostThreads), Autosave: o.text("autosave"),
	}
	s.Initial = s.InitialWithin(s.Budget)
	s.Exact = o.has("noise_variance") && !o.has("variance")
	s.Sketch = sync.OnceValues(s.sketch)
	s.Seed, _ = strconv.ParseUint(o.text("seed"), 10, 64)
	s.Seed += system.SeedShift()
	for _, check := range []func() error{
		checkVectorCap, s.describeInputs, s.Space.CheckBounds, s.correlate, s.describeOutputs, s.describeFields,
		s.describeDerived, s.describeGoal, s.checkNeeds, s.checkConstraints, s.checkCombinations, s.checkPointSets,
		s.checkVectors,
	} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	if s.Labels, err = array.WholeNumbers("partition_labels", o.vector("partition_labels")); err != nil {
		return nil, err
	}
	s.Model = ensemble.Settings{
		Families: o.families(), Given: s.hyperparameters(), Effort: option(o, "effort", 1.0), Seed: s.Seed,
	}
	s.Partition = partitions[s.PartitionName()]
	if !s.Strategy.partitioned || (s.Partition == Automatic && s.Model.Given != nil) {
		s.Partition = Whole
	}
	return s, nil
}

// InitialWithin returns the size of the opening design, given a budget of runs or 0.
func (s *Settings) InitialWithin(budget int) int {
	usual := 8 + 2*len(s.Space)
	if budget > 0 {
		usual = min(usual, max(budget/2, 2))
	}
	return option(s.options, "n_initial", usual)
}

// fillDefaults writes the defaults down, so that a saved study keeps them if a later release has others.
func (o Options) fillDefaults() {
	partition := "auto"
	if o.has("partition_points") {
		partition = "labels"
	}
	for name, value := range (Options{
		"partition": partition, "strategy": "palc", "kernel": "auto", "metric": "rmse",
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
func (s *Settings) hyperparameters() *ensemble.Hyperparameters {
	o := s.options
	if !o.has("variance") {
		return nil
	}
	given := &ensemble.Hyperparameters{
		Variance: option(o, "variance", 1.0), Noise: option(o, "noise_variance", 0.0), Mean: o.optional("mean"),
	}
	lengths := o.vector("lengths")
	for _, j := range s.Space.Owners() {
		given.Lengths = append(given.Lengths, lengths[j%len(lengths)]/s.Space.ColumnWidth(j))
	}
	return given
}

// PartitionName names the partition that the user asked for.
func (s *Settings) PartitionName() string { return cmp.Or(s.options.text("partition"), "function") }

// Option returns an option as it is saved, or nil. It is for showing and saving: the fields are for deciding.
func (s *Settings) Option(name string) any {
	if name == "n_initial" {
		return s.Initial
	}
	return s.options[name]
}

// SameMeasure reports whether two settings measure the error in the same way.
func (s *Settings) SameMeasure(other *Settings) bool {
	return s.Metric == other.Metric && reflect.DeepEqual(s.TestX, other.TestX) &&
		slices.Equal(s.TestY.Data, other.TestY.Data)
}

// bystanders are the options that have no bearing on the error of the present runs' model.
var bystanders = []string{
	"threads", "autosave", "budget", "tolerance", "goal", "objective", "limits", "output_weights", "n_initial",
	"n_candidates", "risk",
}

// SameError reports whether two settings give the same runs the same error. It takes any two functions to be the same.
func (s *Settings) SameError(other *Settings) bool {
	for name := range readers {
		_, isFunction := s.options[name].(PointFunc)
		_, otherIsFunction := other.options[name].(PointFunc)
		if !slices.Contains(bystanders, name) && !(isFunction && otherIsFunction) &&
			!reflect.DeepEqual(s.options[name], other.options[name]) {
			return false
		}
	}
	return reflect.DeepEqual(s.Space.Bounds(), other.Space.Bounds())
}

// local are the options that belong to a process, and that a file does not hold.
var local = []string{"threads", "autosave"}

// Saved returns the options that a file holds. A function of the user's is the text "function".
func (s *Settings) Saved() Options {
	saved := maps.Clone(s.options)
	for name, value := range saved {
		if _, isFunction := value.(PointFunc); isFunction {
			saved[name] = "function"
		} else if slices.Contains(local, name) {
			delete(saved, name)
		}
	}
	return saved
}

// SameSaved reports whether two settings would be saved alike.
func (s *Settings) SameSaved(other *Settings) bool {
	sameBounds := func(a, b space.Axis) bool {
		return a.Lower == b.Lower && a.Upper == b.Upper && a.From == b.From && a.To == b.To
	}
	return s == other || (slices.EqualFunc(s.Space, other.Space, sameBounds) &&
		reflect.DeepEqual(s.Saved(), other.Saved()))
}

// layout are the options that say what the columns of points and of results mean.
var layout = []string{"names", "kinds", "outputs", "fields", "derived"}

// Layout spells them. A host sizes its buffers by them, so they never change under an open study.
func (s *Settings) Layout() string {
	var lines []string
	for _, name := range layout {
		lines = append(lines, name)
		lines = append(lines, s.options.lines(name)...)
	}
	return strings.Join(append(lines, strconv.Itoa(len(s.Space))), "\n")
}

// SamePool reports whether two settings have the same candidates.
func (s *Settings) SamePool(other *Settings) bool {
	a, b := s.Pool.Data, other.Pool.Data
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b))
}

// WithLocal returns settings that were read from a file, with what belongs to the process that has the others.
func (s *Settings) WithLocal(own *Settings) (*Settings, error) {
	changes := Options{}
	for name, value := range own.options {
		_, isFunction := value.(PointFunc)
		if _, wanted := s.options[name].(PointFunc); (isFunction && wanted) || slices.Contains(local, name) {
			changes[name] = value
		}
	}
	return s.With(changes)
}

// Purpose is a use of random numbers. Each has its own streams.
type Purpose uint64

// The purposes.
const (
	ForDesign Purpose = iota
	ForReference
	ForPartition
	ForSuggestion
	ForQuestion
)

// Random returns the stream for one step of a purpose.
func (s *Settings) Random(purpose Purpose, step int) *rand.Rand {
	return rand.New(rand.NewPCG(s.Seed, uint64(purpose)<<32|uint64(step)))
}

// Constrained reports whether there are constraints.
func (s *Settings) Constrained() bool {
	return s.Inequalities.Rows+s.Equalities.Rows > 0 || s.Feasible != nil
}

// PoolIsRestricted reports whether there is a pool, of which constraints or narrowed bounds may rule some rows out.
func (s *Settings) PoolIsRestricted() bool {
	return s.Pool.Rows > 0 && (s.Constrained() || s.Space.Narrowed())
}
