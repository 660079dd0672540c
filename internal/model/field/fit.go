package field

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Fit is a model, with how it did on each run that it had not seen.
type Fit struct {
	*Model
	runs     [][]float64
	operator linalg.Matrix // see leftOut
	variance []float64
	// unseen holds, for each run, the values of the network that was kept from it. It is empty if Share is 0.
	unseen linalg.Matrix
}

// ensembleGain is the error of the networks together, over that of one that lacks a quarter of the runs.
const ensembleGain = 0.7

// fit returns the model of the first n runs, of which the stage has seen m.n.
func (f *Fitter) fit(team *work.Team, m Memory, runs Runs, n int) *Fit {
	const mostDraws, drawRows, fewestDraws, mostModeRows = 12, 1200, 2, 400
	model := &Model{X: runs.X.Take(linalg.Indices(n)), Y: filledWithMeans(runs.Y[:n]), Components: f.Components}
	if y := sketch(runs.Y[:n]); n <= mostModeRows {
		model.Modes = principal(y, mostModes)
	} else {
		model.Modes = projected(y, mostModeRows)
	}
	draws := m.sampler.Draws(max(fewestDraws, min(mostDraws, drawRows/n)))
	if len(draws) == 0 {
		draws = [][]float64{make([]float64, parameterCount(runs.X.Cols))}
	}
	model.Kernels = linalg.FromRows(draws, len(draws[0]))
	model.Prepare(team)
	model.fillGaps(team, runs.Y[:n])
	fit := &Fit{Model: model, runs: runs.Y[:n]}
	fit.operator, fit.variance = model.leftOut()
	var disagreement linalg.Matrix
	if m.helpful {
		centres, units := levels(linalg.FromRows(runs.Y[:m.trained], model.Y.Cols), f.Components)
		model.Networks, model.Where, model.Units = linalg.FromRows(m.networks, len(m.networks[0])), scaled(f.Where),
			units
		disagreement = fit.weighNetworks(team, centres)
	}
	fit.calibrate(team, disagreement)
	return fit
}

// projected stands in for principal with many runs: it takes the components from the first of them.
func projected(y linalg.Matrix, first int) linalg.Matrix {
	known := principal(y.Slice(0, first), mostModes)
	directions, modes := linalg.New(known.Rows, y.Cols), linalg.New(known.Rows, y.Rows)
	directions.AddPlainProduct(known, y.Slice(0, first))
	modes.AddProduct(1, directions, y)
	for k := range modes.Rows {
		row := modes.Row(k)
		floats.AddConst(-floats.Sum(row)/float64(y.Rows), row)
		floats.Scale(floats.Norm(known.Row(k), 2)/(floats.Norm(row[:first], 2)+1e-300), row)
	}
	return modes
}

// weighNetworks sets their share by stacking (Wolpert, 1992): it has the least squared error on runs left out.
// It returns, at each run, the variance between the networks.
func (f *Fit) weighNetworks(team *work.Team, centres []float64) (disagreement linalg.Matrix) {
	const leastShare = 0.15
	n, size := f.Y.Rows, f.Y.Cols
	work.Reserve(4*n*size, "a field's networks")
	f.Fitted, f.unseen, disagreement = linalg.New(n, size), linalg.New(n, size), linalg.New(n, size)
	team.For(n, func(i int) {
		each, mean := f.newNetworks(f.X.Slice(i, i+1)).evaluate(0, linalg.Indices(f.Where.Rows))
		copy(f.Fitted.Row(i), mean)
		for v, value := range each.Row(i % networkCount) {
			f.unseen.Row(i)[v] = value + centres[v%f.Components]
			disagreement.Row(i)[v] = (value - mean[v]) * (value - mean[v])
		}
	})
	shared, agreement, difference := f.errors(), 0.0, 1e-300
	for i, y := range f.runs {
		for v, value := range y {
			if gap := shared.Row(i)[v] - ensembleGain*(value-f.unseen.Row(i)[v]); !math.IsNaN(gap) {
				agreement, difference = agreement+shared.Row(i)[v]*gap, difference+gap*gap
			}
		}
	}
	if f.Share = min(agreement/difference, 1); !(f.Share >= leastShare) {
		f.Share, f.Networks, f.Where, f.Units, f.Fitted = 0, linalg.Matrix{}, linalg.Matrix{}, nil, linalg.Matrix{}
	}
	return disagreement
}

// errors returns each run's values less their prediction from the other runs.
func (f *Fit) errors() linalg.Matrix { return f.addErrors(linalg.New(f.Y.Rows, f.Y.Cols), 0) }

// addErrors sets a matrix of zeros to the errors of the values from lo on, and returns it.
func (f *Fit) addErrors(errors linalg.Matrix, lo int) linalg.Matrix {
	hi := lo + errors.Cols
	errors.AddPlainProduct(f.operator, f.Y.Block(0, f.Y.Rows, lo, hi))
	for i := 0; i < errors.Rows && f.Share > 0; i++ {
		for v := lo; v < hi; v++ {
			own := &errors.Row(i)[v-lo]
			*own += f.Share * (ensembleGain*(f.Y.Row(i)[v]-f.unseen.Row(i)[v]) - *own)
		}
	}
	return errors
}

// calibrate sets the deviations from the errors on runs left out.
func (f *Fit) calibrate(team *work.Team, disagreement linalg.Matrix) {
	// The kernel has been fitted to the runs that are left out, so their errors are too small by about this factor.
	const optimism, block = 1.25, 4096
	n := float64(f.Y.Rows)
	f.Deviations = make([]float64, f.Y.Cols)
	team.Tiles(f.Y.Cols, block, func(lo, hi int) {
		errors := linalg.Borrow(f.Y.Rows, hi-lo)
		defer errors.Release()
		clear(errors.Data)
		f.addErrors(errors, lo)
		for v := lo; v < hi; v++ {
			count, sum, size := 0.0, 0.0, 0.0
			for i, y := range f.runs {
				if e := errors.Data[i*errors.Stride+v-lo]; !math.IsNaN(y[v]) {
					count, sum, size = count+1, sum+e*e/f.variance[i], max(size, math.Abs(y[v]))
				}
			}
			// A value that fewer runs gave is less sure than the shared variance says.
			f.Deviations[v] = optimism * math.Sqrt(sum/count) * math.Pow(n/count, 2)
			if count > 0 && (count < 2 || f.Modes.Rows == 0) { // nothing shows how it varies
				f.Deviations[v] = size / math.Sqrt(f.draws[0].scale)
			}
		}
	})
	if f.Share > 0 && slices.Max(disagreement.Data) > 0 {
		// Errors follow a moving front, and so does the networks' disagreement. It takes a part of the variance.
		const part = 0.5
		f.Spread = part * f.Share
		floats.Scale(math.Sqrt(1-part*f.Share), f.Deviations)
	}
}

// LeaveOneOut returns each run's values as the other runs predict them, and their deviations.
func (f *Fit) LeaveOneOut() (mean, sd linalg.Matrix) {
	work.Reserve(2*len(f.Y.Data), "the answer")
	mean, sd = f.errors(), linalg.New(f.Y.Rows, f.Y.Cols)
	floats.SubTo(mean.Data, f.Y.Data, mean.Data)
	for i, variance := range f.variance {
		floats.ScaleTo(sd.Row(i), math.Sqrt(variance/(1-f.Spread)), f.Deviations)
	}
	return mean, sd
}

// Error estimates the root mean square error over all values, at weighted points.
func (f *Fit) Error(team *work.Team, x linalg.Matrix, weights []float64) float64 {
	p := f.at(team, x)
	defer p.Release()
	known := slices.DeleteFunc(slices.Clone(f.Deviations), math.IsNaN)
	return floats.Norm(known, 2) * math.Sqrt(floats.Dot(p.variance, weights)/float64(max(len(known), 1))/(1-f.Spread))
}
