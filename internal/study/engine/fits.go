package engine

import (
	"fmt"
	"slices"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/field"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/recipe"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// fits is the latest fit of each output and field, with what they were fitted to.
type fits struct {
	settings *settings.Settings
	edits    int
	outputs  []outputFit // the numbers, and then the fields

	// answers holds costly properties, for a caller who asks first for the size. answered names the runs they are of.
	answers  map[string]any
	answered string
}

type outputFit struct {
	fitter  ensemble.Fitter
	fit     *ensemble.Fit
	derived *field.Derived // what guides the fit, or nil
	runs    int            // observed, whether or not they have this output
	fitted  *plan.Training
	search  []byte // the fitter's memory, once encoded

	training  *plan.Training
	trainedOn int // as runs
	standIns  map[string][][]float64
	// plain is nil, or one GP of the whole runs that plainOf lists.
	plain   *ensemble.Fit
	plainOf string
}

// current returns the fits, having dropped those that the job's settings or corrections outdate.
func (j *Job) current() *fits {
	f, s, l := &j.engine.fits, j.Settings, j.Ledger
	if f.settings == s && f.edits == l.Edits {
		return f
	}
	next := fits{settings: s, edits: l.Edits}
	if f.settings != nil && !s.SameMeaning(f.settings) {
		f.settings = nil
	}
	for k := range s.AllNames() {
		fitter := ensemble.Fitter{Settings: j.engine.model(s, k)}
		if f.settings != nil {
			fitter.Memory = f.outputs[k].fitter.Memory
		} else if l.Search != nil {
			fitter.Memory = ensemble.Decode(l.Search[k])
		}
		next.outputs = append(next.outputs, outputFit{fitter: fitter})
	}
	*f = next
	return f
}

// fit returns the model of an output's results, reusing what it can of the last one.
func (j *Job) fit(output int) *ensemble.Fit {
	f := &j.current().outputs[output]
	if j.Fitted(output) {
		return f.fit
	}
	s, t := j.Settings, j.training(output)
	if output >= len(s.Outputs) && len(t.Observed) == 0 {
		work.Abort(fault.Argument("the field %q has no result yet", s.AllNames()[output]))
	}
	if !continues(t, f.fitted) {
		f.fitter = ensemble.Fitter{Settings: f.fitter.Settings, Memory: ensemble.Decode(f.fitter.Memory.Encode())}
	}
	f.fitter.Settings.Log = t.Log
	f.fit, f.search, f.fitted = nil, nil, t
	for k, own := range s.Outputs { // these would keep the old model in memory
		if own.Summary != "" && len(s.Outputs)+own.Field == output {
			j.current().outputs[k].fit, j.current().outputs[k].derived = nil, nil
		}
	}
	f.fit, f.derived = j.guided(output, f.fitter.Fit(j.Team, t.Runs))
	f.runs = len(j.Ledger.Observed)
	return f.fit
}

// guided adds, to the fit of a derived output, what the model of its field says of it.
func (j *Job) guided(output int, fit *ensemble.Fit) (*ensemble.Fit, *field.Derived) {
	outputs := j.Settings.Outputs
	if output >= len(outputs) || outputs[output].Summary == "" || len(j.HavingField(outputs[output].Field)) == 0 ||
		j.Unknown(output) {
		return fit, nil
	}
	source := j.source(output)
	fit = fit.Guided(j.Team, source, j.Results(output))
	if fit.Guide == nil {
		return fit, nil
	}
	return fit, source.Derived
}

func (j *Job) derived(output int) *field.Derived {
	j.fit(output)
	return j.current().outputs[output].derived
}

// Fitted reports whether an output's model is up to date.
func (j *Job) Fitted(output int) bool {
	f := &j.current().outputs[output]
	return f.fit != nil && f.runs == len(j.Ledger.Observed)
}

// Remember returns the answer to a question, which is worked out only if the runs have changed since it was last asked.
func Remember[T any](j *Job, question string, answer func() T) T {
	f := j.current() // which allows for any change to an observed run
	state := fmt.Append(nil, len(j.Ledger.Observed))
	for _, r := range j.Ledger.Failed {
		state = fmt.Append(state, r.X, r.Losses)
	}
	if f.answers == nil || f.answered != string(state) {
		f.answers, f.answered = map[string]any{}, string(state)
	}
	if f.answers[question] == nil {
		f.answers[question] = answer()
	}
	return f.answers[question].(T)
}

// encoded returns the search of each output and then of each field, or nil if none has begun.
func (f *fits) encoded() (searches [][]byte) {
	for k := range f.outputs {
		if output := &f.outputs[k]; output.search == nil {
			output.search = output.fitter.Memory.Encode()
		}
		searches = append(searches, f.outputs[k].search)
	}
	if !slices.ContainsFunc(searches, func(search []byte) bool { return search != nil }) {
		return nil
	}
	return searches
}

// model returns the settings of an output's fit.
func (e *Engine) model(s *settings.Settings, output int) ensemble.Settings {
	model, f := s.Model, output-len(s.Outputs)
	if f < 0 {
		model.Derived = s.Outputs[output].Summary != ""
	} else {
		own := s.Fields[f]
		where := linalg.Wrap(own.Where.Data, own.Where.Rows, own.Where.Cols)
		model.Field = &ensemble.FieldSettings{Where: where, Components: own.Components, Summaries: s.Summaries(f)}
		// A user's hyperparameters are a number's, and one stationary GP is far too little for a field.
		model.Given, model.Unsplit = nil, s.Partition == settings.Whole
	}
	if level := slices.Index(s.Space.Owners(), s.Space.Fidelity()); level >= 0 {
		model.Counts = func(u []float64) bool { return u[level] == 1 }
	}
	if s.Partition == settings.Automatic || (model.Unsplit && model.Effort > 0) {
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
