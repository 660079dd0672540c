package field

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/network"
)

// Runs are the observations of one field, in order of arrival.
type Runs struct {
	X linalg.Matrix // in the unit cube
	Y [][]float64   // NaN marks a value that a run did not give
	// Given counts the runs that came before the first that a model chose.
	Given int
}

// Fitter fits one field as its runs grow. A fit is a function of the settings and the runs alone.
type Fitter struct {
	Where      linalg.Matrix // the coordinates of each place; it may have no rows
	Components int
	Effort     float64
	Seed       uint64
	// Memory is the latest stage. It only saves time, and is used only if it applies.
	Memory Memory
}

// Memory is what has been learnt from the first n runs. There is a stage for the given runs, and then one at each
// anchor.
type Memory struct {
	n           int
	fingerprint uint64
	sampler     network.Sampler
	networks    [][]float64
	trained     int // the runs that the networks last trained on
	helpful     bool
}

const (
	// method numbers the model. Raise it with any change to what a stage holds, or to how it is reached.
	method = 1
	// mostModes is how many principal components the kernel learns from.
	mostModes = 8
	// Each of the networks is kept from a different quarter of the runs, on which it is then judged.
	networkCount = 4
	// Networks are trained for fields of at most so many places, and from so many runs.
	mostPlaces, fewestRuns = 20_000, 8
)

// Fit returns the model of one run or more, which begin with those of any earlier call.
func (f *Fitter) Fit(team *work.Team, runs Runs) *Fit {
	n := len(runs.Y)
	work.Recycle(n * len(runs.Y[0]))
	work.Reserve(2*n*len(runs.Y[0]), "a field's model")
	first := max(ensemble.Anchor(min(runs.Given, n)), 1)
	if m := f.Memory; m.n > n || m.fingerprint != f.fingerprint(runs, first, m.n) {
		f.Memory = Memory{}
	}
	for size := max(f.Memory.n+1, first); size <= n; size++ {
		if ensemble.Anchor(size) == size {
			next := f.advance(team, f.Memory, runs, size)
			next.fingerprint = f.fingerprint(runs, first, size)
			f.Memory = next
		}
	}
	return f.fit(team, f.Memory, runs, n)
}

// advance returns the stage of n runs.
func (f *Fitter) advance(team *work.Team, m Memory, runs Runs, n int) Memory {
	const gradientsPerRun, mostGradients, mostRows, cheapRows = 600, 8000, 192, 80
	rng, added := rand.New(rand.NewPCG(f.Seed, uint64(n))), n-m.n
	rows := rng.Perm(n)[:min(n, mostRows)]
	x, y := runs.X.Take(rows), linalg.Pick(runs.Y, rows)
	modes := principal(sketch(y), mostModes)
	for i, value := range modes.Data {
		modes.Data[i] = float64(float32(value)) // so that the last bits of the units decide nothing
	}
	gradients := min(gradientsPerRun*float64(added), mostGradients) * math.Pow(min(cheapRows/float64(len(rows)), 1), 2)
	if m.n = n; modes.Rows > 0 {
		m.sampler = m.sampler.Follow(team, rng, parameterCount(x.Cols), int(gradients*max(f.Effort, 0.1)),
			func() (network.Energy, func()) {
				return energy(team, x, modes), func() {}
			})
	}
	// Networks that did not help are tried again once the runs have doubled.
	due := m.helpful || n >= 2*m.trained
	if due && f.Where.Rows > 0 && f.Where.Rows <= mostPlaces && n >= fewestRuns && modes.Rows > 0 && f.Effort > 0 {
		m.networks, m.trained, m.helpful = f.train(team, m, runs), n, true
		m.helpful = f.fit(team, m, runs, n).Share > 0
	}
	return m
}

// train returns the networks after they have gone on with the stage's runs.
func (f *Fitter) train(team *work.Team, m Memory, runs Runs) [][]float64 {
	const stepsPerRun, mostSteps, firstRate, laterRate = 130, 6000, 8e-3, 5e-3
	s := lesson{shape{runs.X.Cols, f.Where.Cols, f.Components}, signed(runs.X.Slice(0, m.n)), scaled(f.Where),
		linalg.Matrix{}}
	s.y = linalg.FromRows(runs.Y[:m.n], len(runs.Y[0]))
	centres, units := levels(s.y, f.Components)
	for v := range s.y.Data {
		s.y.Data[v] = (s.y.Data[v] - centres[v%f.Components]) / units[v%f.Components]
	}
	steps, trained := int(f.Effort*float64(min(stepsPerRun*(m.n-m.trained), mostSteps))),
		make([][]float64, networkCount)
	team.For(networkCount, func(k int) {
		rng := rand.New(rand.NewPCG(f.Seed, uint64(1+k)<<32|uint64(m.n)))
		seen := slices.DeleteFunc(linalg.Indices(m.n), func(run int) bool { return run%networkCount == k })
		if m.networks == nil {
			trained[k] = s.train(team, rng, s.start(rng), seen, steps, firstRate)
		} else {
			trained[k] = s.train(team, rng, m.networks[k], seen, steps, laterRate)
		}
	})
	return trained
}

// scaled maps each coordinate onto [−1, 1].
func scaled(where linalg.Matrix) linalg.Matrix {
	columns := transposed(where)
	for j := range columns.Rows {
		column := columns.Row(j)
		low, span := slices.Min(column), slices.Max(column)-slices.Min(column)
		for i, value := range column {
			column[i] = (2*(value-low) - span) / (span + 1e-300)
		}
	}
	return transposed(columns)
}

// levels returns the mean and the deviation of each component, over all runs and places.
func levels(y linalg.Matrix, components int) (centres, units []float64) {
	centres, units = make([]float64, components), make([]float64, components)
	counts := make([]float64, components)
	for v, value := range y.Data {
		if c := v % components; !math.IsNaN(value) { // Welford's update
			counts[c]++
			gap := value - centres[c]
			centres[c] += gap / counts[c]
			units[c] += gap * (value - centres[c])
		}
	}
	for c, count := range counts {
		units[c] = math.Sqrt(units[c]/max(count, 1)) + 1e-150
	}
	return centres, units
}

func (f *Fitter) fingerprint(runs Runs, first, n int) uint64 {
	const probes = 64 // values of each run
	sum := sha256.Sum256(codec.Write(func(c *codec.Codec) {
		c.Int(new(method), &first)
		c.Word(&f.Seed)
		c.Float(&f.Effort)
		for i, y := range runs.Y[:n] {
			sums := make([]float64, probes)
			for v, value := range y {
				if !math.IsNaN(value) {
					sums[v%probes] += value
				}
			}
			c.Floats(new(runs.X.Row(i)), &sums)
		}
	}))
	return binary.LittleEndian.Uint64(sum[:])
}

// Encode returns the memory with a checksum, or nil if it is empty.
func (m Memory) Encode() []byte {
	if m.n == 0 {
		return nil
	}
	return codec.Seal(m.transfer)
}

// Decode returns the memory in data, or an empty one if that is damaged.
func Decode(data []byte) (m Memory) {
	if !codec.Unseal(data, m.transfer) {
		return Memory{}
	}
	return m
}

func (m *Memory) transfer(c *codec.Codec) {
	c.Int(&m.n, &m.trained)
	c.Word(&m.fingerprint)
	c.Bool(&m.helpful)
	m.sampler.Transfer(c)
	codec.Slice(c, &m.networks, func(weights *[]float64) { c.Floats(weights) })
}
