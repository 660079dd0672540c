package core

import (
	"context"
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/table"
)

// These are the requests that run loops and the command need: they hand out runs, and read and write tables.
func init() {
	add := func(name string, takes []string, serve func(context.Context, *Study, arguments) Answer) {
		studyRequests[name] = request[*Study]{takes, serve}
	}
	add("begin", []string{"budget", "cost", "isolated"}, func(_ context.Context, s *Study, a arguments) Answer {
		loop := plan.Loop{
			Budget: a.count("budget", 0), Cost: a.number("cost", 0), Isolated: a.number("isolated", 0) != 0,
		}
		return Answer{"warnings": append(unsaved(s.begin(loop, true)), s.snapshot().Warnings...)}
	})
	add("next", []string{"q"}, func(ctx context.Context, s *Study, a arguments) Answer {
		runs, err := s.next(ctx, a.count("q", 1))
		return Answer{"warnings": unsaved(err), "x": ledger.Points(runs, len(s.snapshot().Space)),
			"ids": identities(runs)}
	})
	add("end", nil, func(_ context.Context, s *Study, _ arguments) Answer {
		work.Must(s.end())
		return Answer{}
	})
	add("fail", []string{"x", "reason"}, func(_ context.Context, s *Study, a arguments) Answer {
		work.Must(s.fail(Array(a.points("x")), a.text("reason")))
		return Answer{}
	})
	add("read", []string{"path", "text"}, func(_ context.Context, s *Study, a arguments) Answer {
		return Answer{"x": s.readTable(a, false).X}
	})
	add("observe", []string{"path", "text"}, func(_ context.Context, s *Study, a arguments) Answer {
		t := s.readTable(a, true)
		gaps := linalg.Filled(s.snapshot().ResultSize()-t.Y.Cols, math.NaN()) // a table holds no field
		var y []float64
		for i := range t.Y.Rows {
			y = append(append(y, t.Y.Row(i)...), gaps...)
		}
		work.Must(s.observe(Array(t.X), y, nil, t.Reasons, true))
		return Answer{"x": t.X, "warnings": slices.Concat(t.Warnings, s.snapshot().Warnings)}
	})
	add("table", []string{"x", "predict"}, func(ctx context.Context, s *Study, a arguments) Answer {
		st := s.snapshot()
		if a["x"] == nil {
			return Answer{"text": table.Runs(st.Settings, &st.Ledger)}
		}
		x := a.points("x")
		if a.number("predict", 0) == 0 {
			work.Must(checkRuns(st.Settings, Array(x)))
			return Answer{"text": table.Suggested(st.Settings, &st.Ledger, x)}
		}
		predicted, err := s.Predict(ctx, Array(x))
		work.Must(err)
		return Answer{"text": table.Predicted(st.Settings, x, array.Array(predicted))}
	})
}

func (s *Study) readTable(a arguments, results bool) table.Table {
	text := []byte(a.text("text"))
	if path := a.text("path"); path != "" {
		var err error
		if text, err = readFile(path); err != nil {
			work.Abort(fmt.Errorf("cannot read %s: %w", path, err))
		}
	}
	const doublesPerByte = 4 // a cell may be one byte long
	work.Reserve(doublesPerByte*len(text), "the table")
	t, err := table.Read(text, s.snapshot().Settings, results)
	work.Must(err)
	return t
}
