package core

import (
	"cmp"
	"slices"

	"libpalc/internal/array"
	"libpalc/internal/fault"
	"libpalc/internal/ledger"
	"libpalc/internal/settings"
	"libpalc/internal/space"
)

// Observe records the response y[i] at row i of x, whether or not the study suggested it.
// A point may lie outside the bounds. It never fits a model, so no fit can lose a result.
func (s *Study) Observe(x Array, y []float64) error {
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		if err := cmp.Or(checkRuns(c, x), c.CheckResults(y)); err != nil {
			return err
		}
		if len(y) != x.Rows {
			return fault.Argument("y has %d values, but x has %d points", len(y), x.Rows)
		}
		for i, r := range l.Claim(c.Space, c.Pool, array.Array(x)) {
			r.Y = new(y[i])
			l.Observed = append(l.Observed, r)
		}
		return nil
	})
}

// Fail records that the runs at x gave no result. They use up budget, and suggestions keep away from them.
func (s *Study) Fail(x Array) error {
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		if err := checkRuns(c, x); err != nil {
			return err
		}
		runs := l.Claim(c.Space, c.Pool, array.Array(x))
		l.Failed = append(l.Failed, runs...)
		return nil
	})
}

// Retry has pending or failed points suggested again, before any other: their worker was lost.
// A point lost three times counts as failed, but says nothing about its neighbours.
func (s *Study) Retry(x Array) error { return s.release(x, (*ledger.Ledger).Lose) }

// Withdraw forgets pending or failed points, as if they had never been suggested.
func (s *Study) Withdraw(x Array) error { return s.release(x, func(*ledger.Ledger, ledger.Run) {}) }

// release takes the runs at x off their lists, and then hands each to place.
func (s *Study) release(x Array, place func(*ledger.Ledger, ledger.Run)) error {
	return s.change(false, func(c *settings.Settings, l *ledger.Ledger) error {
		if err := checkRuns(c, x); err != nil {
			return err
		}
		runs, err := l.Release(c.Space, array.Array(x))
		for _, r := range runs {
			place(l, r)
		}
		return err
	})
}

// Correct replaces the response of an observation, counted from 0.
func (s *Study) Correct(index int, y float64) error {
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		if err := cmp.Or(c.CheckResults([]float64{y}), l.Revise(index)); err != nil {
			return err
		}
		l.Observed[index].Y = &y
		return nil
	})
}

// Remove deletes an observation, counted from 0. Later ones move up.
func (s *Study) Remove(index int) error {
	return s.change(false, func(c *settings.Settings, l *ledger.Ledger) error {
		if err := l.Revise(index); err != nil {
			return err
		}
		l.Observed = slices.Delete(l.Observed, index, index+1)
		return nil
	})
}

func checkRuns(c *settings.Settings, x Array) error {
	if x.Rows > ledger.MaxRuns {
		return fault.Argument("x has %d rows, but a study holds at most %d runs", x.Rows, ledger.MaxRuns)
	}
	return c.Space.CheckPoints("x", array.Array(x), space.MaxOutside)
}
