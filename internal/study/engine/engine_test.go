package engine_test

import (
	"testing"

	"libpalc/internal/model/ensemble"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

func TestAFitIsKeptUntilTheRunsChange(t *testing.T) {
	e, s, l := engine.New(), studykit.Square(t, nil), studykit.Runs(9, studykit.Step)
	fit := func() (fit *ensemble.Fit) {
		snapshot := func() (*settings.Settings, ledger.Ledger) { return s, l }
		testkit.Must(t, e.Run(t.Context(), snapshot, func(j *engine.Job) { fit = j.Fit(0) }))
		return fit
	}
	first := fit()
	testkit.Equal(t, "kept", fit() == first, true)
	l.Revise(0)
	testkit.Equal(t, "kept after a correction", fit() == first, false)
}
