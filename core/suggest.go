package core

import (
	"context"
	"errors"
	"slices"
)

// errOvertaken means that another thread took a run while a suggestion was being worked out.
var errOvertaken = errors.New("overtaken")

// Suggest returns the next q points to run, and holds them as pending until their results come in.
// Points waiting for a retry come first. If fewer than q can be handed out, the error is ErrStopped.
func (s *Study) Suggest(ctx context.Context, q int) (x Array, err error) {
	if q < 1 || q > maxBatch {
		return Array{}, badArgument("q is %d, but a batch has 1 to %d points", q, maxBatch)
	}
	for err = errOvertaken; err == errOvertaken; {
		err = s.compute(ctx, func(j *job) {
			must(j.checkRoom(q))
			if j.measure(false) {
				must(failure(ErrStopped, "the %s is %v, which meets the tolerance of %v; lower it to go on",
					j.text("metric"), j.curve[len(j.curve)-1][1], j.options["tolerance"]))
			}
			retried := j.waiting[:min(q, len(j.waiting))]
			fresh := j.plan(q - len(retried))
			j.crew.Check()
			must(s.change(false, func(st *state) error {
				st.adoptCurve(j)
				st.memory = j.fitted.fitter.Memory.Encode()
				return st.handOut(retried, fresh)
			}))
			x = points(slices.Concat(retried, fresh), len(j.space))
		})
	}
	return x, err
}

func (st *state) checkRoom(q int) error {
	switch {
	case st.budget > 0 && q > st.budget-st.spent():
		return failure(ErrStopped, "q is %d, but the budget of %d has %d runs left; raise it to go on", q, st.budget, max(st.budget-st.spent(), 0))
	case st.pool.Rows > 0 && q > st.poolLeft():
		return failure(ErrStopped, "q is %d, but the pool is exhausted: of its %d candidates, %d are left", q, st.pool.Rows, st.poolLeft())
	case len(st.pending)+q > maxPending:
		return badArgument("q is %d and %d points are pending, but at most %d can be", q, len(st.pending), maxPending)
	case st.spent()+q > maxRuns:
		return failure(ErrStopped, "q is %d and the study has %d runs, but its limit is %d", q, st.spent(), maxRuns)
	}
	return nil
}

// poolLeft counts the rows of the pool that can still be handed out.
func (st *state) poolLeft() int {
	left := st.pool.Rows + len(st.waiting)
	for _, r := range st.all() {
		left -= min(int(r.PoolRow), 1)
	}
	return left
}

func (st *state) handOut(retried, fresh []run) error {
	if err := st.checkRoom(len(retried) + len(fresh)); err != nil {
		return err
	}
	taken := st.takenRows(st.pool)
	if slices.ContainsFunc(fresh, func(r run) bool { return r.PoolRow > 0 && taken[r.PoolRow-1] }) {
		return errOvertaken
	}
	for _, r := range retried {
		if _, found := st.space.take(r.X, exactly(r.X), &st.waiting); !found {
			return errOvertaken
		}
	}
	st.pending = slices.Concat(st.pending, retried, fresh)
	if st.spent() > st.goal {
		st.goal = 0
	}
	return nil
}
