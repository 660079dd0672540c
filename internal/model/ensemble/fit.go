package ensemble

import (
	"math"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/transform"
)

// Fit is a fitted model. Its methods take points in the unit cube, and answer in the user's units.
type Fit struct {
	Model partition.Model
	// Planning is a thinner mixture, which is enough to choose runs with.
	Planning mixture.Model
	Scale    transform.Scale

	widening float64 // of each GP's variance
	doubt    Doubt
	x        linalg.Matrix
	rows     []int  // the model's row for each run
	suspect  []bool // by row; may be nil
	heldOut  linalg.Matrix
}

func newFit(team *work.Team, settings Settings, st *stage, s sample, r rivals, data gp.Data) *Fit {
	const cloudPoints, planningDraws, fewestDraws = 384, 12, 4
	d := data.X.Cols
	cloud := design.Halton(settings.random(forChecking, 0), cloudPoints, d)
	for i := range cloudPoints / 3 * d { // wild swings are widest on the faces
		cloud.Data[i] = max(0, min(2*cloud.Data[i]-0.5, 1))
	}
	soundTrees, draws := tame(team, r.trees, r.draws, data.Y, cloud)
	few := min(max(int(planningDraws*math.Sqrt(settings.Effort)), fewestDraws), len(draws))
	full := rivals{r.trees, draws, r.plain}.blend(soundTrees, st.trials.members())
	thin := rivals{r.trees, draws[:few], r.plain}.blend(soundTrees, st.trials.members())

	fit := &Fit{Model: full, Planning: thin, Scale: st.scale, widening: st.trials.widening(), doubt: newDoubt(data), x: data.X}
	fit.suspect = farSuspects(st.scale.Gaps, s.y[:len(data.Y)])
	for _, spike := range st.spikes {
		const length, noise = 0, 1e-6
		lone := s.standardised(spike.Row+1, st.scale).Take([]int{spike.Row})
		_, distance := design.Neighbour(data.X, lone.X.Row(0), spike.Row)
		leaf := gp.Condition(team, gp.Stationary(kernel.Matern52, lone.X.Row(0), length, noise), nil, lone)
		full.islands = append(full.islands, island{centre: lone.X.Row(0), radius: islandReach * distance, leaf: leaf})
		fit.suspect[spike.Row] = true
	}
	thin.islands = full.islands
	return fit
}

// farSuspects marks the results across a gap, unless they are many and all different: that is a regime of its own.
func farSuspects(gaps transform.Gaps, y []float64) []bool {
	const fewShare = 10
	far := slices.DeleteFunc(slices.Clone(y), func(value float64) bool { return !gaps.Far(value) })
	slices.Sort(far)
	distinct := len(slices.Compact(slices.Clone(far)))
	suspect := make([]bool, len(y))
	for i, value := range y {
		suspect[i] = gaps.Far(value) && (fewShare*distinct <= len(y) || 2*distinct <= len(far))
	}
	return suspect
}

// Suspects returns the runs whose results look wrong.
func (f *Fit) Suspects() (runs []int) {
	for run, row := range f.rows {
		if f.suspect != nil && f.suspect[row] {
			runs = append(runs, run)
		}
	}
	return runs
}

// Mean returns the prediction at each row of x, in O(n) a point. On a log scale it is the median.
func (f *Fit) Mean(team *work.Team, x linalg.Matrix) []float64 {
	mean, _ := mixture.Mean(team, f.Model, x)
	for i, standard := range mean {
		mean[i] = f.Scale.Value(standard)
	}
	return mean
}

// Marginals calls body, in parallel, with the distribution of the response at each row of x, on the model's scale.
func (f *Fit) Marginals(team *work.Team, model mixture.Model, x linalg.Matrix, body func(row int, m mixture.Marginal)) {
	mixture.Marginals(team, model, x, func(row int, m mixture.Marginal) {
		m.Widen(f.widening, f.doubt.Variance(x.Row(row)))
		body(row, m)
	})
}

// Predict returns the prediction at each row of x, and the standard deviation of the response without its noise.
func (f *Fit) Predict(team *work.Team, x linalg.Matrix) (mean, sd []float64) {
	mean, sd = make([]float64, x.Rows), make([]float64, x.Rows)
	f.Marginals(team, f.Model, x, func(i int, m mixture.Marginal) {
		standard, variance := m.Moments()
		mean[i], sd[i] = f.Scale.Value(standard), f.Scale.Deviation(standard, variance)
	})
	return mean, sd
}

// Interval returns the mixture's quantiles that stand for ∓z in a standard normal, of a result if noisy.
func (f *Fit) Interval(team *work.Team, x linalg.Matrix, z float64, noisy bool) (lower, upper []float64) {
	lower, upper = make([]float64, x.Rows), make([]float64, x.Rows)
	f.Marginals(team, f.Model, x, func(i int, m mixture.Marginal) {
		if noisy {
			m.AddNoise()
		}
		lower[i], upper[i] = f.Scale.Value(m.Quantile(-z)), f.Scale.Value(m.Quantile(z))
	})
	return lower, upper
}

// Chance returns the probability that the response lies between two limits, at each row of x.
func (f *Fit) Chance(team *work.Team, model mixture.Model, x linalg.Matrix, lower, upper float64) []float64 {
	chance := make([]float64, x.Rows)
	f.Marginals(team, model, x, func(i int, m mixture.Marginal) {
		chance[i] = m.Between(f.Scale.Threshold(lower), f.Scale.Threshold(upper))
	})
	return chance
}

// Margin returns how far a value on the model's scale lies inside two limits. It is negative outside.
func (f *Fit) Margin(standard, lower, upper float64) float64 {
	return min(standard-f.Scale.Threshold(lower), f.Scale.Threshold(upper)-standard)
}

// Caution returns what is added to the GPs' own variance: a factor, and a doubt far from the runs.
func (f *Fit) Caution() (widening float64, doubt Doubt) { return f.widening, f.doubt }

// Gradient returns the gradient of Mean at each row of x. Steps between regions do not count.
func (f *Fit) Gradient(team *work.Team, x linalg.Matrix) linalg.Matrix {
	gradient := mixture.Gradient(team, f.Model, x)
	mean, _ := mixture.Mean(team, f.Model, x)
	for i, standard := range mean {
		for j := range x.Cols {
			gradient.Row(i)[j] *= f.Scale.Slope(standard)
		}
	}
	return gradient
}

// LeaveOneOut returns a row for each run: its mean and deviation, noise included, as the others predict it.
func (f *Fit) LeaveOneOut(team *work.Team) linalg.Matrix {
	if f.heldOut.Cols == 0 {
		mean, deviation := mixture.LeaveOneOut(team, f.Model.Assignments(), len(f.rows))
		heldOut := linalg.New(len(f.rows), 2)
		for i, row := range f.rows {
			heldOut.Row(i)[0], heldOut.Row(i)[1] = f.Scale.Value(mean[row]), f.Scale.Deviation(mean[row], deviation[row]*deviation[row])
		}
		f.heldOut = heldOut
	}
	return f.heldOut
}
