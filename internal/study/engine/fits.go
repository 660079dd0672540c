package engine

import (
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/recipe"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// fits is the latest fit of each output, with what they were fitted to.
type fits struct {
	settings *settings.Settings
	edits    int
	outputs  []outputFit

	// answers holds costly properties, for a caller who asks first for the size. They are of so many observed and failed runs.
	answers  map[string]any
	answered [2]int
}

type outputFit struct {
	fitter ensemble.Fitter
	fit    *ensemble.Fit
	runs   int    // observed, whether or not they have this output
	search []byte // the fitter's memory, once encoded
}

// current returns the fits, having dropped those that the job's settings or corrections outdate.
func (j *Job) current() *fits {
	f, s, l := &j.engine.fits, j.Settings, j.Ledger
	if f.settings == s && f.edits == l.Edits {
		return f
	}
	outputs := make([]outputFit, len(s.Outputs))
	for k := range outputs {
		fitter := &outputs[k].fitter
		fitter.Settings = j.engine.model(s)
		fitter.Settings.Log = s.Outputs[k].Log
		if f.outputs != nil {
			fitter.Memory = f.outputs[k].fitter.Memory
		} else if l.Search != nil {
			fitter.Memory = ensemble.Decode(l.Search[k])
		}
	}
	*f = fits{settings: s, edits: l.Edits, outputs: outputs}
	return f
}

// fit returns the model of an output's results, reusing what it can of the last one.
func (j *Job) fit(output int) *ensemble.Fit {
	f := &j.current().outputs[output]
	if !j.Fitted(output) {
		f.fit, f.search = nil, nil
		f.fit, f.runs = f.fitter.Fit(j.Team, j.runs(output)), len(j.Ledger.Observed)
	}
	return f.fit
}

// Fitted reports whether an output's model is up to date.
func (j *Job) Fitted(output int) bool {
	f := &j.current().outputs[output]
	return f.fit != nil && f.runs == len(j.Ledger.Observed)
}

func (j *Job) runs(output int) ensemble.Runs {
	own, m := linalg.Pick(j.Ledger.Observed, j.Ledger.Having(output)), len(j.Settings.Outputs)
	runs := ensemble.Runs{
		X: j.ToUnit(j.Points(own)), Y: ledger.Results(own, m).Column(output), Noise: ledger.Noise(own, m).Column(output),
		Given: slices.IndexFunc(own, func(r ledger.Run) bool { return r.Learnt }),
	}
	if runs.Given < 0 {
		runs.Given = len(own)
	}
	return runs
}

// Remember returns the answer to a question, which is worked out only if the runs have changed since it was last asked.
func Remember[T any](j *Job, question string, answer func() T) T {
	f := j.current()
	if counts := [2]int{len(j.Ledger.Observed), len(j.Ledger.Failed)}; f.answers == nil || f.answered != counts {
		f.answers, f.answered = map[string]any{}, counts
	}
	if f.answers[question] == nil {
		f.answers[question] = answer()
	}
	return f.answers[question].(T)
}

// encoded returns each output's search, or nil if none has begun.
func (f *fits) encoded() [][]byte {
	searches := make([][]byte, len(f.outputs))
	for k := range searches {
		if output := &f.outputs[k]; output.search == nil {
			output.search = output.fitter.Memory.Encode()
		}
		searches[k] = f.outputs[k].search
	}
	if !slices.ContainsFunc(searches, func(search []byte) bool { return search != nil }) {
		return nil
	}
	return searches
}

// model returns the settings of a fit.
func (e *Engine) model(s *settings.Settings) ensemble.Settings {
	model := s.Model
	if s.Partition == settings.Automatic {
		return model
	}
	model.Regions = func(team *work.Team, data gp.Data) partition.Labeller {
		switch s.Partition {
		case settings.ByFunction:
			return partition.Labeller{Label: e.askUser}
		case settings.ByLabels:
			return recipe.FromLabels(team, s.Space.ToUnit(s.Labelled), s.Labels)
		case settings.BySlope:
			return recipe.BySlope(team, s.Random(settings.ForPartition, 0), data, s.Regions)
		case settings.ByCluster:
			return recipe.ByCluster(team, s.Random(settings.ForPartition, 0), data, s.Regions)
		}
		return partition.Whole
	}
	return model
}
