package ledger

import (
	"testing"

	"libpalc/internal/base/array"
	"libpalc/internal/study/space"
	"libpalc/internal/testkit"
)

func TestARoundedResultClaimsItsOwnRun(t *testing.T) {
	s, _ := space.New([]float64{0}, []float64{1})
	l := Ledger{Pending: []Run{{X: []float64{0.301}, Learnt: true}, {X: []float64{0.304}}, {X: []float64{0.8}}}}
	runs := l.Claim(s, array.Array{}, array.Column(0.3, 0.301))
	testkit.Equal(t, "the runs", runs, []Run{{X: []float64{0.3}}, {X: []float64{0.301}, Learnt: true}})
	testkit.Equal(t, "the pending runs", l.Pending, []Run{{X: []float64{0.8}}})
}

func TestOnlyFailuresInTurnMeanABrokenSolver(t *testing.T) {
	l := Ledger{Observed: make([]Run, 14)}
	l.Fail(make([]Run, 20)...)
	testkit.Equal(t, "broken after one batch", l.Broken(), false)
	for range 8 {
		l.HandOut(array.Array{}, nil, nil, 0)
		l.Fail(Run{})
	}
	testkit.Equal(t, "broken", l.Broken(), true)
	l.Succeed(Run{})
	testkit.Equal(t, "broken after a success", l.Broken(), false)
}
