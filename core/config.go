package core

import (
	"cmp"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/acquire"
	"libpalc/internal/kernel"
)

type strategy struct {
	rule                 acquire.Rule
	partitioned, passive bool
}

var strategies = map[string]strategy{
	"palc":     {rule: acquire.Rule{Global: true}, partitioned: true},
	"palc-nog": {partitioned: true},
	"palm":     {rule: acquire.Rule{Global: true, Variance: true}, partitioned: true},
	"alc":      {},
	"alm":      {rule: acquire.Rule{Variance: true}},
	"lhd":      {passive: true},
	"random":   {passive: true},
}

// config is a consistent set of options, with their defaults. It does not change once made.
type config struct {
	options Options
	space   space
	seed    uint64
	strategy
	pool     Array // no rows if candidates are fresh
	nInitial int
	budget   int // 0 for none
}

// newConfig takes over options, which readers have checked one by one.
func newConfig(bounds space, options Options) (*config, error) {
	c := &config{options: options, space: slices.Clone(bounds)}
	c.fillDefaults()
	c.seed, _ = strconv.ParseUint(c.text("seed"), 10, 64)
	c.strategy, c.pool = strategies[c.text("strategy")], c.array("candidates")
	c.nInitial, c.budget = c.count("n_initial"), c.count("budget")
	for _, check := range []func() error{c.describeInputs, c.space.checkBounds, c.checkNeeds, c.checkPointSets, c.checkVectors} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// fillDefaults writes the defaults down, so that a saved study keeps them if a later release has others.
func (c *config) fillDefaults() {
	nInitial := 8 + 2*len(c.space)
	if c.options.has("budget") {
		nInitial = min(nInitial, max(c.count("budget")/2, 2))
	}
	partition := "auto"
	if c.options.has("partition_points") {
		partition = "labels"
	}
	for name, value := range (Options{
		"partition": partition, "strategy": "palc", "kernel": "auto", "metric": "rmse", "n_initial": nInitial,
		"seed": strconv.FormatUint(rand.Uint64N(1<<53), 10),
	}) {
		if !c.options.has(name) {
			c.options[name] = value
		}
	}
}

func (c *config) text(name string) string      { return option(c.options, name, "") }
func (c *config) count(name string) int        { return option(c.options, name, 0) }
func (c *config) array(name string) Array      { return option(c.options, name, Array{}) }
func (c *config) vector(name string) []float64 { return option[[]float64](c.options, name, nil) }
func (c *config) logOutput() bool              { return option(c.options, "log_output", false) }
func (c *config) hyperparametersFixed() bool   { return c.options.has("variance") }

func (c *config) threads() int {
	return min(cmp.Or(c.count("threads"), runtime.GOMAXPROCS(0)), 256)
}

func (c *config) partitionName() string { return cmp.Or(c.text("partition"), "function") }

// partition names the partition in use, which the strategy and fixed hyperparameters may overrule.
func (c *config) partition() string {
	if !c.partitioned || (c.partitionName() == "auto" && c.hyperparametersFixed()) {
		return "none"
	}
	return c.partitionName()
}

// families returns the kernels to choose from, roughest first.
func (c *config) families() []kernel.Family {
	if family := slices.Index(kernel.Names, c.text("kernel")); family >= 0 {
		return []kernel.Family{kernel.Family(family)}
	}
	return []kernel.Family{kernel.Matern52, kernel.RBF}
}

func (c *config) describeInputs() error {
	names, logs := option[[]string](c.options, "names", nil), c.vector("log_inputs")
	if err := cmp.Or(c.checkLength("names", len(names), len(c.space), "input"), c.checkLength("log_inputs", len(logs), len(c.space), "input")); err != nil {
		return err
	}
	for j, name := range names {
		c.space[j].name = name
	}
	for j, flag := range logs {
		if flag != 0 && flag != 1 {
			return wrongValue("log_inputs for "+c.space.describe(j), flag, "true or false")
		}
		c.space[j].log = flag == 1
	}
	return nil
}

func (c *config) checkLength(name string, length, wanted int, of string) error {
	if c.options.has(name) && length != wanted {
		return badArgument("%s has %d values, but it needs %d: one for each %s", name, length, wanted, of)
	}
	return nil
}

// checkNeeds refuses an option that would do nothing without another.
func (c *config) checkNeeds() error {
	for _, pair := range [][2]string{
		{"variance", "lengths"}, {"lengths", "variance"}, {"noise_variance", "variance"}, {"mean", "variance"},
		{"partition_points", "partition_labels"}, {"partition_labels", "partition_points"}, {"test_x", "test_y"}, {"test_y", "test_x"},
	} {
		if c.options.has(pair[0]) && !c.options.has(pair[1]) {
			return badArgument("%s is set, so %s must be too", pair[0], pair[1])
		}
	}
	switch name := c.partitionName(); {
	case c.text("strategy") == "lhd" && c.budget == 0:
		return badArgument(`strategy "lhd" needs a budget, which is the size of its design`)
	case c.options.has("n_regions") && name != "gradient" && name != "cluster":
		return badArgument(`n_regions is %d, but it applies only to partition "gradient" or "cluster", not %q`, c.count("n_regions"), name)
	case c.options.has("partition_points") != (name == "labels"):
		return badArgument(`partition is %q, but partition_points and partition "labels" go together`, name)
	case c.options.has("weights") && !c.options.has("reference") && c.pool.Rows == 0:
		return badArgument("weights is set, so reference or candidates must be too")
	case c.options.has("n_candidates") && c.pool.Rows > 0:
		return badArgument("n_candidates is %d, but it applies only when candidates is not set", c.count("n_candidates"))
	}
	return nil
}

func (c *config) checkPointSets() error {
	for _, name := range []string{"candidates", "reference", "partition_points", "test_x"} {
		outside := float64(maxOutside)
		if name == "candidates" {
			outside = 1e-6 // these will be run
		}
		if c.options.has(name) {
			if err := c.space.checkPoints(name, c.array(name), outside); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *config) checkVectors() error {
	weights, labels, lengths, testY := c.vector("weights"), c.vector("partition_labels"), c.vector("lengths"), c.vector("test_y")
	if err := cmp.Or(
		c.checkLength("weights", len(weights), cmp.Or(c.array("reference").Rows, c.pool.Rows), "reference point"),
		c.checkLength("partition_labels", len(labels), c.array("partition_points").Rows, "of partition_points"),
		c.checkLength("test_y", len(testY), c.array("test_x").Rows, "row of test_x"),
		checkLabels("partition_labels", labels),
	); err != nil {
		return err
	}
	switch {
	case len(lengths) > 1 && len(lengths) != len(c.space):
		return c.checkLength("lengths", len(lengths), len(c.space), "input")
	case len(lengths) > 0 && floats.Min(lengths) <= 0:
		return wrongValue("one of lengths", floats.Min(lengths), "positive")
	case len(weights) > 0 && floats.Min(weights) < 0:
		return wrongValue("one of weights", floats.Min(weights), "0 or more")
	case len(weights) > 0 && floats.Max(weights) == 0:
		return badArgument("weights are all 0, but one must be positive")
	case len(labels) > maxLabelled:
		return badArgument("partition_points has %d rows, but the limit is %d", len(labels), maxLabelled)
	case len(slices.Compact(slices.Sorted(slices.Values(labels)))) > 32:
		return badArgument("partition_labels has more than 32 different labels")
	case c.text("metric") == "mre" && slices.Contains(testY, 0):
		return badArgument(`test_y: value %d is 0, so it has no relative error for metric "mre"`, slices.Index(testY, 0)+1)
	}
	return nil
}

func checkLabels(name string, labels []float64) error {
	for i, label := range labels {
		if !isWhole(label) {
			return badArgument("%s: label %d of %d is %v, but it must be a whole number", name, i+1, len(labels), label)
		}
	}
	return nil
}

func (c *config) checkOutputs(y []float64) error {
	if err := checkValues("y", y); err != nil {
		return badArgument("%w; report a run without a result with fail", err)
	}
	for i, value := range y {
		if c.logOutput() && value <= 0 {
			return badArgument("y: value %d is %v, but with log_output it must be positive, to have a logarithm", i+1, value)
		}
	}
	return nil
}

// The purposes of random numbers. Each has its own streams.
const (
	forDesign = iota
	forReference
	forPartition
	forSuggestion
)

func (c *config) random(purpose, step int) *rand.Rand {
	return rand.New(rand.NewPCG(c.seed, uint64(purpose)<<32|uint64(step)))
}
