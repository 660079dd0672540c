package ensemble

import (
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/field"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/outlier"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/posterior"
	"libpalc/internal/model/transform"
)

// Fit is a fitted model of one output.
type Fit struct {
	// Number is the posterior of a number. For a field it is that of its leading components, by which runs are chosen.
	posterior.Number
	// Field is nil for a number.
	Field *field.Fit
	// Model is the mixture, with its structure; and Calibration is what it applies to its GPs' variances.
	Model       partition.Model
	Calibration mixture.Calibration

	// X has the point of each row.
	X       linalg.Matrix
	rows    []int  // the model's row for each run
	suspect []bool // by row; may be nil
	heldOut linalg.Matrix
	trials  []trial
	// bare is the field without networks or bands.
	bare *field.Fit
}

func newFit(model partition.Model, scale transform.Scale, data gp.Data) Fit {
	return Fit{Number: posterior.Number{Mixture: model, Scale: scale}, Model: model, X: data.X}
}

// Posterior returns that of the output.
func (f *Fit) Posterior() posterior.Posterior {
	if f.Field != nil {
		return f.Field.Model
	}
	return f.AsField()
}

// blended returns the fit that blends the stage's models of some data.
func (f *Fitter) blended(team *work.Team, s sample, st *stage, data gp.Data) *Fit {
	const cloudPoints = 384
	settings, n := f.Settings, max(st.n, len(data.Y))
	cloud := design.Halton(settings.random(forChecking, 0), cloudPoints, data.X.Cols)
	for i := range cloudPoints / 3 * data.X.Cols { // wild swings are widest on the faces
		cloud.Data[i] = max(0, min(2*cloud.Data[i]-0.5, 1))
	}
	weights := st.scores.Weights(func(e int) bool { return st.models[e] != nil })
	b := newBlend(st.models, weights, wildMembers(team, st.models, weights, data, cloud))
	b.calibration = mixture.Calibrate(data, st.scores.Widening(settings.priorWidening(data.X)))

	fit := newFit(b, st.scale, data)
	fit.Calibration, fit.trials = b.calibration, st.trials
	results, gaps := s.y[:n], st.scale.Gaps
	if settings.Field != nil {
		results, gaps = st.scale.Basis.Distances(s.results.Y[:n])
	}
	fit.suspect = farSuspects(gaps, results)
	unused := make([]bool, n)
	for _, spike := range st.spikes {
		fit.suspect[spike.Row] = true
		// A field is a weighted sum of its runs, so even a small share of a far one would swamp the rest.
		unused[spike.Row] = settings.Field != nil && results[spike.Row] > farRun
		if !unused[spike.Row] && len(data.Y) == n {
			b.islands = append(b.islands, newIsland(team, s.standardised(team, n, st.scale), spike.Row))
		}
	}
	if settings.Field != nil {
		fit.bare = settings.fieldFit(team, &fit, s, &screening{st.spikes, st.anchor, unused, data.Rows})
		fit.Field = st.networks.added(team, fit.bare, settings.priorWidening(data.X))
	}
	return &fit
}

// farRun is the distance from the median run, in typical distances, past which a spike is taken for a mistake.
const farRun = 10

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

// loneFarRuns returns the rows of a field that are far suspects, and whose nearest neighbours are not.
func loneFarRuns(s sample, n int, basis *transform.Basis) (lone []outlier.Spike) {
	distances, gaps := basis.Distances(s.results.Y[:n])
	for _, row := range array.Where(farSuspects(gaps, distances)) {
		neighbour, _ := design.Neighbour(s.x.Slice(0, n), s.x.Row(row), row)
		if !gaps.Far(distances[neighbour]) {
			lone = append(lone, outlier.Spike{Row: row})
		}
	}
	return lone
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

// Rows returns the model's row for each run. Runs that repeat each other share one.
func (f *Fit) Rows() []int { return f.rows }

// LeaveOneOut returns a row for each run of a number: its mean and deviation, noise included, as the others predict it.
func (f *Fit) LeaveOneOut(team *work.Team) linalg.Matrix {
	if f.heldOut.Cols == 0 {
		leftOut := mixture.LeaveOneOut(team, f.Model.Assignments(), len(f.rows))
		heldOut := linalg.New(len(f.rows), 2)
		for i, row := range f.rows {
			heldOut.Row(i)[0] = f.Scale.Value(leftOut.Mean[row])
			heldOut.Row(i)[1] = f.Scale.Deviation(leftOut.Mean[row], leftOut.Variance[row])
		}
		f.heldOut = heldOut
	}
	return f.heldOut
}
