package ensemble

import (
	"math"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/field"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/posterior"
	"libpalc/internal/model/tuning"
	"libpalc/internal/model/weigh"
)

// trial is a prediction of a row that had not been seen: a number's mean and deviation, or each summary of a field
// and then its doubt.
type trial struct {
	row    int
	values []float64
}

// try predicts some rows with a fit that has not seen them, and adds to the stage's records.
func (f *Fitter) try(team *work.Team, s sample, st *stage, fit *Fit, rows []int, fading float64) {
	const mostTrials = 64
	var networks *field.Fit
	if st.networks.trained != nil {
		networks = fit.bare.With(team, st.networks.trained, 1)
	}
	for _, row := range rows {
		x, run := s.x.Slice(row, row+1), s.results.Y[row]
		if isSpike(st.spikes, row) || !f.Settings.counts(x.Row(0)) {
			continue
		}
		t := trial{row: row}
		if f.Settings.Derived {
			mean, sd := fit.Predict(team, x)
			t.values = []float64{mean[0], sd[0]}
		}
		if networks != nil {
			st.networks.score(fit.bare.LogDensity(team, x, run), networks.LogDensity(team, x, run), fading)
		}
		if fit.Field != nil {
			predicted, misfit := fit.Field.Try(team, x, run)
			st.networks.scores = st.networks.scores.Check(min(misfit, tuning.Default.MostFieldMisfit), fading)
			for _, summary := range f.Settings.Field.Summaries {
				t.values = append(t.values, summary.Of(predicted, f.Settings.Field.Components))
			}
			if t.values != nil {
				t.values = append(t.values, fit.Field.Doubt(team, x)[0])
			}
		}
		if t.values != nil {
			st.trials = append(slices.Clone(st.trials[max(len(st.trials)+1-mostTrials, 0):]), t)
		}
	}
}

// tried returns the values of a run's trial, or nil.
func (f *Fit) tried(run int) []float64 {
	for _, t := range f.trials {
		if t.row == f.rows[run] && slices.Index(f.rows, t.row) == run {
			return t.values
		}
	}
	return nil
}

// Source is a field that a number is derived from.
type Source struct {
	Fit     *Fit
	Derived *field.Derived
	// Summary is its place among the field's Summaries.
	Summary int
	// Runs has the field's run for each of the number's, or −1 if that does not tell how well either predicts.
	Runs []int
}

// contest is how two experts predicted one result: the number's own model, and the summary of its field.
type contest struct {
	misses   [2]float64
	variance float64 // by the first
	doubt    float64 // of the second
}

// Guided returns the fit with its field's summary as a second expert, if that has any weight. y has the results.
func (f *Fit) Guided(team *work.Team, source Source, y []float64) *Fit {
	const fewest, fewestTrials = 4, 6
	own, summaries := f.LeaveOneOut(team), source.Derived.LeftOut()
	doubts := source.Fit.Field.Variances
	var leftOut, trials []contest
	for run, theirs := range source.Runs {
		if theirs < 0 || slices.Contains(f.Suspects(), run) {
			continue
		}
		add := func(contests []contest, mean, sd, summary, doubt float64) []contest {
			if math.IsNaN(summary) {
				return contests
			}
			return append(contests, contest{[2]float64{y[run] - mean, y[run] - summary}, sd*sd + 1e-300, doubt})
		}
		row := source.Fit.rows[theirs]
		leftOut = add(leftOut, own.Row(run)[0], own.Row(run)[1], summaries[row], doubts[row])
		if first, second := f.tried(run), source.Fit.tried(theirs); first != nil && len(second) > source.Summary+1 {
			trials = add(trials, first[0], first[1], second[source.Summary], second[len(second)-1])
		}
	}
	// Leave-one-out flatters the number's own model, which has fitted many parameters to a single column.
	if len(trials) < fewestTrials {
		trials = leftOut
	}
	if len(trials) < fewest {
		return f
	}
	share, shrinkage := weighContests(trials)
	if share == 0 {
		return f
	}
	guided := *f
	guided.Guide = &posterior.Guide{
		At:        source.Derived.At,
		Doubt:     source.Derived.Doubt,
		Share:     share,
		Shrinkage: shrinkage,
	}
	if !f.Scale.Log {
		guided.Guide.Reach = reach(trials, share)
	}
	guided.heldOut = own.Clone()
	for run, theirs := range source.Runs {
		row := guided.heldOut.Row(run)
		if theirs >= 0 && !math.IsNaN(summaries[source.Fit.rows[theirs]]) {
			row[0] += share * (summaries[source.Fit.rows[theirs]] - row[0])
			row[1] = guided.Guide.Deviation(row[1], doubts[source.Fit.rows[theirs]])
		}
	}
	return &guided
}

// Older contests count for less by this factor each, and the errors that they show are taken this much larger.
const contestFading, contestCaution = 0.98, 1.2

// reach returns the error of the blend, for each unit of the second expert's deviation.
func reach(contests []contest, share float64) float64 {
	sum, count := 0.0, 1e-300
	for _, c := range contests {
		if c.doubt > 0 {
			sum = contestFading*sum + c.miss(share)*c.miss(share)/c.doubt
			count = contestFading*count + 1
		}
	}
	return contestCaution * math.Sqrt(sum/count)
}

func (c contest) miss(share float64) float64 { return c.misses[0] + share*(c.misses[1]-c.misses[0]) }

// weighContests returns the second expert's weight, and the error of the blend over that of the first.
func weighContests(contests []contest) (share, shrinkage float64) {
	typical := 0.0
	for _, c := range contests {
		typical += math.Log(c.variance) / float64(len(contests))
	}
	// A variance that is far too small would make one result decide.
	variance := func(c contest) float64 { return c.variance + math.Exp(typical) }
	meanSquare := func(share float64) float64 {
		sum, count := 1e-300, 0.0
		for _, c := range contests {
			miss := c.miss(share)
			sum = contestFading*sum + miss*miss/variance(c)
			count = contestFading*count + 1
		}
		return sum / count
	}
	scores, scales := weigh.New(make([]float64, 2)), []float64{meanSquare(0), meanSquare(1)}
	for _, c := range contests {
		logDensities := linalg.Filled(2, 0)
		for e, miss := range c.misses {
			logDensities[e] = gp.LogDensity(miss, scales[e]*variance(c))
		}
		scores = scores.Add(logDensities, contestFading)
	}
	share = scores.Weights(func(int) bool { return true })[1]
	return share, max(1e-9, min(contestCaution*math.Sqrt(meanSquare(share)/scales[0]), 1))
}
