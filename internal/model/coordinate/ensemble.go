// Package coordinate is an expert for fields whose places have coordinates: small neural networks that give the value
// at a place. A weighted sum of runs cannot move a front, and they can.
package coordinate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Count is the number of networks. Network k never sees run i if i mod Count is k, so it can be judged there.
const Count = 4

// Ensemble is the networks. It gives values up to a constant for each component, and does not change once made.
type Ensemble struct {
	Weights linalg.Matrix // a row for each network
	Where   linalg.Matrix // scaled to [−1, 1]
	Units   []float64     // of each component
}

// Lesson is what the networks learn from.
type Lesson struct {
	X     linalg.Matrix
	Y     [][]float64 // nil for a run that is not to be seen, and NaN for such a value
	Where linalg.Matrix
	// Steps is how many each network takes.
	Steps int
	Seed  uint64
}

// Train returns the networks after a lesson. They go on from earlier ones, unless that is nil.
func Train(team *work.Team, earlier *Ensemble, l Lesson) *Ensemble {
	const firstRate, laterRate = 0.032, 0.02
	seen := slices.DeleteFunc(linalg.Indices(len(l.Y)), func(run int) bool { return l.Y[run] == nil })
	size := len(l.Y[seen[0]])
	s := lesson{
		shape{l.X.Cols, l.Where.Cols, size / l.Where.Rows},
		signed(l.X),
		Scaled(l.Where),
		linalg.New(len(l.Y), size),
	}
	centres, units := levels(linalg.Pick(l.Y, seen), s.components)
	for _, run := range seen {
		for v, value := range l.Y[run] {
			s.y.Row(run)[v] = (value - centres[v%s.components]) / units[v%s.components]
		}
	}
	e := &Ensemble{Weights: linalg.New(Count, s.size()), Where: s.where, Units: units}
	team.For(Count, func(k int) {
		rng := rand.New(rand.NewPCG(l.Seed, uint64(1+k)<<32|uint64(len(seen))))
		own := slices.DeleteFunc(slices.Clone(seen), func(run int) bool { return run%Count == k })
		if len(own) == 0 {
			own = seen
		}
		if earlier == nil {
			copy(e.Weights.Row(k), s.train(team, rng, s.start(rng), own, l.Steps, firstRate))
		} else {
			copy(e.Weights.Row(k), s.train(team, rng, earlier.Weights.Row(k), own, l.Steps, laterRate))
		}
	})
	return e
}

// Scaled maps each coordinate onto [−1, 1].
func Scaled(where linalg.Matrix) linalg.Matrix {
	columns := where.Transposed()
	for j := range columns.Rows {
		column := columns.Row(j)
		low, span := slices.Min(column), slices.Max(column)-slices.Min(column)
		for i, value := range column {
			column[i] = (2*(value-low) - span) / (span + 1e-300)
		}
	}
	return columns.Transposed()
}

// levels returns the mean and the deviation of each component, over all runs and places.
func levels(runs [][]float64, components int) (centres, units []float64) {
	centres, units = make([]float64, components), make([]float64, components)
	counts := make([]float64, components)
	for _, run := range runs {
		for v, value := range run {
			if c := v % components; !math.IsNaN(value) { // Welford's update
				counts[c]++
				gap := value - centres[c]
				centres[c] += gap / counts[c]
				units[c] += gap * (value - centres[c])
			}
		}
	}
	for c, count := range counts {
		units[c] = math.Sqrt(units[c]/max(count, 1)) + 1e-150
	}
	return centres, units
}

func (e *Ensemble) shape(inputs int) shape { return shape{inputs, e.Where.Cols, len(e.Units)} }

// Fits reports whether the parts fit together, for so many inputs and values.
func (e *Ensemble) Fits(inputs, values int) bool {
	return e.Weights.Rows > 1 && e.Weights.Cols == e.shape(inputs).size() && e.Where.Rows*len(e.Units) == values
}

// Restrict returns the networks of some of the places.
func (e *Ensemble) Restrict(places []int) *Ensemble {
	return &Ensemble{Weights: e.Weights, Where: e.Where.Take(places), Units: e.Units}
}

// Transfer writes or reads all but the coordinates.
func (e *Ensemble) Transfer(c *codec.Codec) {
	c.Floats(&e.Weights.Data, &e.Units)
	e.Weights = linalg.Wrap(e.Weights.Data, Count, len(e.Weights.Data)/Count)
}

// Evaluator is the networks, ready for some points. Only one goroutine may use it.
type Evaluator struct {
	*Ensemble
	shape  shape
	pass   *pass
	shifts []linalg.Matrix
}

// At returns the evaluator of the rows of x, which are in the unit cube.
func (e *Ensemble) At(x linalg.Matrix) Evaluator {
	at := Evaluator{Ensemble: e, shape: e.shape(x.Cols), pass: newPass(e.shape(x.Cols))}
	for k := range e.Weights.Rows {
		shifts, _, _ := at.shape.layers(e.Weights.Row(k)).shifts(signed(x))
		at.shifts = append(at.shifts, shifts)
	}
	return at
}

// Values returns each network's for one of the points at some places, and their mean. Nil means all places.
func (at Evaluator) Values(point int, places []int) (each linalg.Matrix, mean []float64) {
	if places == nil {
		places = linalg.Indices(at.Where.Rows)
	}
	each = linalg.New(at.Weights.Rows, len(places)*len(at.Units))
	mean = make([]float64, each.Cols)
	for k := range each.Rows {
		row := each.Row(k)
		at.pass.evaluate(row, at.shape.layers(at.Weights.Row(k)), at.shifts[k].Row(point), at.Where, places)
		for v := range row {
			row[v] *= at.Units[v%len(at.Units)]
		}
		floats.AddScaled(mean, 1/float64(each.Rows), row)
	}
	return each, mean
}
