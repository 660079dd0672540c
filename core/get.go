package core

import (
	"bufio"
	"context"
	"slices"
	"strings"

	"libpalc/internal/array"
	"libpalc/internal/engine"
	"libpalc/internal/fault"
	"libpalc/internal/ledger"
	"libpalc/internal/linalg"
	"libpalc/internal/settings"
	"libpalc/internal/studyfile"
	"libpalc/internal/surrogate"
	"libpalc/internal/work"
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
		return array.Column(ledger.Results(l.Observed)...)
	},
	"pending": func(c *settings.Settings, l *ledger.Ledger) array.Array {
		return ledger.Points(slices.Concat(l.Pending, l.Waiting), len(c.Space))
	},
}

// computed are the numeric properties that need one.
var computed = map[string]func(*engine.Job) array.Array{
	"regions": (*engine.Job).Regions,
	"error":   func(j *engine.Job) array.Array { return array.Column(j.Error(surrogate.RMSE)) },
	"leave_one_out": func(j *engine.Job) array.Array {
		heldOut := j.Fit().LeaveOneOut(j.Pool)
		return array.Array{Rows: heldOut.Rows, Cols: 2, Data: slices.Clone(heldOut.Data)}
	},
	"suspects": func(j *engine.Job) array.Array {
		var runs []float64
		for _, run := range j.Fit().Suspects() {
			runs = append(runs, float64(run))
		}
		return array.Column(runs...)
	},
	"learning_curve": func(j *engine.Job) array.Array {
		j.Measure(true)
		curve := array.New(len(j.Ledger.Curve), 2)
		for i, entry := range j.Ledger.Curve {
			copy(curve.Row(i), entry[:])
		}
		return curve
	},
}

// Get returns a numeric property or option by name; docs/options.md lists them.
// An option that is not set has no rows.
func (s *Study) Get(ctx context.Context, name string) (result Array, err error) {
	st := s.snapshot()
	switch {
	case recorded[name] != nil:
		return Array(recorded[name](st.settings, &st.ledger)), nil
	case computed[name] != nil:
		err = s.compute(ctx, func(j *engine.Job) { result = Array(computed[name](j)) })
		return result, err
	case name == "remaining":
		remaining, _, err := s.progress(ctx)
		return Array(array.Column(float64(remaining))), err
	}
	return numericOption(st.settings, name)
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
		return st.json()
	case "blas":
		return linalg.Start(), nil
	case "names":
		names, _ := st.settings.Option(name).([]string)
		return strings.Join(names, "\n"), nil
	case "partition":
		return st.settings.PartitionName(), nil
	case "strategy", "kernel", "metric", "seed", "autosave":
		text, _ := st.settings.Option(name).(string)
		return text, nil
	}
	return "", fault.Argument("name is %.80q, which is not a text property or option", name)
}

func (st state) json() (string, error) {
	const doublesPerValue = 12 // as text, in a buffer that grows
	c := st.settings
	if err := work.Room(doublesPerValue*(len(c.Pool.Data)+len(c.Reference.Data)+len(c.TestX.Data)), "the text"); err != nil {
		return "", err
	}
	return asText(studyfile.Study{Settings: c, Ledger: st.ledger}.Encode)
}

func asText(content func(*bufio.Writer)) (string, error) {
	var text strings.Builder
	w := bufio.NewWriter(&text)
	content(w)
	err := w.Flush()
	return text.String(), err
}
