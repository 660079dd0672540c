package core

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/study/answer"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/report"
	"libpalc/internal/study/settings"
)

// recorded are the numeric properties that need no fit.
var recorded = map[string]func(*settings.Settings, *ledger.Ledger) array.Array{
	"lower":   func(c *settings.Settings, _ *ledger.Ledger) array.Array { return array.Column(c.Space.Bounds()[0]...) },
	"upper":   func(c *settings.Settings, _ *ledger.Ledger) array.Array { return array.Column(c.Space.Bounds()[1]...) },
	"threads": func(c *settings.Settings, _ *ledger.Ledger) array.Array { return array.Column(float64(c.Threads)) },
	"x": func(c *settings.Settings, l *ledger.Ledger) array.Array {
		return ledger.Points(l.Observed, len(c.Space))
	},
	"failed": func(c *settings.Settings, l *ledger.Ledger) array.Array { return ledger.Points(l.Failed, len(c.Space)) },
	"y": func(c *settings.Settings, l *ledger.Ledger) array.Array {
		return ledger.Results(l.Observed, len(c.Outputs))
	},
	"noise_sd": func(c *settings.Settings, l *ledger.Ledger) array.Array {
		return ledger.Noise(l.Observed, len(c.Outputs))
	},
	"pending": func(c *settings.Settings, l *ledger.Ledger) array.Array {
		return ledger.Points(slices.Concat(l.Pending, l.Waiting), len(c.Space))
	},
	"ended": func(_ *settings.Settings, l *ledger.Ledger) array.Array {
		return column([]int{len(l.Observed) + len(l.Failed)})
	},
	"result_size": func(c *settings.Settings, _ *ledger.Ledger) array.Array { return column([]int{c.ResultSize()}) },
	"cost": func(c *settings.Settings, l *ledger.Ledger) array.Array {
		return array.Column(ledger.Cost(c.Space, l.Observed, l.Failed))
	},
	"ids": func(_ *settings.Settings, l *ledger.Ledger) array.Array {
		return identities(slices.Concat(l.Observed, l.Failed, l.Pending, l.Waiting))
	},
	"limits": func(c *settings.Settings, _ *ledger.Ledger) (limits array.Array) {
		for _, output := range c.Outputs {
			limits.Append(output.Lower, output.Upper)
		}
		return limits
	},
}

// byRunProperties tell the positions of the observed runs.
var byRunProperties = []string{"x", "y", "noise_sd", "ids", "leave_one_out", "suspects"}

// computed are the numeric properties that need one.
var computed = map[string]func(*engine.Job) array.Array{
	"error":         func(j *engine.Job) array.Array { return array.Column(j.Errors(ensemble.RMSE)...) },
	"leave_one_out": (*engine.Job).LeaveOneOut,
	"suspects":      func(j *engine.Job) array.Array { return column(j.Suspects()) },
	"learning_curve": func(j *engine.Job) array.Array {
		j.Measure(true)
		return array.Array{
			Rows: len(j.Ledger.Curve), Cols: 1 + len(j.Settings.Outputs), Data: slices.Concat(j.Ledger.Curve...),
		}
	},
}

// answered are the costly ones, which are remembered.
var answered = map[string]func(*engine.Job) array.Array{
	"best": func(j *engine.Job) array.Array {
		best, likely := remembered(j, "best", nil, answer.Best), 0.0
		if best.Likely() {
			likely = 1
		}
		return array.Column(slices.Concat(best.X, best.Mean, best.Deviation, []float64{best.Probability, likely})...)
	},
	"exceedance": func(j *engine.Job) array.Array {
		risk := remembered(j, "exceedance", nil, answer.Exceedance)
		return array.Column(risk.Probability, risk.Lower, risk.Upper)
	},
	"anchor": func(j *engine.Job) array.Array { return array.Column(report.Anchor(j.Team, j.View)...) },
}

// ofOutput are those of one output, whose name follows a colon. It may be left out if there is no other.
var ofOutput = map[string]func(*engine.Job, int) array.Array{
	"regions":    (*engine.Job).Regions,
	"importance": func(j *engine.Job, k int) array.Array { return column(answer.Importance(j.Team, j.View, k)) },
	"sensitivity": func(j *engine.Job, k int) array.Array {
		if len(j.Ledger.Having(k)) < 2 {
			work.Abort(fault.Argument("sensitivity needs two results or more of %q", j.Settings.Outputs[k].Name))
		}
		found := answer.Sensitivity(j.Team, j.View, k)
		return array.Array{
			Rows: 4, Cols: len(found.First), Data: slices.Concat(found.First, found.Total, found.FirstDeviation,
				found.TotalDeviation),
		}
	},
}

func identities(runs []ledger.Run) array.Array {
	ids := make([]int, len(runs))
	for i, r := range runs {
		ids[i] = r.ID
	}
	return column(ids)
}

func reasons(runs []ledger.Run) (lines []string) {
	for _, r := range runs {
		lines = append(lines, r.Reason)
	}
	return lines
}

// unknown lists the outputs that have nothing to be predicted from.
func unknown(st state) (names []string) {
	for k, output := range st.Outputs {
		if (plan.View{Settings: st.Settings, Ledger: &st.Ledger}).Unknown(k) {
			names = append(names, output.Name)
		}
	}
	return names
}

// unknownWarning is that of a prediction, if some output has none.
func (s *Study) unknownWarning() []string { return noResultYet(unknown(s.snapshot())) }

func noResultYet(outputs []string) []string {
	if outputs == nil {
		return nil
	}
	return []string{fmt.Sprintf("there is no result yet for %q, so nothing is predicted there", outputs)}
}

func column(numbers []int) array.Array {
	values := make([]float64, len(numbers))
	for i, number := range numbers {
		values[i] = float64(number)
	}
	return array.Column(values...)
}

// Get returns a numeric property or option by name; docs/options.md lists them.
// An option that is not set has no rows.
func (s *Study) Get(ctx context.Context, name string) (result Array, err error) {
	snapshot := s.snapshot
	if slices.Contains(byRunProperties, name) {
		snapshot = s.listedSnapshot
	}
	st := snapshot()
	question := answered[name]
	switch property, output, named := strings.Cut(name, ":"); {
	case recorded[name] != nil:
		return Array(recorded[name](st.Settings, &st.Ledger)), nil
	case computed[name] != nil:
		err = s.computeOn(ctx, snapshot, func(j *engine.Job) { result = Array(computed[name](j)) })
		return result, err
	case name == "listed":
		s.mu.Lock()
		defer s.mu.Unlock()
		return Array(column([]int{len(s.listed.update(s.state.Observed))})), nil
	case property == "where" && st.FindField(output) >= 0:
		return Array(st.Fields[st.FindField(output)].Where.Clone()), nil
	case name == "remaining":
		remaining, _, err := s.progress(ctx)
		return Array(array.Column(float64(remaining))), err
	case ofOutput[property] != nil:
		k := 0
		if named && property != "sensitivity" {
			k, err = st.Settings.FindAny(output)
		} else if named {
			k, err = st.Settings.FindOutput("output", output)
		} else if len(st.Settings.Outputs) != 1 {
			err = fault.Argument("%s is of one output, so name one of %q", property, st.Settings.OutputNames())
		}
		question = func(j *engine.Job) array.Array { return ofOutput[property](j, k) }
	case question == nil:
		return numericOption(st.Settings, name)
	}
	if err == nil {
		err = s.compute(ctx, func(j *engine.Job) {
			result = Array(engine.Remember(j, "property "+name, func() array.Array { return question(j) }).Clone())
			switch name {
			case "best":
				s.warn(remembered(j, name, nil, answer.Best).Warnings)
			case "exceedance":
				s.warn(remembered(j, name, nil, answer.Exceedance).Warnings)
			}
		})
	}
	return result, err
}

func numericOption(c *settings.Settings, name string) (Array, error) {
	switch value := c.Option(name).(type) {
	case array.Array:
		if err := work.Room(len(value.Data), name); err != nil {
			return Array{}, err
		}
		return Array(value.Clone()), nil
	case []float64:
		return Array(array.Column(slices.Clone(value)...)), nil
	}
	if number, ok := settings.AsNumber(c.Option(name)); ok {
		return Array(array.Column(number)), nil
	}
	if c.Option(name) == nil && slices.Contains(settings.Names(), name) {
		return Array{}, nil
	}
	return Array{}, fault.Argument("name is %.80q, which is not a numeric property or option", name)
}

// GetText returns a text property or option by name. An option that is not set is empty.
func (s *Study) GetText(ctx context.Context, name string) (string, error) {
	st := s.snapshot()
	switch name {
	case "stop_reason":
		_, reason, err := s.progress(ctx)
		return reason, err
	case "json":
		return asJSON(st)
	case "blas":
		return linalg.Start(), nil
	case "vectors":
		return simd.Widest.String(), nil
	case "summary":
		return s.summary(ctx).Text(), ctx.Err()
	case "summary_html":
		return s.summary(ctx).HTML(), ctx.Err()
	case "curve_title":
		return report.CurveTitle(st.Settings), nil
	case "warnings":
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.warnings.text(), nil
	case "outputs":
		return strings.Join(st.Settings.OutputNames(), "\n"), nil
	case "reasons":
		return strings.Join(reasons(st.Failed), "\n"), nil
	case "unknown":
		return strings.Join(unknown(st), "\n"), nil
	case "names", "kinds", "fields", "derived":
		lines, _ := st.Settings.Option(name).([]string)
		return strings.Join(lines, "\n"), nil
	case "goal":
		goal, _ := st.Settings.Option(name).(string)
		return cmp.Or(goal, "accuracy"), nil
	case "partition":
		return st.Settings.PartitionName(), nil
	case "strategy", "kernel", "metric", "seed", "autosave", "objective":
		text, _ := st.Settings.Option(name).(string)
		return text, nil
	}
	return "", fault.Argument("name is %.80q, which is not a text property or option", name)
}

func asJSON(st state) (string, error) {
	const doublesPerValue = 12 // as text, in a buffer that grows
	c := st.Settings
	if err := work.Room(doublesPerValue*(len(c.Pool.Data)+len(c.Reference.Data)+len(c.TestX.Data)+st.FieldValues()/2),
		"the text"); err != nil {
		return "", err
	}
	return asText(state{Settings: c, Ledger: st.Ledger, ID: st.ID}.Encode)
}

func asText(content func(*bufio.Writer)) (string, error) {
	var text strings.Builder
	w := bufio.NewWriter(&text)
	content(w)
	err := w.Flush()
	return text.String(), err
}
