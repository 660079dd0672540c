package partition

import (
	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/mixture"
)

// Structure is a set of partitions and hyperparameters, estimated from the first rows of the data.
type Structure interface {
	// Model conditions on data, which begins with those rows. Each further row costs O(n²).
	Model(team *work.Team, data gp.Data) Model
}

// Model is a partitioned surrogate.
type Model interface {
	mixture.Model
	// Assignments returns every leaf with its observations.
	Assignments() []mixture.Assignment
	// Locate returns the region of each row of x, and the share of the members that agree.
	Locate(team *work.Team, x linalg.Matrix) (labels []int, certainty []float64)
	// Leaf returns the GP that serves a region.
	Leaf(team *work.Team, label int) *gp.Model
	// Trace records Route for the members in a set.
	Trace(team *work.Team, t Tracer, members uint64) []mixture.Gate
	// TraceRegions records, for each region, the share of the members that put the point there.
	TraceRegions(team *work.Team, t Tracer) map[int]circuit.Value
}

// Settings are what every structure needs.
type Settings struct {
	Families []kernel.Family // the kernels to choose from, roughest first
	Seed     uint64
}

func newSearch(team *work.Team, data gp.Data, settings Settings) *search {
	return &search{team: team, data: data.Rounded(), families: settings.Families, seed: settings.Seed}
}
