package engine

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/field"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/recipe"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// fits is the latest fit of each output and field, with what they were fitted to.
type fits struct {
	settings *settings.Settings
	edits    int
	outputs  []outputFit
	fields   []fieldFit

	// answers holds costly properties, for a caller who asks first for the size. answered names the runs they are of.
	answers  map[string]any
	answered string
}

type outputFit struct {
	fitter  ensemble.Fitter
	fit     *ensemble.Fit
	derived *field.Derived // what guides the fit, or nil
	runs    int            // observed, whether or not they have this output
	fitted  ensemble.Runs
	search  []byte // the fitter's memory, once encoded
}

type fieldFit struct {
	fitter field.Fitter
	fit    *field.Fit
	runs   int
	search []byte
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
	for k, output := range s.Outputs {
		fitter := ensemble.Fitter{Settings: j.engine.model(s)}
		fitter.Settings.Log = output.Log
		if f.settings != nil {
			fitter.Memory = f.outputs[k].fitter.Memory
		} else if l.Search != nil {
			fitter.Memory = ensemble.Decode(l.Search[k])
		}
		next.outputs = append(next.outputs, outputFit{fitter: fitter})
	}
	for k, own := range s.Fields {
		where := linalg.Wrap(own.Where.Data, own.Where.Rows, own.Where.Cols)
		fitter := field.Fitter{Where: where, Components: own.Components, Effort: s.Model.Effort, Seed: s.Seed}
		if f.settings != nil {
			fitter.Memory = f.fields[k].fitter.Memory
		} else if l.Search != nil {
			fitter.Memory = field.Decode(l.Search[len(s.Outputs)+k])
		}
		next.fields = append(next.fields, fieldFit{fitter: fitter})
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
	runs := j.runs(output)
	if !begins(runs.Y, f.fitted.Y) || !begins(runs.Noise, f.fitted.Noise) { // a cheap level was dropped, or aligned
		f.fitter = ensemble.Fitter{Settings: f.fitter.Settings, Memory: ensemble.Decode(f.fitter.Memory.Encode())}
	}
	f.fit, f.search, f.fitted = nil, nil, runs
	f.fit, f.derived = j.guide(output, f.fitter.Fit(j.Team, runs))
	f.runs = len(j.Ledger.Observed)
	return f.fit
}

// begins reports whether values begin with some earlier ones. NaN equals itself.
func begins(values, earlier []float64) bool {
	return len(earlier) <= len(values) && floats.Same(values[:len(earlier)], earlier)
}

// guide adds, to the fit of a derived output, what the model of its field says of it.
func (j *Job) guide(output int, fit *ensemble.Fit) (*ensemble.Fit, *field.Derived) {
	own := j.Settings.Outputs[output]
	if own.Summary == "" || own.Log || len(j.HavingField(own.Field)) == 0 || j.Unknown(output) {
		return fit, nil
	}
	whole, having := j.Field(own.Field), j.HavingField(own.Field)
	derived := field.NewDerived(j.Team, whole.Model, own.Summary, nil)
	ofField, leftOut := whole.LeftOut(derived), []float64{}
	for i, run := range j.Having(output) {
		leftOut = append(leftOut, fit.LeaveOneOut(j.Team).Row(i)[0])
		if place, found := slices.BinarySearch(having, run); found {
			leftOut[i] = ofField[place]
		}
	}
	if fit = fit.Guided(j.Team, derived.At, j.Results(output), leftOut); fit.Guide == nil {
		return fit, nil
	}
	return fit, derived
}

func (j *Job) derived(output int) *field.Derived {
	j.fit(output)
	return j.current().outputs[output].derived
}

// field is fit for a field.
func (j *Job) field(index int) *field.Fit {
	f := &j.current().fields[index]
	if f.fit != nil && f.runs == len(j.Ledger.Observed) {
		return f.fit
	}
	own := linalg.Pick(j.Ledger.Observed, j.HavingField(index))
	if len(own) == 0 {
		work.Abort(fault.Argument("the field %q has no result yet", j.Settings.Fields[index].Name))
	}
	runs := field.Runs{X: j.ToUnit(j.Points(own)), Y: j.AlignedField(index), Given: given(own)}
	f.fit, f.search = nil, nil
	for k, output := range j.Settings.Outputs { // these would keep the old model in memory
		if output.Summary != "" && output.Field == index {
			j.current().outputs[k].fit, j.current().outputs[k].derived = nil, nil
		}
	}
	f.fit, f.runs = f.fitter.Fit(j.Team, runs), len(j.Ledger.Observed)
	return f.fit
}

// Fitted reports whether an output's model is up to date.
func (j *Job) Fitted(output int) bool {
	f := &j.current().outputs[output]
	return f.fit != nil && f.runs == len(j.Ledger.Observed)
}

func (j *Job) runs(output int) ensemble.Runs {
	own := linalg.Pick(j.Ledger.Observed, j.Having(output))
	y, noise := j.Aligned(output)
	return ensemble.Runs{X: j.ToUnit(j.Points(own)), Y: y, Noise: noise, Given: given(own)}
}

// given counts the runs that came before the first that a model chose.
func given(runs []ledger.Run) int {
	if first := slices.IndexFunc(runs, func(r ledger.Run) bool { return r.Learnt }); first >= 0 {
		return first
	}
	return len(runs)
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
	for k := range f.fields {
		if own := &f.fields[k]; own.search == nil {
			own.search = own.fitter.Memory.Encode()
		}
		searches = append(searches, f.fields[k].search)
	}
	if !slices.ContainsFunc(searches, func(search []byte) bool { return search != nil }) {
		return nil
	}
	return searches
}

// model returns the settings of a fit.
func (e *Engine) model(s *settings.Settings) ensemble.Settings {
	model := s.Model
	if level := slices.Index(s.Space.Owners(), s.Space.Fidelity()); level >= 0 {
		model.Counts = func(u []float64) bool { return u[level] == 1 }
	}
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
