package core

import (
	"cmp"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Observe records the results at the rows of x, whether or not the study suggested them. y has a value for each
// output of each row; NaN marks one that is missing, but a row needs one at least.
// A point may lie outside the bounds. It never fits a model, so no fit can lose a result.
// The property "warnings" then says what looks like a mistake.
func (s *Study) Observe(x Array, y []float64) error { return s.observe(x, y, nil, false) }

// ObserveTable is Observe, except that a row with no result is a failed run. noise is nil, or has the standard
// deviation of each result's noise: 0 if it is exact, and NaN if that is not known.
func (s *Study) ObserveTable(x Array, y, noise []float64) error { return s.observe(x, y, noise, true) }

func (s *Study) observe(x Array, y, noise []float64, emptyFails bool) error {
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		m := len(c.Outputs)
		switch err := checkRuns(c, x); {
		case err != nil:
			return err
		case len(y) != m*x.Rows:
			return fault.Argument("y has %d values, but x has %d points, and each needs %d", len(y), x.Rows, m)
		case noise != nil && len(noise) != len(y):
			return fault.Argument("noise_sd has %d values, but y has %d", len(noise), len(y))
		}
		if err := cmp.Or(c.CheckResults(y, emptyFails), settings.CheckNoise(noise)); err != nil {
			return err
		}
		var succeeded, failed []ledger.Run
		for i, r := range l.Claim(c.Space, c.Pool, array.Array(x)) {
			if ledger.IsEmpty(y[i*m:][:m]) {
				failed = append(failed, r)
				continue
			}
			if r.Y = slices.Clone(y[i*m:][:m]); noise != nil && !ledger.IsEmpty(noise[i*m:][:m]) {
				r.Noise = slices.Clone(noise[i*m:][:m])
			}
			succeeded = append(succeeded, r)
		}
		l.Warnings = append(ledger.WrongUnits(c.Space, succeeded), ledger.Repeats(l.Observed, succeeded)...)
		l.Fail(failed...)
		l.Succeed(succeeded...)
		return nil
	})
}

// Fail records that the runs at x gave no result. They use up budget, and suggestions keep away from them.
func (s *Study) Fail(x Array) error {
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		if err := checkRuns(c, x); err != nil {
			return err
		}
		l.Fail(l.Claim(c.Space, c.Pool, array.Array(x))...)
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

// Correct replaces the result of an observation, counted from 0, in a study with one output.
func (s *Study) Correct(index int, y float64) error { return s.CorrectOutputs(index, []float64{y}) }

// CorrectOutputs is Correct with a value for each output.
func (s *Study) CorrectOutputs(index int, y []float64) error {
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		if len(y) != len(c.Outputs) {
			return fault.Argument("y has %d values, but the study has %d outputs", len(y), len(c.Outputs))
		}
		if err := cmp.Or(c.CheckResults(y, false), l.Revise(index)); err != nil {
			return err
		}
		l.Observed[index].Y = slices.Clone(y)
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
