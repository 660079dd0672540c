package ensemble

import (
	"math"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Guide is a second opinion on an output, such as the peak of a predicted field. The prediction is a weighted mean of
// the two, and its deviation is that of the output's own model, shrunk by what the second opinion gains.
type Guide struct {
	At               func(team *work.Team, x linalg.Matrix) []float64
	Share, Shrinkage float64
}

// Blend returns the prediction at each row of x, where the output's own model gives own.
func (g *Guide) Blend(team *work.Team, x linalg.Matrix, own []float64) []float64 {
	blended := g.At(team, x)
	for i, value := range blended {
		blended[i] = own[i] + g.Share*(value-own[i])
	}
	return blended
}

// Guided returns the fit with a second opinion, if that helps. leftOut holds that opinion of each result y, given the
// other runs. Its share is set by stacking (Wolpert, 1992): it has the least squared error on the runs left out.
func (f *Fit) Guided(team *work.Team, at func(*work.Team, linalg.Matrix) []float64, y, leftOut []float64) *Fit {
	const fewest, leastShare, caution = 4, 0.1, 1.2
	own, agreement, difference := f.LeaveOneOut(team), 0.0, 1e-300
	for i, value := range y {
		gap := leftOut[i] - own.Row(i)[0]
		agreement, difference = agreement+(value-own.Row(i)[0])*gap, difference+gap*gap
	}
	share := min(agreement/difference, 1)
	if len(y) < fewest || !(share >= leastShare) {
		return f
	}
	guided, before, after := *f, 1e-300, 0.0
	guided.heldOut = own.Take(linalg.Indices(own.Rows))
	for i, value := range y {
		row := guided.heldOut.Row(i)
		before += (value - row[0]) * (value - row[0])
		row[0] += share * (leftOut[i] - row[0])
		after += (value - row[0]) * (value - row[0])
	}
	guided.Guide = &Guide{At: at, Share: share, Shrinkage: max(1e-9, min(caution*math.Sqrt(after/before), 1))}
	for i := range y {
		guided.heldOut.Row(i)[1] *= guided.Guide.Shrinkage
	}
	return &guided
}

// Thrift is the factor by which a question should ask at fewer points, since each costs more.
func (f *Fit) Thrift() int {
	const guided = 8
	if f.Guide != nil {
		return guided
	}
	return 1
}

// Slopes returns the central differences of f at each row of x: a row for each point and column, and f's own columns.
func Slopes(x linalg.Matrix, f func(linalg.Matrix) linalg.Matrix) linalg.Matrix {
	const step = 1e-4
	shifted := func(by float64) linalg.Matrix {
		probes := linalg.New(x.Rows*x.Cols, x.Cols)
		for k := range probes.Rows {
			copy(probes.Row(k), x.Row(k/x.Cols))
			probes.Row(k)[k%x.Cols] += by
		}
		return f(probes)
	}
	above, below := shifted(step), shifted(-step)
	for k, value := range below.Data {
		above.Data[k] = (above.Data[k] - value) / (2 * step)
	}
	return above
}
