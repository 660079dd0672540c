package core

import (
	"cmp"
	"fmt"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/intake"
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
func (s *Study) Observe(x Array, y []float64) error { return s.observe(x, y, nil, false) }

// ObserveTable is Observe, except that a row with no result is a failed run. noise is nil, or has the standard
// deviation of each output's noise: 0 if it is exact, and NaN if that is not known.
func (s *Study) ObserveTable(x Array, y, noise []float64) error { return s.observe(x, y, noise, true) }

func (s *Study) observe(x Array, y, noise []float64, emptyFails bool) error {
	rows, err := readRows(s.settings(), x, y, noise, emptyFails)
	if err == nil {
		_, err = s.record(rows)
	}
	return err
}

// pointRows returns a row without results for each point.
func pointRows(c *settings.Settings, x Array) ([]intake.Row, error) {
	if err := checkRuns(c, x); err != nil {
		return nil, err
	}
	rows := make([]intake.Row, x.Rows)
	for i := range rows {
		rows[i].X, rows[i].Place = array.Array(x).Row(i), fmt.Sprint("row ", i+1)
	}
	return rows, nil
}

func readRows(c *settings.Settings, x Array, y, noise []float64, emptyFails bool) ([]intake.Row, error) {
	rows, err := pointRows(c, x)
	if err != nil {
		return nil, err
	}
	m := len(c.Outputs)
	results, err := c.ReadResults(y, x.Rows, emptyFails)
	if err == nil && noise != nil && len(noise) != m*x.Rows {
		err = fault.Argument("noise_sd has %d values, but y has %d", len(noise), m*x.Rows)
	}
	if err := cmp.Or(err, settings.CheckNoise(noise)); err != nil {
		return nil, err
	}
	for i, result := range results {
		rows[i].Y, rows[i].Fields = result.Y, result.Fields
		if noise != nil && result.Y != nil && !ledger.IsEmpty(noise[i*m:][:m]) {
			rows[i].Noise = slices.Clone(noise[i*m:][:m])
		}
	}
	return rows, nil
}

// record takes in some rows. Its outcome has all the warnings of the change.
func (s *Study) record(rows []intake.Row) (outcome intake.Outcome, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	err = s.edit(true, func(c *settings.Settings, l *ledger.Ledger) (err error) {
		var doubts []string
		for _, row := range rows { // another process may have put an output on a log scale
			warnings, err := c.CheckLogarithms(row.Fields)
			if err := cmp.Or(err, c.CheckResults(row.Y, true)); err != nil {
				return err
			}
			doubts = append(doubts, warnings...)
		}
		outcome, err = intake.Record(c, l, &s.history, rows)
		slices.Sort(doubts)
		outcome.Warnings = append(outcome.Warnings, slices.Compact(doubts)...)
		return err
	})
	if err == nil || isUnsaved(err) {
		s.warnings.add(outcome.Warnings...)
	}
	outcome.Warnings = slices.Clone(s.warnings.latest)
	return outcome, err
}

// Fail records that the runs at x gave no result. They use up budget, and suggestions keep away from them.
func (s *Study) Fail(x Array) error { return s.fail(x, "") }

func (s *Study) fail(x Array, reason string) error {
	rows, err := pointRows(s.settings(), x)
	for i := range rows {
		rows[i].Reason = reason
	}
	if err == nil {
		_, err = s.record(rows)
	}
	return err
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

// Correct replaces the result of an observation, counted from 0, in a study with one output. The index is that in the
// runs as this study last listed them, though another writer has since removed some.
func (s *Study) Correct(index int, y float64) error { return s.CorrectOutputs(index, []float64{y}) }

// CorrectOutputs is Correct with a whole row of results.
func (s *Study) CorrectOutputs(index int, y []float64) error {
	return s.change(true, func(c *settings.Settings, l *ledger.Ledger) error {
		if len(y) != c.ResultSize() {
			return fault.Argument("y has %d values, but the study has %d outputs", len(y), c.ResultSize())
		}
		results, err := c.ReadResults(y, 1, false)
		if err != nil {
			return err
		}
		if _, err := c.CheckLogarithms(results[0].Fields); err != nil {
			return err
		}
		now, err := s.listed.locate(l.Observed, index)
		if err != nil {
			return err
		}
		r := l.Revise(now)
		r.Y, r.Fields = results[0].Y, results[0].Fields
		r.Corrections++
		return nil
	})
}

// Remove deletes an observation, which is counted as for Correct. Later ones move up.
func (s *Study) Remove(index int) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.edit(false, func(_ *settings.Settings, l *ledger.Ledger) error {
		now, err := s.listed.locate(l.Observed, index)
		if err == nil {
			l.Take(ledger.Observed, now)
		}
		return err
	})
	if err == nil {
		s.listed.remove(index)
	}
	return err
}

func checkRuns(c *settings.Settings, x Array) error {
	if x.Rows > ledger.MaxRuns {
		return fault.Argument("x has %d rows, but a study holds at most %d runs", x.Rows, ledger.MaxRuns)
	}
	return c.Space.CheckPoints("x", array.Array(x), space.MaxOutside)
}
