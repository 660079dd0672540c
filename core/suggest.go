package core

import (
	"context"
	"errors"
	"math"
	"slices"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// errOvertaken means that another thread took a run while a suggestion was being worked out.
var errOvertaken = errors.New("overtaken")

// Suggest returns the next q points to run, and holds them as pending until their results come in.
// Points waiting for a retry come first. If fewer than q can be handed out, the error is ErrStopped.
func (s *Study) Suggest(ctx context.Context, q int) (Array, error) {
	return s.SuggestFixed(ctx, q, nil)
}

// SuggestFixed is Suggest with some inputs held. fixed has a value for each input, and NaN leaves one free.
func (s *Study) SuggestFixed(ctx context.Context, q int, fixed []float64) (x Array, err error) {
	if q < 1 || q > plan.MaxBatch {
		return Array{}, fault.Argument("q is %d, but a batch has 1 to %d points", q, plan.MaxBatch)
	}
	for err = errOvertaken; err == errOvertaken; {
		err = s.compute(ctx, func(j *engine.Job) {
			retried, fresh := j.Suggest(q, fixed)
			work.Must(s.change(false, func(c *settings.Settings, l *ledger.Ledger) error {
				if err := plan.CheckRoom(c, l, q); err != nil {
					return err
				}
				if !l.HandOut(c.Space, c.Pool, retried, fresh) {
					return errOvertaken
				}
				j.Publish(c, l)
				return nil
			}))
			x = Array(ledger.Points(slices.Concat(retried, fresh), len(j.Settings.Space)))
		})
	}
	return x, err
}

// BeginRun prepares a run loop that goes on until the study has budget runs in all, or its own budget
// if that is 0. Pending points are handed out again, since no loop is waiting for them.
// The loop then suggests while "remaining" is positive. Unlike the option, this budget does not bind Suggest.
func (s *Study) BeginRun(budget int) error {
	return s.change(false, func(c *settings.Settings, l *ledger.Ledger) error { return plan.BeginLoop(c, l, budget) })
}

// progress returns how many more points may be handed out, and if none, why.
func (s *Study) progress(ctx context.Context) (remaining int, reason string, err error) {
	st := s.snapshot()
	if st.settings.Tolerant {
		met := false
		if err := s.compute(ctx, func(j *engine.Job) { met = j.Measure(true) }); err != nil || met {
			return 0, "tolerance", err
		}
	}
	remaining, reason = plan.Remaining(st.settings, &st.ledger)
	if remaining > 0 && (st.settings.Space.Count() < math.Inf(1) || st.settings.PoolIsRestricted()) {
		err = s.compute(ctx, func(j *engine.Job) {
			if left, counted := j.Untried(j.Team); counted {
				remaining = min(remaining, left+len(j.Due(j.Domain)))
			}
		})
		if remaining == 0 {
			reason = "pool"
		}
	}
	return remaining, reason, err
}
