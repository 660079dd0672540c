package transform

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
)

// Basis takes a run of a field to a few columns: its scores on the leading principal components, each kind of value
// having been put into units of its own spread. The GPs learn their regions and kernels from those.
type Basis struct {
	// Units has the spread of each kind over the runs, or +Inf for one that does not count.
	Units []float64
	// Rank is 0, or the number of components beyond which the runs hold only noise.
	Rank int

	*Cloud

	centre, weights []float64
	directions      linalg.Matrix // a row for each component
	deviations      []float64     // of the scores on each
}

const (
	mostColumns = 16
	// mostRank bounds the components that are told from noise, and mostRuns the runs that they are found from.
	mostRank, mostRuns = 32, 400
)

// NewBasis returns the basis of a field's runs at the points x. It has no columns if the runs are all the same.
func NewBasis(team *work.Team, x linalg.Matrix, runs Results) *Basis {
	runs = runs.Head(min(len(runs.Y), mostRuns))
	b := &Basis{Cloud: NewCloud(runs)}
	y := b.sketch(runs)
	for i := range y.Rows {
		b.drawIn(y.Row(i))
	}
	b.findUnits(team, x.Slice(0, y.Rows), y, runs.Kinds)
	for i := range y.Rows {
		b.standardise(y.Row(i))
	}
	y = completed(y, mostColumns)
	b.directions, b.deviations = principal(y, mostRank)
	b.Rank = b.signalRank(team, x.Slice(0, y.Rows), y, runs)
	kept := min(cmp.Or(b.Rank, mostColumns), b.directions.Rows)
	b.directions, b.deviations = b.directions.Slice(0, kept), b.deviations[:kept]
	return b
}

func (b *Basis) findUnits(team *work.Team, x, y linalg.Matrix, kinds int) {
	const rounding = 1e-14
	b.centre, b.weights = make([]float64, y.Cols), make([]float64, y.Cols)
	centred := y.Transposed()
	for column := range y.Cols {
		offsets := centred.Row(column)
		floats.AddConst(-b.median[column], offsets)
		known := given(slices.Clone(offsets))
		mean := floats.Sum(known) / float64(max(len(known), 1))
		floats.AddConst(-mean, offsets)
		b.centre[column] = b.median[column] + mean
	}
	var parts []linalg.Matrix
	for kind := range kinds {
		columns := b.ofKind(kind, kinds)
		part := centred.Take(columns).Transposed()
		unit := rms(slices.Clone(part.Data))
		if unit <= max(rounding*rms(linalg.Pick(b.centre, columns)), 1e-290) {
			unit = math.Inf(1)
		}
		floats.Scale(1/unit, part.Data)
		b.Units, parts = append(b.Units, unit), append(parts, part)
	}
	for _, kind := range mereNoise(team, x, parts) {
		b.Units[kind] = math.Inf(1)
	}
	for column, v := range b.values {
		b.weights[column] = 1 / (b.Units[v%kinds] * math.Sqrt(float64(y.Cols)))
	}
}

func (b *Basis) standardise(values []float64) {
	floats.Sub(values, b.centre)
	floats.Mul(values, b.weights)
}

// Flat reports whether the runs were all the same.
func (b *Basis) Flat() bool { return b.directions.Rows == 0 }

// Scores returns a row for each run, with its score on each component, in deviations of the first.
func (b *Basis) Scores(team *work.Team, runs [][]float64) linalg.Matrix {
	scores := linalg.New(len(runs), max(b.directions.Rows, 1))
	for i := 0; i < len(runs) && !b.Flat(); i++ {
		values := linalg.Pick(runs[i], b.values)
		b.drawIn(values)
		b.standardise(values)
		floats.ScaleTo(scores.Row(i), 1/b.deviations[0], project(team, b.directions, b.deviations, values))
	}
	return scores
}

// Data returns the runs at the points x as the GPs see them.
func (b *Basis) Data(team *work.Team, x linalg.Matrix, runs Results) gp.Data {
	scores := b.Scores(team, runs.Y)
	columns := min(scores.Cols, mostColumns)
	data := gp.Data{X: x, Y: scores.Column(0), Rows: linalg.Indices(x.Rows), LeastVariance: leastVariance}
	data.Field = &gp.Minor{Y: scores.TakeColumns(linalg.Indices(columns)[1:])}
	for k := 1; k < columns; k++ {
		data.Field.Sizes = append(data.Field.Sizes, b.deviations[k]/b.deviations[0])
	}
	if !slices.ContainsFunc(runs.Noise, func(noise []float64) bool { return noise != nil }) {
		return data
	}
	for _, noise := range runs.Noise {
		sd := b.noiseOf(noise)
		if !b.Flat() {
			sd /= floats.Sum(b.deviations[:columns]) / float64(columns)
		}
		data.Noise = append(data.Noise, min(sd*sd, noisiest*noisiest))
	}
	return data
}

// noiseOf returns the deviation that independent noise adds to a standardised value, or NaN if that is not known.
func (b *Basis) noiseOf(noise []float64) float64 {
	if noise == nil {
		return math.NaN()
	}
	shares := floats.DivTo(make([]float64, len(noise)), noise, b.Units)
	return rms(shares) / math.Sqrt(float64(len(b.values)))
}

// Spread returns the deviation of the first column, in the units of the first kind that varies.
func (b *Basis) Spread() float64 {
	first := slices.IndexFunc(b.Units, func(unit float64) bool { return !math.IsInf(unit, 1) })
	if b.Flat() || first < 0 {
		return 1
	}
	return b.Units[first] * b.deviations[0]
}
