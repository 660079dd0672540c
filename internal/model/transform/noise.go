package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
)

// noiseEdge is the largest singular value of a matrix of independent noise with unit variance (Marchenko and Pastur,
// 1967), with room for chance.
func noiseEdge(rows, cols int) float64 {
	const room = 1.08
	return room * (math.Sqrt(float64(rows)) + math.Sqrt(float64(cols)))
}

// signalRank returns how many components of the standardised runs y stand above their noise, or 0 if they have none.
func (b *Basis) signalRank(team *work.Team, x, y linalg.Matrix, runs Results) int {
	var known []float64
	for _, noise := range runs.Noise {
		known = append(known, b.noiseOf(noise))
	}
	known = given(known)
	if b.Flat() || 2*len(known) <= y.Rows {
		return b.whiteRank(team, x, y)
	}
	edge := rms(known) * noiseEdge(y.Rows, y.Cols) / math.Sqrt(float64(y.Rows-1))
	rank := floats.Count(func(deviation float64) bool { return deviation > edge }, b.deviations)
	if rank == len(b.deviations) || 2*rank > y.Rows {
		return 0
	}
	return max(rank, 1)
}

// whiteRank returns the fewest components that leave independent noise, or 0 if no number does.
func (b *Basis) whiteRank(team *work.Team, x, y linalg.Matrix) int {
	const fewest, slight = 8, 1e-3
	residuals := y.Clone()
	for k := 0; 2*(k+1) < min(y.Rows, y.Cols) && k+1 < b.directions.Rows && min(y.Rows, y.Cols) >= fewest; k++ {
		if b.deviations[k+1] < slight*b.deviations[0]/math.Sqrt(float64(y.Cols)) {
			break
		}
		direction := b.directions.Row(k)
		for i, score := range residuals.Apply(direction) {
			floats.AddScaled(residuals.Row(i), -score, direction)
		}
		if !isWhite(residuals, k+1) {
			continue
		}
		// Values that each respond in their own way look like noise too, but noise does not follow the inputs.
		if followsInputs(team, x, residuals) {
			return 0
		}
		return k + 1
	}
	return 0
}

// followsInputs reports whether a plane or a GP predicts much of some centred values y, from the points x.
func followsInputs(team *work.Team, x, y linalg.Matrix) bool {
	const mostRows, mostUnexplained, fewestFree = 100, 0.7, 3
	if free := x.Rows - 1 - x.Cols; free >= fewestFree {
		terms := linalg.Stack(x.Transposed(), linalg.Wrap(linalg.Filled(x.Rows, 1), 1, x.Rows))
		slopes := y.Transposed().Times(terms.Transposed())
		rows := make([][]float64, slopes.Rows)
		for v := range rows {
			rows[v] = slopes.Row(v)
		}
		linalg.SolveSymmetric(team, terms.Gram(), rows...)
		left := floats.Distance(slopes.Times(terms).Data, y.Transposed().Data, 2) / floats.Norm(y.Data, 2)
		if left*math.Sqrt(float64(x.Rows-1)/float64(free)) < mostUnexplained {
			return true
		}
	}
	rows := min(x.Rows, mostRows)
	return unexplainedShare(team, x.Slice(0, rows), y.Slice(0, rows).Clone()) < mostUnexplained
}

// isWhite reports whether what a fit of some rank leaves looks like independent noise: unrelated between neighbouring
// values, without heavy tails, and without a component that stands out. Each place may have its own deviation.
func isWhite(residuals linalg.Matrix, rank int) bool {
	const mostCorrelation, mostKurtosis = 0.2, 4.5
	places := linalg.New(0, residuals.Rows)
	for column := range residuals.Cols {
		own := residuals.Column(column)
		if size := floats.Norm(own, 2); size > 0 {
			floats.Scale(1/size, own)
			places.Data, places.Rows = append(places.Data, own...), places.Rows+1
		}
	}
	correlation, kurtosis := 0.0, 0.0
	for p := range places.Rows {
		correlation += floats.Dot(places.Row(p), places.Row((p+1)%places.Rows)) / float64(places.Rows)
		for _, value := range places.Row(p) {
			kurtosis += value * value * value * value * float64(places.Cols) / float64(places.Rows)
		}
	}
	if correlation > mostCorrelation || kurtosis > mostKurtosis || places.Rows <= 2*rank {
		return false
	}
	freedom, count := residuals.Rows-1-rank, places.Rows-rank
	variances, _ := linalg.Eigen(places.Transposed().Gram())
	edge := noiseEdge(freedom, count) * math.Sqrt(float64(places.Rows)/float64(freedom*count))
	return math.Sqrt(variances[0]) < edge
}

// mereNoise returns the kinds of value that the inputs do not explain at all, though they explain another well. Such is
// a stress that is 0 but for rounding. In units of its own spread it would count as much as the rest.
func mereNoise(team *work.Team, x linalg.Matrix, kinds []linalg.Matrix) (noise []int) {
	const fewest, mostRows, unexplained, explained = 10, 100, 0.8, 0.4
	if len(kinds) < 2 || x.Rows < fewest {
		return nil
	}
	rows, errors := min(x.Rows, mostRows), make([]float64, len(kinds))
	team.For(len(kinds), func(kind int) {
		errors[kind] = unexplainedShare(team, x.Slice(0, rows), completed(kinds[kind].Slice(0, rows).Clone(), 1))
	})
	for kind, share := range errors {
		if share > unexplained && slices.Min(errors) < explained && !followsNeighbours(x.Slice(0, rows), kinds[kind]) {
			noise = append(noise, kind)
		}
	}
	return noise
}

// followsNeighbours reports whether the values y of a run at x are typically much nearer to its nearest neighbour's
// than to any other run's. Unlike a GP, this sees past a jump or a corrupt run.
func followsNeighbours(x, y linalg.Matrix) bool {
	const mostShare = 0.6
	distance := func(a, b int) float64 { return rms(floats.SubTo(make([]float64, y.Cols), y.Row(a), y.Row(b))) }
	var near, all []float64
	for i := range x.Rows {
		neighbour, _ := design.Neighbour(x, x.Row(i), i)
		near = append(near, distance(i, neighbour))
		for other := range i {
			all = append(all, distance(i, other))
		}
	}
	return median(near) <= mostShare*median(all)
}

// unexplainedShare returns that of the deviation of a few leading components, by a stationary GP and leave-one-out.
func unexplainedShare(team *work.Team, x, y linalg.Matrix) float64 {
	const columns, steps = 3, 25
	directions, deviations := principal(y, columns)
	if directions.Rows == 0 {
		return 1
	}
	b := &Basis{
		Cloud: &Cloud{
			values:  linalg.Indices(y.Cols),
			median:  make([]float64, y.Cols),
			typical: linalg.Filled(y.Cols, 1),
		},
		centre:     make([]float64, y.Cols),
		weights:    linalg.Filled(y.Cols, 1),
		directions: directions,
		deviations: deviations,
	}
	runs := make([][]float64, y.Rows)
	for i := range runs {
		runs[i] = y.Row(i)
	}
	data := b.Data(team, x, Results{Y: runs}).Rounded()
	start := gp.Stationary(kernel.Matern52, linalg.Filled(x.Cols, 0.5), -0.5, 1e-2)
	misses := gp.Condition(team, gp.Maximise(team, start, data, steps).Hyper, nil, data).LeaveOneOut(team).Misses(data)
	return rms(misses) * deviations[0] / floats.Norm(deviations, 2)
}
