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
// In a study with fields, each row of y goes on with the values of each field. Derived outputs are worked out from
// them.
func (s *Study) Observe(x Array, y []float64) error { return s.observe(x, y, nil, nil, false) }

// ObserveTable is Observe, except that a row with no result is a failed run. noise is nil, or has the standard
// deviation of each output's noise: 0 if it is exact, and NaN if that is not known.
func (s *Study) ObserveTable(x Array, y, noise []float64) error {
	return s.observe(x, y, noise, nil, true)
}

// observe also takes a reason for each row that failed, or nil.
func (s *Study) observe(x Array, y, noise []float64, reasons []string, emptyFails bool) error {
	c := s.snapshot().Settings // what it says of results never changes
	if err := checkRuns(c, x); err != nil {
		return err
	}
	m := len(c.Outputs)
	results, err := c.ReadResults(y, x.Rows, emptyFails)
	if err == nil && noise != nil && len(noise) != m*x.Rows {
		err = fault.Argument("noise_sd has %d values, but y has %d", len(noise), m*x.Rows)
	}
	if err := cmp.Or(err, settings.CheckNoise(noise)); err != nil {
		return err
	}
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		var succeeded, failed []ledger.Run
		for i, r := range l.Claim(c.Space, c.Pool, array.Array(x)) {
			if r.Y, r.Fields = results[i].Y, results[i].Fields; r.Y == nil {
				if reasons != nil {
					r.Reason = ledger.Brief(reasons[i])
				}
				failed = append(failed, r)
				continue
			}
			if noise != nil && !ledger.IsEmpty(noise[i*m:][:m]) {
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
func (s *Study) Fail(x Array) error { return s.fail(x, "") }

func (s *Study) fail(x Array, reason string) error {
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		if err := checkRuns(c, x); err != nil {
			return err
		}
		runs := l.Claim(c.Space, c.Pool, array.Array(x))
		for i := range runs {
			runs[i].Reason = ledger.Brief(reason)
		}
		l.Fail(runs...)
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

// CorrectOutputs is Correct with a whole row of results.
func (s *Study) CorrectOutputs(index int, y []float64) error {
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		if len(y) != c.ResultSize() {
			return fault.Argument("y has %d values, but the study has %d outputs", len(y), c.ResultSize())
		}
		results, err := c.ReadResults(y, 1, false)
		if err := cmp.Or(err, l.Revise(index)); err != nil {
			return err
		}
		r := &l.Observed[index]
		r.Y, r.Fields, r.Corrections = results[0].Y, results[0].Fields, r.Corrections+1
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
