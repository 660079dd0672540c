package studyfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// content has the keys of every format so far. Format 2 only adds to format 1.
type content struct {
	Format                             string
	Version                            int
	Lower, Upper                       []float64
	Widest                             [][]float64
	Autosave                           bool
	Maximized                          bool
	Goal                               int
	Options                            settings.Options
	Observed, Pending, Waiting, Failed []record
	Streak                             ledger.Streak
	Curve                              [][]float64 `json:"learning_curve"`
	Search                             json.RawMessage
}

// Decode reads a file of any format so far. A function of the user's comes back as one that fails.
func Decode(text []byte) (study Study, err error) {
	var c content
	if err := format.Read(text, &c); err != nil {
		return study, err
	}
	if study.Settings, err = c.settings(); err != nil {
		return study, err
	}
	study.Autosaved, study.Curve, study.LoopBudget, study.Streak = c.Autosave, c.Curve, max(c.Goal, 0), c.Streak
	study.Maximized = c.Maximized
	if json.Unmarshal(c.Search, &study.Search) != nil || len(study.Search) != len(study.Outputs) {
		study.Search = nil // it only saves time
	}
	for k, records := range [][]record{c.Observed, c.Pending, c.Waiting, c.Failed} {
		if records == nil {
			return study, fmt.Errorf("its list %q is missing", listNames[k])
		}
		list := study.Lists()[k]
		for _, r := range records {
			*list = append(*list, r.run())
		}
	}
	return study, study.check()
}

func (c content) settings() (*settings.Settings, error) {
	switch {
	case c.Options["autosave"] != nil: // a file must not be able to name another to be written
		return nil, errors.New("autosave cannot be among its options")
	case c.Options["seed"] == nil:
		return nil, errors.New("its seed is missing")
	}
	for _, name := range []string{"partition", "feasible"} {
		if text, _ := c.Options[name].(string); text == "function" {
			c.Options[name] = settings.PointFunc(func(array.Array, []float64) error { return errors.New("no function was given") })
		}
	}
	if len(c.Widest) != 2 {
		return settings.New(c.Lower, c.Upper, c.Options)
	}
	widest, err := settings.New(c.Widest[0], c.Widest[1], c.Options)
	if err != nil {
		return nil, err
	}
	return widest.With(settings.Options{"lower": c.Lower, "upper": c.Upper})
}

// check holds the runs in a file to the rules that the calls enforce.
func (s Study) check() error {
	m := len(s.Outputs)
	switch running := len(s.Pending) + len(s.Waiting); {
	case running > ledger.MaxRuns:
		return fmt.Errorf("it has %d pending runs, but the limit is %d", running, ledger.MaxRuns)
	case min(s.Streak.Runs, s.Streak.Strikes) < 0 || s.Streak.Strikes > 2*ledger.MaxRuns:
		return fmt.Errorf("its streak is %v", s.Streak)
	case slices.ContainsFunc(s.Curve, func(row []float64) bool { return len(row) != 1+m }):
		return fmt.Errorf("each row of its learning_curve must have %d values", 1+m)
	}
	rows := map[int]bool{}
	for k, runs := range s.Lists() {
		for i, r := range *runs {
			err := s.Space.CheckPoints("x", array.Array{Rows: 1, Cols: len(r.X), Data: r.X}, space.MaxOutside)
			switch {
			case (r.Y != nil) != (k == 0):
				err = errors.New("observed runs, and no others, must have a y")
			case r.PoolRow < 0 || r.PoolRow > s.Pool.Rows || (r.PoolRow > 0 && rows[r.PoolRow]):
				err = fmt.Errorf("pool_row %d is not a free row of the pool", r.PoolRow)
			case r.Losses < 0 || r.Losses > ledger.MaxLosses:
				err = fmt.Errorf("losses is %d", r.Losses)
			case (r.Y != nil && len(r.Y) != m) || (r.Noise != nil && len(r.Noise) != m):
				err = fmt.Errorf("y and noise_sd need a value for each of %d outputs", m)
			default:
				err = cmp.Or(err, s.CheckResults(r.Y, false), settings.CheckNoise(r.Noise))
			}
			if err != nil {
				return fmt.Errorf("%s run %d: %w", listNames[k], i+1, err)
			}
			rows[r.PoolRow] = true
		}
	}
	return s.CheckSize()
}
