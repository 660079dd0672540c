package partition

import (
	"libpalc/internal/circuit"
	"libpalc/internal/gp"
	"libpalc/internal/kernel"
	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
	"libpalc/internal/work"
)

// Structure is a set of partitions and hyperparameters, estimated from the first rows of the data.
type Structure interface {
	// Model conditions on data, which begins with those rows. Each further row costs O(n²).
	Model(pool *work.Pool, data gp.Data) Model
}

// Model is a partitioned surrogate.
type Model interface {
	mixture.Model
	// Holdings returns every leaf with its observations.
	Holdings() []mixture.Holding
	// Locate returns the region of each row of x, and the share of the members that agree.
	Locate(pool *work.Pool, x linalg.Matrix) (labels []int, certainty []float64)
	// Leaf returns the GP that serves a region.
	Leaf(pool *work.Pool, label int) *gp.Model
	// Trace records Route for the members in a set.
	Trace(pool *work.Pool, t Tracer, members uint64) []mixture.Gate
	// TraceRegions records, for each region, the share of the members that put the point there.
	TraceRegions(pool *work.Pool, t Tracer) map[int]circuit.Value
}

// Settings are what every structure needs.
type Settings struct {
	Families []kernel.Family // the kernels to choose from, roughest first
	Seed     uint64
}

func newSearch(pool *work.Pool, data gp.Data, settings Settings) *search {
	return &search{pool: pool, data: data.Rounded(), families: settings.Families, seed: settings.Seed}
}
