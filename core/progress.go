package core

import (
	"cmp"
	"context"
	"slices"

	"libpalc/internal/surrogate"
)

// BeginRun prepares a run loop that goes on until the study has budget runs in all, or its own budget
// if that is 0. Pending points are handed out again, since no loop is waiting for them.
// The loop then suggests while "remaining" is positive. Unlike the option, this budget does not bind Suggest.
func (s *Study) BeginRun(budget int) error {
	return s.change(false, func(st *state) error {
		switch {
		case budget < 0 || budget > maxRuns:
			return wrongValue("budget", budget, "a whole number from 1 to 10000")
		case st.budget > 0 && budget > st.budget:
			return badArgument("budget is %d, but the study's own is %d; raise that first, with configure", budget, st.budget)
		case budget == 0 && st.budget == 0 && st.pool.Rows == 0 && !st.options.has("tolerance"):
			return badArgument("the run would never end: give a budget or a tolerance")
		}
		st.goal, st.failedBefore = budget, len(st.failed)
		st.waiting, st.pending = slices.Concat(st.pending, st.waiting), nil
		return nil
	})
}

// progress returns how many more points may be handed out, and if none, why.
func (s *Study) progress(ctx context.Context) (remaining int, reason string, err error) {
	st := s.snapshot()
	if st.options.has("tolerance") {
		met := false
		if err := s.compute(ctx, func(j *job) { met = j.measure(true); s.keepCurve(j) }); err != nil || met {
			return 0, "tolerance", err
		}
	}
	remaining, reason = min(cmp.Or(st.goal, maxRuns), cmp.Or(st.budget, maxRuns))-st.spent(), "budget"
	if st.pool.Rows > 0 && st.poolLeft() < remaining {
		remaining, reason = st.poolLeft(), "pool"
	}
	switch {
	case remaining <= 0:
		return 0, reason, nil
	case len(st.observed) == 0 && len(st.failed)-st.failedBefore >= max(st.nInitial, 10):
		return 0, "failures", nil
	}
	return remaining, "", nil
}

// measure adds the current error to the job's learning curve, and reports whether it meets the tolerance.
// Leave-one-out costs O(n³), so unless it is wanted or needed, a large study is measured only at anchors.
func (j *job) measure(wanted bool) (met bool) {
	n := len(j.observed)
	tolerance, needed := j.options["tolerance"].(float64)
	if n < max(j.nInitial, 3) || !(wanted || needed || j.options.has("test_x") || ((n <= 200 || surrogate.Anchor(n) == n) && !j.passive)) {
		return false
	}
	if last := len(j.curve) - 1; last < 0 || int(j.curve[last][0]) != n {
		j.curve = append(slices.Clip(j.curve), [2]float64{float64(n), j.currentError(metrics[j.text("metric")])})
	}
	return needed && j.curve[len(j.curve)-1][1] <= tolerance && (j.options.has("test_x") || surrogate.Telling(outputs(j.observed)))
}

// keepCurve adopts the job's learning curve. It is saved with the next change.
func (s *Study) keepCurve(j *job) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.state.adoptCurve(j)
}

func (st *state) adoptCurve(j *job) {
	if st.config == j.config && st.edits == j.edits {
		st.curve = j.curve
	}
}
