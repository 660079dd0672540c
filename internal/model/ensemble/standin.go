package ensemble

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/levels"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/transform"
)

// Plain returns one stationary GP of a number's results, on the scale that they are given on.
func (s Settings) Plain(team *work.Team, x linalg.Matrix, results transform.Results) *Fit {
	whole := func(*work.Team, gp.Data) partition.Labeller { return partition.Whole }
	fitter := Fitter{Settings: Settings{Regions: whole, Families: s.Families, Seed: s.Seed}}
	return fitter.Fit(team, Runs{X: x, Results: results, Given: x.Rows})
}

// StandIn returns the models of single levels that package levels asks for. They have no networks, to be quick.
func (s Settings) StandIn(team *work.Team, all levels.Runs) levels.StandIn {
	const mostDoubt, mostRuns = 0.4, 200 // the first is a share of the level's own deviation
	own := Settings{Families: s.Families, Seed: s.Seed}
	if s.Field != nil {
		own.Field = &FieldSettings{Components: s.Field.Components}
	}
	return func(runs []int, x linalg.Matrix) [][]float64 {
		runs = runs[:min(len(runs), mostRuns)]
		fitter := Fitter{Settings: own}
		fit := fitter.Fit(team, Runs{X: all.X.Take(runs), Results: all.Take(runs), Given: len(runs)})
		mean := fit.Posterior().Mean(team, x)
		_, variances := mixture.Predict(team, fit.Model, x)
		whole := 1.0
		if fit.Field != nil {
			whole = floats.Dot(fit.Field.Columns.Data, fit.Field.Columns.Data) / float64(fit.Field.Columns.Rows)
		}
		predicted := make([][]float64, x.Rows)
		for i, variance := range variances {
			if math.Sqrt(variance/whole) <= mostDoubt || fit.Scale.Flat {
				predicted[i] = mean.Row(i)
			}
		}
		return predicted
	}
}
