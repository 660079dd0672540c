package engine

import (
	"libpalc/internal/gp"
	"libpalc/internal/ledger"
	"libpalc/internal/linalg"
	"libpalc/internal/partition"
	"libpalc/internal/recipe"
	"libpalc/internal/settings"
	"libpalc/internal/surrogate"
	"libpalc/internal/work"
)

// fits is the latest fit, with what it was fitted to.
type fits struct {
	settings    *settings.Settings
	edits, runs int
	fitter      surrogate.Fitter
	fit         *surrogate.Fit
	search      []byte // the fitter's memory, once encoded
}

// Fit returns the model of the job's observations, reusing what it can of the last one.
func (j *Job) Fit() *surrogate.Fit {
	f, l := &j.engine.fits, &j.Ledger
	if f.settings == nil {
		f.fitter.Memory = surrogate.Decode(l.Search)
	}
	if f.settings != j.Settings || f.edits != l.Edits {
		*f = fits{settings: j.Settings, edits: l.Edits, fitter: surrogate.Fitter{Settings: j.engine.model(j.Settings), Memory: f.fitter.Memory}}
	}
	if f.fit == nil || f.runs != len(l.Observed) {
		f.fit, f.search = nil, nil
		f.fit = f.fitter.Fit(j.Pool, surrogate.Runs{X: j.observed(), Y: ledger.Results(l.Observed), Given: l.Given()})
		f.runs = len(l.Observed)
	}
	return f.fit
}

func (j *Job) observed() linalg.Matrix {
	return j.ToUnit(ledger.Points(j.Ledger.Observed, len(j.Settings.Space)))
}

func (f *fits) encoded() []byte {
	if f.search == nil {
		f.search = f.fitter.Memory.Encode()
	}
	return f.search
}

// model returns the settings of a fit.
func (e *Engine) model(s *settings.Settings) surrogate.Settings {
	model := s.Model
	if s.Partition == settings.Automatic {
		return model
	}
	model.Regions = func(pool *work.Pool, data gp.Data) partition.Labeller {
		switch s.Partition {
		case settings.ByFunction:
			return e.askUser
		case settings.ByLabels:
			return recipe.FromLabels(pool, s.Space.ToUnit(s.Labelled), s.Labels)
		case settings.BySlope:
			return recipe.BySlope(pool, s.Random(settings.ForPartition, 0), data, s.Regions)
		case settings.ByCluster:
			return recipe.ByCluster(pool, s.Random(settings.ForPartition, 0), data, s.Regions)
		}
		return partition.Whole
	}
	return model
}
