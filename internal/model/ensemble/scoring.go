package ensemble

import (
	"math"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/expert"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/tuning"
	"libpalc/internal/model/weigh"
)

func newScores() weigh.Scores {
	var logPriors []float64
	for _, kind := range expert.Kinds {
		logPriors = append(logPriors, kind.LogPrior)
	}
	return weigh.New(logPriors)
}

// scoreUnseen adds to the scores the models' forecasts of rows that they have not seen.
func (f *Fitter) scoreUnseen(
	team *work.Team, s weigh.Scores, models []partition.Model, unseen gp.Data, fading float64,
) weigh.Scores {
	return f.score(s, models, unseen, fading, func(model partition.Model, forecasts []weigh.Forecast) {
		mixture.Marginals(team, model, unseen.X, func(i int, m mixture.Marginal) {
			if variance, known := unseen.KnownNoise(i); known {
				m.SetNoise(variance)
			}
			forecasts[i].LogDensity = m.LogDensity(unseen, i)
			m.AddNoise()
			forecasts[i].Mean, forecasts[i].Variance = m.Moments()
		})
	})
}

// scoreLeftOut scores the models' forecasts of each of their own rows, given the others.
func (f *Fitter) scoreLeftOut(team *work.Team, models []partition.Model, data gp.Data) weigh.Scores {
	return f.score(newScores(), models, data, 1, func(model partition.Model, forecasts []weigh.Forecast) {
		leftOut := mixture.LeaveOneOut(team, model.Assignments(), len(data.Y))
		for i, logDensity := range leftOut.LogDensities(data) {
			forecasts[i] = weigh.Forecast{Mean: leftOut.Mean[i], Variance: leftOut.Variance[i], LogDensity: logDensity}
		}
	})
}

func (f *Fitter) score(
	s weigh.Scores, models []partition.Model, data gp.Data, fading float64,
	forecast func(partition.Model, []weigh.Forecast),
) weigh.Scores {
	byModel := make([][]weigh.Forecast, len(models))
	for e, model := range models {
		byModel[e] = slices.Repeat([]weigh.Forecast{{LogDensity: math.Inf(-1)}}, len(data.Y))
		if model != nil {
			forecast(model, byModel[e])
		}
	}
	row, logDensities := make([]weigh.Forecast, len(models)), make([]float64, len(models))
	for _, i := range slices.DeleteFunc(linalg.Indices(len(data.Y)), data.IsIgnored) {
		for e := range row {
			row[e], logDensities[e] = byModel[e][i], byModel[e][i].LogDensity
		}
		if f.Settings.counts(data.X.Row(i)) && data.Field == nil { // a field's bands are checked on all its values
			s = s.Check(s.Misfit(row, data.Y[i]), fading)
		}
		s = s.Add(logDensities, fading)
	}
	return s
}

func (s Settings) counts(x []float64) bool { return s.Counts == nil || s.Counts(x) }

// priorWidening is more than 1 if most runs at x are cheap: a model learns its smoothness from those, and is too sure
// that the dear solver shares it.
func (s Settings) priorWidening(x linalg.Matrix) float64 {
	cheap := slices.DeleteFunc(linalg.Indices(x.Rows), func(i int) bool { return s.counts(x.Row(i)) })
	return 1 + tuning.Default.CheapWidening*float64(len(cheap))/float64(x.Rows)
}
