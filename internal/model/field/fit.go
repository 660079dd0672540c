package field

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/coordinate"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/posterior"
	"libpalc/internal/model/transform"
)

// Parts is what a field's model is made from.
type Parts struct {
	X linalg.Matrix
	// Runs has nil for a run that is not to be used.
	Runs       transform.Results
	Components int
	Scales     []transform.Scale
	// Units has the spread of each kind of value, and Flat means that the runs are all the same.
	Units []float64
	Flat  bool
	// Scores has those of each run on the leading components. If Denoise, the runs hold only noise beyond those.
	Scores  linalg.Matrix
	Denoise bool

	Mixture     posterior.Mixture
	Assignments []mixture.Assignment
	// Excess is the share by which the mixture widens its GPs' variances.
	Excess float64
	// Telling marks the runs whose errors tell what to expect of a prediction.
	Telling []bool
}

// Fit is a model, with how it did on each run that it had not seen.
type Fit struct {
	*Model
	Runs  transform.Results
	Units []float64
	Flat  bool

	weigher   *MixtureWeigher
	leftOut   Weighting
	influence []float64 // of each run's errors on Deviations
	gaps      gaps
	// unseenBands are those of the predictions of runs left out, and surprise is their mean squared error over
	// variance.
	unseenBands Bands
	surprise    float64
	widening    float64 // of the variance, for the runs that came as a surprise
}

// NewFit returns the model without networks, and as yet without bands.
func NewFit(team *work.Team, p Parts) *Fit {
	work.Recycle(p.X.Rows * len(p.Runs.Y[slices.Index(present(p.Runs.Y), true)]))
	weigher := NewWeigher(team, p.Mixture, p.X.Rows, p.X)
	f := &Fit{Runs: p.Runs, Units: p.Units, Flat: p.Flat, weigher: weigher, widening: 1}
	f.Model = &Model{Weigher: weigher, X: p.X, Y: filledWithMeans(p.Runs.Y), Components: p.Components, Scales: p.Scales}
	f.Columns = p.Scores
	f.gaps = fillGaps(team, f.Y, p.Runs.Y, weigher, p.Assignments)
	if p.Denoise {
		f.denoise(team, p.Scores)
	}
	f.leftOut = weigher.leftOut(team, p.Assignments, p.Excess)
	f.LeftOut, f.Variances = f.leftOut.Weights, make([]float64, p.X.Rows)
	for i, telling := range p.Telling {
		weights := f.LeftOut.Row(i)
		lacking := 1 - floats.Sum(weights) // where a leaf has no other run, all the others stand in
		others := slices.DeleteFunc(
			linalg.Indices(len(weights)),
			func(k int) bool { return k == i || p.Runs.Y[k] == nil },
		)
		for _, other := range others {
			weights[other] += lacking / float64(len(others))
		}
		if telling && len(others) > 0 && lacking < 0.5 {
			f.Variances[i] = f.leftOut.Within[i] + f.leftOut.Between[i]
		}
	}
	// A run that is far from the others would otherwise decide alone, and so would one that was wrongly thought sure.
	typical := floats.Sum(f.Variances)/float64(len(f.Variances)) + 1e-300
	for _, variance := range f.Variances {
		f.influence = append(f.influence, 1/(variance+typical))
	}
	return f
}

func present(runs [][]float64) []bool {
	marks := make([]bool, len(runs))
	for i, run := range runs {
		marks[i] = run != nil
	}
	return marks
}

// denoise replaces the runs by their regression on the components that stand above the noise. Weights that suit those
// would pass the rest of the noise on.
func (f *Fit) denoise(team *work.Team, scores linalg.Matrix) {
	used := slices.DeleteFunc(linalg.Indices(f.Y.Rows), func(i int) bool { return f.Runs.Y[i] == nil })
	design, freedom := linalg.New(len(used), 1+scores.Cols), len(used)-1-scores.Cols
	if freedom < 2 {
		return
	}
	for k, run := range used {
		design.Row(k)[0] = 1
		copy(design.Row(k)[1:], scores.Row(run))
	}
	solved := design.Clone()
	rows := make([][]float64, solved.Rows)
	for k := range rows {
		rows[k] = solved.Row(k)
	}
	linalg.SolveSymmetric(team, design.Transposed().Gram(), rows...)
	smooth := design.Times(solved.Transposed().Times(f.Y.Take(used)))
	f.Noise = make([]float64, f.Y.Cols)
	f.gaps.untie()
	for k, run := range used {
		for v, value := range smooth.Row(k) {
			residual := f.Y.Row(run)[v] - value
			f.Noise[v] += residual * residual / float64(freedom) / f.gaps.givenShare(v)
		}
		if known := f.Runs.Noise[run]; known == nil || floats.Max(known) != 0 {
			copy(f.Y.Row(run), smooth.Row(k))
		}
	}
	// The components are themselves estimated from the noise, and one that lies just under it is lost.
	n, size := float64(len(used)), float64(f.Y.Cols)
	f.NoiseShare = float64(1+scores.Cols)/n + math.Pow(1/math.Sqrt(n)+1/math.Sqrt(size), 2)/2
}

// Trained is coordinate networks, with what each gives at each of the first runs.
type Trained struct {
	*coordinate.Ensemble
	atRuns []linalg.Matrix
}

// extend evaluates the networks at the rows of x that are new.
func (t *Trained) extend(team *work.Team, x linalg.Matrix) {
	added := make([]linalg.Matrix, max(x.Rows-len(t.atRuns), 0))
	work.Reserve(coordinate.Count*len(added)*t.Where.Rows*len(t.Units), "a field's networks")
	team.For(len(added), func(k int) {
		row := len(t.atRuns) + k
		added[k], _ = t.At(x.Slice(row, row+1)).Values(0, nil)
	})
	t.atRuns = append(t.atRuns, added...)
}

// With returns the fit with a share of some networks, and as yet without bands.
func (f *Fit) With(team *work.Team, networks *Trained, share float64) *Fit {
	with, model := *f, *f.Model
	with.Model = &model
	if share == 0 {
		return &with
	}
	networks.extend(team, f.X)
	n := f.Y.Rows
	work.Reserve(3*len(f.Y.Data), "a field's networks")
	model.Share, model.Networks = share, networks.Ensemble
	model.Fitted, model.Unseen = linalg.New(n, f.Y.Cols), linalg.New(n, f.Y.Cols)
	own := linalg.New(n, f.Y.Cols)
	for k := range coordinate.Count {
		var unseen []int
		for i := range n {
			copy(own.Row(i), networks.atRuns[i].Row(k))
			if i%coordinate.Count == k {
				unseen = append(unseen, i)
			}
		}
		floats.AddScaled(model.Fitted.Data, 1.0/coordinate.Count, own.Data)
		explained := f.LeftOut.Take(unseen).Times(own)
		for row, i := range unseen {
			floats.Scale(share, floats.SubTo(model.Unseen.Row(i), own.Row(i), explained.Row(row)))
		}
	}
	return &with
}

// Calibrate gives the fit its bands. widening is the factor by which those of earlier fits were too narrow.
func (f *Fit) Calibrate(team *work.Team, widening float64) *Fit {
	f.calibrate(team, widening)
	f.Filled = f.gaps.deviations(f.Y, f.Deviations, f.widening)
	return f
}

// size returns the root mean square of some errors, each in its kind's units. NaN is left out.
func (f *Fit) size(errors []float64) float64 {
	sum, count := 0.0, 1e-300
	for v, e := range errors {
		if scaled := e / f.Units[v%len(f.Units)]; !math.IsNaN(scaled) {
			sum += scaled * scaled
			count++
		}
	}
	return math.Sqrt(sum / count)
}

// LogDensity returns how well a run that the model has not seen is predicted, at the point x. A field has so many
// values that the size of a GP's error stands for its deviation, which gives the density 1/error.
func (f *Fit) LogDensity(team *work.Team, x linalg.Matrix, run []float64) float64 {
	weights, shares := f.weigher.byLeaf(team, x)
	errors, wanted := weights.Times(f.Y), slices.Clone(run)
	if f.Share > 0 {
		floats.Scale(-f.Share, weights.Data)
		errors.AddPlainProduct(weights, f.Fitted)
		_, own := f.Networks.At(x).Values(0, nil)
		floats.AddScaled(wanted, -f.Share, own)
	}
	density := 0.0
	for leaf, share := range shares {
		floats.Sub(errors.Row(leaf), wanted)
		density += share / (f.size(errors.Row(leaf)) + 1e-100)
	}
	return math.Log(density)
}

// Misses returns the size of each run's error, as the others predict it; or NaN for one that tells nothing.
func (f *Fit) Misses() []float64 {
	errors, misses := f.errors(0, f.Y.Cols), linalg.Filled(f.Y.Rows, math.NaN())
	for i, variance := range f.Variances {
		if variance > 0 {
			floats.AddScaled(errors.Row(i), 0, f.Runs.Y[i]) // NaN at its gaps
			misses[i] = f.size(errors.Row(i))
		}
	}
	return misses
}

// Try predicts a run that the model has not seen, at the point x. It returns the prediction in the user's units, and
// the factor by which the bands, before they were widened, were too narrow for it.
func (f *Fit) Try(team *work.Team, x linalg.Matrix, run []float64) (predicted []float64, misfit float64) {
	mean, sd := f.latent(team, x, x, request{deviations: true, noisy: true})
	count := 1e-300
	for v, deviation := range sd.Data {
		if z := (run[v] - mean.Data[v]) / deviation; deviation > 0 && !math.IsNaN(z) {
			misfit += min(z*z*f.widening, mostSurprise)
			count++
		}
	}
	f.toUser(mean.Data)
	return mean.Data, misfit / count / (f.surprise + 1e-300)
}

// LeaveOneOut returns each run's values as the other runs predict them, and their deviations with any noise.
func (f *Fit) LeaveOneOut() (mean, sd linalg.Matrix) {
	work.Reserve(3*len(f.Y.Data), "the answer")
	mean, sd = f.LeftOut.Times(f.Y), linalg.New(f.Y.Rows, f.Y.Cols)
	w := f.leftOut
	w.Noise = make([]float64, f.Y.Rows) // Within has it
	unseen := *f.Model
	unseen.Bands = f.unseenBands
	unseen.Filled = f.Filled
	if unseen.squaredErrors.Rows == 0 { // these bands may use them although the model's own do not
		unseen.Prepare()
	}
	unseen.addVariances(sd, w, mean, true)
	if f.Unseen.Rows > 0 {
		floats.Add(mean.Data, f.Unseen.Data)
	}
	for i := range mean.Rows {
		for v, deviation := range f.Deviations {
			inflation := f.gaps.inflation(i, v)
			own := f.Y.Row(i)[v]
			mean.Row(i)[v] = own + inflation*(mean.Row(i)[v]-own) + 0*deviation
			sd.Row(i)[v] = math.Sqrt(sd.Row(i)[v] * inflation)
		}
	}
	f.momentsToUser(mean.Data, sd.Data)
	return mean, sd
}

// Error estimates the root mean square error over all values, at weighted points. The networks' part is their
// disagreement, which is costly, so it is taken at fewer points and places.
func (f *Fit) Error(team *work.Team, x linalg.Matrix, weights []float64) float64 {
	const mostValues, fewValues, fewPoints = 1024, 256, 96
	runs := f.Restrict(f.spaced(mostValues))
	runs.Share, runs.Steady = 0, 1
	runs.Nearby, runs.Contrast, runs.Flattening = 0, 0, 0
	total := math.Sqrt((1-f.Share)*f.runsWidening()) * runs.meanDeviation(team, x, weights)
	if f.Share > 0 {
		networks := f.Restrict(f.spaced(fewValues))
		networks.Bands = Bands{Deviations: networks.Deviations, Spread: f.Share * f.widening}
		rows := design.Resample(rand.New(rand.NewPCG(1, 1)), weights, fewPoints)
		total = math.Hypot(total, networks.meanDeviation(team, x.Take(rows), linalg.Filled(fewPoints, 1.0/fewPoints)))
	}
	return total
}

// meanDeviation returns the root mean variance over the values, at weighted points.
func (m *Model) meanDeviation(team *work.Team, x linalg.Matrix, weights []float64) (total float64) {
	_, sd := m.Predict(team, x)
	for i, weight := range weights {
		known := slices.DeleteFunc(sd.Row(i), math.IsNaN)
		total = math.Hypot(total, floats.Norm(known, 2)*math.Sqrt(weight/float64(max(len(known), 1))))
	}
	return total
}
