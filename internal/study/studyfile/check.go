package studyfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Check holds the runs in a file to the rules that the calls enforce.
func (s *Study) Check() error {
	rows, ids, keys := map[int]bool{}, map[int]bool{}, map[ledger.Hash]bool{}
	for list, runs := range s.Lists() {
		for i, r := range *runs {
			err := s.CheckRun(ledger.List(list), r)
			switch {
			case err != nil:
			case r.PoolRow > 0 && rows[r.PoolRow]:
				err = fmt.Errorf("pool_row %d is not a free row of the pool", r.PoolRow)
			case r.ID < 1 || r.ID > s.LastID || ids[r.ID]:
				err = fmt.Errorf("its id %d is not one of its own, from 1 to last_id", r.ID)
			case keys[r.Key] || keys[r.Stamp]:
				err = errors.New("its key or its stamp is another run's; to add a run by hand, leave both out")
			}
			if err != nil {
				return fmt.Errorf("%v run %d: %w", ledger.List(list), i+1, err)
			}
			rows[r.PoolRow], ids[r.ID] = true, true
			keys[r.Key], keys[r.Stamp] = true, true
		}
	}
	return s.checkTotals()
}

func (s *Study) checkTotals() error {
	m := len(s.Outputs)
	switch running := len(s.Pending) + len(s.Waiting); {
	case running > ledger.MaxRuns:
		return fmt.Errorf("it has %d pending runs, but the limit is %d", running, ledger.MaxRuns)
	case min(s.Streak.Runs, s.Streak.Strikes) < 0 || s.Streak.Strikes > 2*ledger.MaxRuns:
		return fmt.Errorf("its streak is %v", s.Streak)
	case slices.ContainsFunc(s.Curve, func(row []float64) bool { return len(row) != 1+m }):
		return fmt.Errorf("each row of its learning_curve must have %d values", 1+m)
	}
	return s.CheckSize()
}

// CheckRun is Check for one run by itself.
func (s *Study) CheckRun(list ledger.List, r ledger.Run) error {
	m := len(s.Outputs)
	switch {
	case (r.Y != nil) != (list == ledger.Observed):
		return errors.New("observed runs, and no others, must have a y")
	case r.PoolRow < 0 || r.PoolRow > s.Pool.Rows:
		return fmt.Errorf("pool_row %d is not a free row of the pool", r.PoolRow)
	case r.Losses < 0 || r.Losses > ledger.MaxLosses:
		return fmt.Errorf("losses is %d", r.Losses)
	case (r.Y != nil && len(r.Y) != m) || (r.Noise != nil && len(r.Noise) != m && len(r.Noise) != s.NoiseSize()):
		return fmt.Errorf("y and noise_sd need a value for each of %d outputs", m)
	case list == ledger.Observed && len(r.Fields) != len(s.Fields):
		return fmt.Errorf("it needs an entry for each of %d fields", len(s.Fields))
	}
	x := array.Array{Rows: 1, Cols: len(r.X), Data: r.X}
	return cmp.Or(s.Space.CheckPoints("x", x, space.MaxOutside), s.CheckResults(r.Y, len(s.Fields) > 0),
		settings.CheckNoise(r.Noise))
}
