package core

import (
	"cmp"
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

// errOvertaken means that another thread or process took a run while a suggestion was being worked out.
var errOvertaken = errors.New("overtaken")

// Suggest returns the next q points to run, and holds them as pending until their results come in.
// Points waiting for a retry come first. If fewer than q can be handed out, the error is ErrStopped.
func (s *Study) Suggest(ctx context.Context, q int) (Array, error) {
	return s.SuggestFixed(ctx, q, nil)
}

// SuggestFixed is Suggest with some inputs held. fixed has a value for each input, and NaN leaves one free.
func (s *Study) SuggestFixed(ctx context.Context, q int, fixed []float64) (Array, error) {
	if err := checkBatch(q); err != nil {
		return Array{}, err
	}
	runs, err := s.handOut(ctx, func() int { return q }, fixed, false)
	if err != nil {
		return Array{}, err
	}
	return Array(ledger.Points(runs, len(runs[0].X))), nil
}

func checkBatch(q int) error {
	if q < 1 || q > plan.MaxBatch {
		return fault.Argument("q is %d, but a batch has 1 to %d points", q, plan.MaxBatch)
	}
	return nil
}

// handOut makes so many runs pending. They are chosen without the lock, and chosen again if others were quicker.
// For a run loop they keep to its budget, and are handed out even if the autosave fails.
func (s *Study) handOut(
	ctx context.Context, count func() int, fixed []float64, forLoop bool,
) (runs []ledger.Run, err error) {
	const mostSpare = 16
	for spare := 0; ; spare = min(2*spare+2, mostSpare) {
		q, nearness := count(), 0.5
		if q == 0 {
			return nil, nil
		} else if spare == mostSpare { // so that no writer waits for ever
			nearness = 0.01
		}
		var saveErr error
		err = s.compute(ctx, func(j *engine.Job) {
			if forLoop && !j.HasRoom(q) {
				work.Abort(errOvertaken)
			}
			retried, fresh := j.Suggest(q, spare, fixed)
			saveErr = s.change(forLoop, func(c *settings.Settings, l *ledger.Ledger) error {
				if remaining, _ := plan.Remaining(c, l); forLoop && remaining < q {
					return errOvertaken
				} else if err := plan.CheckRoom(c, l, q); err != nil {
					return err
				}
				owner := s.processes().Own
				if !l.Looping {
					owner = -owner
				}
				fresh = l.Unclaimed(c.Space, fresh, j.Ledger.LastID, nearness)
				if len(retried)+len(fresh) < q || !l.HandOut(c.Pool, retried, fresh[:q-len(retried)], owner) {
					return errOvertaken
				}
				runs = l.Pending[len(l.Pending)-q:] // they get their IDs as the change ends
				j.Publish(c, l)
				return nil
			})
		})
		err = cmp.Or(err, saveErr)
		if err != errOvertaken {
			return runs, err
		}
	}
}

// next is a run loop's Suggest. It returns at most q runs, and none once the loop is over. It first takes back the runs
// of any loop whose process has died.
func (s *Study) next(ctx context.Context, q int) (runs []ledger.Run, err error) {
	if err := checkBatch(q); err != nil {
		return nil, err
	}
	s.mu.Lock()
	s.refresh()
	orphans := slices.ContainsFunc(s.state.Pending, s.processes().Orphaned)
	s.mu.Unlock()
	if orphans {
		_ = s.change(false, func(_ *settings.Settings, l *ledger.Ledger) error { // the next call tries again
			plan.Reclaim(l, s.processes())
			return nil
		})
	}
	var progressErr error
	runs, err = s.handOut(ctx, func() (remaining int) {
		remaining, _, progressErr = s.progress(ctx)
		if progressErr != nil {
			return 0
		}
		return min(q, remaining)
	}, nil, true)
	return runs, cmp.Or(progressErr, err)
}

// BeginRun prepares a run loop that goes on until the study has budget runs in all, or its own budget
// if that is 0. Pending points are handed out again, unless another process is working on them.
// The loop then suggests while "remaining" is positive. Unlike the option, this budget does not bind Suggest.
func (s *Study) BeginRun(budget int) error { return s.begin(plan.Loop{Budget: budget}, false) }

func (s *Study) begin(loop plan.Loop, keep bool) error {
	return s.change(keep, func(c *settings.Settings, l *ledger.Ledger) error {
		warnings, err := plan.BeginLoop(c, l, loop, s.processes())
		if err == nil {
			s.warnings.ofLoop = append([]string{}, s.warnings.latest...)
			s.warnings.add(warnings...)
		}
		return err
	})
}

// end closes a run loop. Its pending runs stay so, but nobody is waiting for them, so the end of this process will not
// be blamed on them.
func (s *Study) end() error {
	return s.change(true, func(_ *settings.Settings, l *ledger.Ledger) error {
		for i, r := range l.Pending {
			if r.Owner == s.processes().Own {
				l.Pending[i].Owner = -r.Owner
			}
		}
		l.Looping = false
		return nil
	})
}

// progress returns how many more points may be handed out, and if none, why.
func (s *Study) progress(ctx context.Context) (remaining int, reason string, err error) {
	st := s.snapshot()
	if st.Settings.Tolerant {
		met := false
		if err := s.compute(ctx, func(j *engine.Job) { met = j.Measure(true) }); err != nil || met {
			return 0, "tolerance", err
		}
	}
	remaining, reason = plan.Remaining(st.Settings, &st.Ledger)
	if remaining > 0 && (st.Settings.Space.Count() < math.Inf(1) || st.Settings.PoolIsRestricted()) {
		err = s.compute(ctx, func(j *engine.Job) {
			if left, counted := j.Untried(j.Team); counted {
				remaining = min(remaining, left+len(j.Due(j.Whole())))
			}
		})
		if remaining == 0 {
			reason = "pool"
		}
	}
	if remaining == 0 && len(st.Pending) == 0 { // a loop of the user's own never says that it is over
		s.mu.Lock()
		defer s.mu.Unlock()
		s.state.Looping = false
	}
	return remaining, reason, err
}
