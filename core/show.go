package core

import (
	"bufio"
	"context"
	"slices"
	"time"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/report"
)

// hurried is a context that also ends at a deadline. A study polls Err, so it needs no channel.
type hurried struct {
	context.Context
	deadline time.Time
}

func (h hurried) Err() error {
	if time.Now().After(h.deadline) {
		return context.DeadlineExceeded
	}
	return h.Context.Err()
}

// summary describes the study. What needs a fit is there only if the fit is at hand, or takes a moment.
func (s *Study) summary(ctx context.Context) report.Summary {
	const moment, mostQuickRuns = 700 * time.Millisecond, 200
	st := s.snapshot()
	summary := report.Summary{Settings: st.Settings, Ledger: &st.Ledger}
	// whatever goes wrong, the rest can be shown
	_ = s.compute(hurried{ctx, time.Now().Add(moment)}, func(j *engine.Job) {
		summary.Agreements = agreements(j)
		if n := len(j.Ledger.Observed); n > 0 && j.CheckLevel() == nil &&
			(n <= mostQuickRuns || j.Fitted(0)) {
			summary = fittedSummary(j)
		}
	})
	return summary
}

func agreements(j *engine.Job) (all []float64) {
	inputs := j.Settings.Space
	for level := 0; inputs.Fidelity() >= 0 && level < int(inputs[inputs.Fidelity()].To); level++ {
		all = append(all, j.Agreement(level))
	}
	return all
}

func fittedSummary(j *engine.Job) report.Summary {
	summary := engine.Remember(j, "summary", func() report.Summary {
		summary := report.Summary{Fitted: true, Errors: j.Errors(ensemble.RMSE), Suspects: j.Suspects()}
		summary.Weak = j.Weak(j.Team, slices.DeleteFunc(linalg.Indices(len(j.Settings.Outputs)), j.Unknown))
		for f := range j.Settings.Fields {
			summary.FieldErrors = append(summary.FieldErrors, j.FieldError(f))
		}
		summary.Agreements, summary.Regions = agreements(j), make([]int, len(j.Settings.AllNames()))
		for k := range summary.Regions {
			if len(j.Having(k)) > 0 || k < len(j.Settings.Outputs) {
				summary.Regions[k] = j.Regions(k).Rows
			}
			summary.Noises = append(summary.Noises, j.InferredNoise(k))
		}
		return summary
	})
	summary.Settings, summary.Ledger = j.Settings, j.Ledger
	return summary
}

// Report writes one HTML file that shows the study to a colleague: its error, its risk, its best design and what
// matters.
func (s *Study) Report(ctx context.Context, path string) error {
	var page string
	err := s.compute(ctx, func(j *engine.Job) {
		work.Must(j.CheckLevel())
		j.Measure(true)
		page = report.Report(j.Team, j.View, fittedSummary(j))
	})
	if err != nil {
		return err
	}
	return writeSparing(path, func(w *bufio.Writer) { w.WriteString(page) })
}
