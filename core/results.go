package core

import (
	"cmp"
	"slices"
)

// Observe records the response y[i] at row i of x, whether or not the study suggested it.
// A point may lie outside the bounds. It never fits a model, so no fit can lose a result.
func (s *Study) Observe(x Array, y []float64) error {
	return s.change(true, func(st *state) error {
		if err := cmp.Or(st.checkRuns(x), st.checkOutputs(y)); err != nil {
			return err
		}
		if len(y) != x.Rows {
			return badArgument("y has %d values, but x has %d points", len(y), x.Rows)
		}
		for i, r := range st.claim(&st.ledger, x) {
			r.Y = new(y[i])
			st.observed = append(st.observed, r)
		}
		return nil
	})
}

// Fail records that the runs at x gave no result. They use up budget, and suggestions keep away from them.
func (s *Study) Fail(x Array) error {
	return s.change(true, func(st *state) error {
		if err := st.checkRuns(x); err != nil {
			return err
		}
		runs := st.claim(&st.ledger, x)
		st.failed = append(st.failed, runs...)
		return nil
	})
}

// Retry has pending or failed points suggested again, before any other: their worker was lost.
// A point lost three times counts as failed, but says nothing about its neighbours.
func (s *Study) Retry(x Array) error {
	return s.move(x, func(st *state, r run) {
		if r.Losses++; r.Losses == maxLosses {
			st.failed = append(st.failed, r)
			return
		}
		r.Losses %= maxLosses + 1
		st.waiting = append(st.waiting, r)
	})
}

// Withdraw forgets pending or failed points, as if they had never been suggested.
func (s *Study) Withdraw(x Array) error { return s.move(x, func(*state, run) {}) }

// move takes the runs at x off their lists, and then hands each to place.
func (s *Study) move(x Array, place func(*state, run)) error {
	return s.change(false, func(st *state) error {
		if err := st.checkRuns(x); err != nil {
			return err
		}
		runs := make([]run, x.Rows)
		for i := range runs {
			point, found := x.row(i), false
			for _, tolerance := range [][]float64{exactly(point), st.space.nearly(point), st.space.roughly(point)} {
				if !found {
					runs[i], found = st.space.take(point, tolerance, &st.pending, &st.waiting, &st.failed)
				}
			}
			if !found {
				return badArgument("x: row %d of %d, %v, is not a pending or failed point", i+1, x.Rows, point)
			}
		}
		for _, r := range runs {
			place(st, r)
		}
		return nil
	})
}

// Correct replaces the response of an observation, counted from 0.
func (s *Study) Correct(index int, y float64) error {
	return s.change(true, func(st *state) error {
		if err := cmp.Or(st.checkOutputs([]float64{y}), st.revise(index)); err != nil {
			return err
		}
		st.observed[index].Y = &y
		return nil
	})
}

// Remove deletes an observation, counted from 0. Later ones move up.
func (s *Study) Remove(index int) error {
	return s.change(false, func(st *state) error {
		if err := st.revise(index); err != nil {
			return err
		}
		st.observed = slices.Delete(st.observed, index, index+1)
		return nil
	})
}

// revise outdates the fit, and the part of the learning curve that used an observation.
func (l *ledger) revise(index int) error {
	if index < 0 || index >= len(l.observed) {
		return badArgument("index is %d, counted from 0, but the study has %d observations", index, len(l.observed))
	}
	l.edits++
	l.memory = nil
	l.curve = slices.DeleteFunc(slices.Clone(l.curve), func(entry [2]float64) bool { return int(entry[0]) > index })
	return nil
}

func (c *config) checkRuns(x Array) error {
	if x.Rows > maxRuns {
		return badArgument("x has %d rows, but a study holds at most %d runs", x.Rows, maxRuns)
	}
	return c.space.checkPoints("x", x, maxOutside)
}
