package core

import (
	"bufio"
	"context"
	"slices"
	"strings"

	"libpalc/internal/linalg"
	"libpalc/internal/surrogate"
)

// Get returns a numeric property or option by name; docs/options.md lists them.
// An option that is not set has no rows.
func (s *Study) Get(ctx context.Context, name string) (result Array, err error) {
	st := s.snapshot()
	d := len(st.space)
	switch name {
	case "lower":
		return column(st.space.bounds()[0]...), nil
	case "upper":
		return column(st.space.bounds()[1]...), nil
	case "x":
		return points(st.observed, d), nil
	case "y":
		return column(outputs(st.observed)...), nil
	case "pending":
		return points(slices.Concat(st.pending, st.waiting), d), nil
	case "failed":
		return points(st.failed, d), nil
	case "remaining":
		remaining, _, err := s.progress(ctx)
		return column(float64(remaining)), err
	case "regions":
		err = s.compute(ctx, func(j *job) { result = j.regions() })
	case "leave_one_out":
		err = s.compute(ctx, func(j *job) {
			heldOut := j.fit().LeaveOneOut(j.crew)
			result = Array{Rows: heldOut.Rows, Cols: 2, Data: slices.Clone(heldOut.Data)}
		})
	case "error":
		err = s.compute(ctx, func(j *job) { result = column(j.currentError(surrogate.RMSE)) })
	case "debug":
		err = s.compute(ctx, func(j *job) {
			result = column(append(slices.Clone(j.fit().Debug), j.fit().HeldOutError(j.crew, 0, outputs(j.observed)))...)
		})
	case "suspects":
		err = s.compute(ctx, func(j *job) {
			result = column()
			for _, run := range j.fit().Suspects() {
				result = column(append(result.Data, float64(run))...)
			}
		})
	case "learning_curve":
		err = s.compute(ctx, func(j *job) {
			j.measure(true)
			s.keepCurve(j)
			result = Array{Rows: len(j.curve), Cols: 2}
			for _, entry := range j.curve {
				result.Data = append(result.Data, entry[:]...)
			}
		})
	default:
		return st.numericOption(name)
	}
	return result, err
}

func (st state) numericOption(name string) (Array, error) {
	switch value := st.options[name].(type) {
	case Array:
		if err := reserve(len(value.Data), name); err != nil {
			return Array{}, err
		}
		return value.clone(), nil
	case []float64:
		return column(slices.Clone(value)...), nil
	}
	number, isNumber := asNumber(st.options[name])
	switch {
	case name == "threads":
		return column(float64(st.threads())), nil
	case isNumber:
		return column(number), nil
	case readers[name] != nil && !st.options.has(name):
		return Array{}, nil
	}
	return Array{}, badArgument("name is %.80q, which is not a numeric property or option", name)
}

// GetText returns a text property or option by name. An option that is not set is empty.
func (s *Study) GetText(ctx context.Context, name string) (string, error) {
	st := s.snapshot()
	switch name {
	case "stop_reason":
		_, reason, err := s.progress(ctx)
		return reason, err
	case "json":
		if err := reserve(12*(len(st.pool.Data)+len(st.array("reference").Data)+len(st.array("test_x").Data)), "the text"); err != nil {
			return "", err
		}
		var text strings.Builder
		w := bufio.NewWriter(&text)
		st.encode(w, false)
		err := w.Flush()
		return text.String(), err
	case "blas":
		return linalg.Start(), nil
	case "names":
		return strings.Join(option[[]string](st.options, name, nil), "\n"), nil
	case "partition":
		return st.partitionName(), nil
	case "strategy", "kernel", "metric", "seed", "autosave":
		return st.text(name), nil
	}
	return "", badArgument("name is %.80q, which is not a text property or option", name)
}
