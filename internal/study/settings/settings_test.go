package settings

import (
	"testing"

	"libpalc/internal/testkit"
)

func TestChangesAreCheckedAndLeaveTheOriginal(t *testing.T) {
	s, err := New([]float64{0}, []float64{4}, Options{"outputs": "lift\ndrag", "budget": 10})
	testkit.Must(t, err)
	next, err := s.With(Options{"goal": "minimize", "objective": "drag", "upper": 2.0, "budget": nil})
	testkit.Must(t, err)
	testkit.Equal(t, "the objective and the budgets", []int{next.Objective, next.Budget, s.Budget}, []int{1, 0, 10})
	testkit.Equal(t, "the openings, which follow the budgets", []int{next.Initial, s.Initial}, []int{10, 5})
	testkit.Equal(t, "the bound and the widest", []float64{next.Space[0].Upper, next.Space[0].To}, []float64{2, 4})
	for words, changes := range map[string]Options{
		"unknown option": {"efort": 1}, "cannot change": {"outputs": "a\nb"}, "needs limits": {"goal": "limit"},
		"effort is -1": {"effort": -1},
	} {
		_, err := s.With(changes)
		testkit.Refused(t, err, words)
	}
}
