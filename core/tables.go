package core

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/study/intake"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/table"
)

// source returns the text that the arguments give, or the content of the file that they name.
func (a arguments) source() []byte {
	text := []byte(a.text("text"))
	if path := a.text("path"); path != "" {
		var err error
		if text, err = readFile(path); err != nil {
			work.Abort(fmt.Errorf("cannot read %s: %w", path, err))
		}
	}
	const doublesPerByte = 8 // a cell may be one byte long
	work.Reserve(doublesPerByte*len(text), "the table")
	return text
}

// mustRead ends the request if a text could not be read.
func mustRead(err error) {
	if err != nil && !isMemory(err) {
		err = fault.Argument("%v", err)
	}
	work.Must(err)
}

func (s *Study) readPoints(_ context.Context, a arguments) Answer {
	t, err := table.Read(a.source(), s.settings(), false)
	mustRead(err)
	return Answer{"x": t.X}
}

// readResults reads a solver's file. "at:" and a field's name has the names of that run's own places there.
func (s *Study) readResults(ctx context.Context, a arguments) (answer Answer) {
	c, places := s.settings(), map[string][]string{}
	for _, f := range c.Fields {
		if names := a.text("at:" + f.Name); names != "" {
			places[f.Name] = strings.Split(names, "\n")
		}
	}
	work.Must(work.Run(ctx, c.Threads, func(team *work.Team) {
		y, warnings, err := table.Results(team, a.source(), c, places)
		mustRead(err)
		answer = Answer{"y": y, "doubts": warnings}
	}))
	return answer
}

func (s *Study) readCoordinates(_ context.Context, a arguments) Answer {
	where, err := table.Coordinates(a.source())
	mustRead(err)
	return Answer{"where": where}
}

func (s *Study) observeText(_ context.Context, a arguments) Answer {
	t, err := table.Read(a.source(), s.settings(), true)
	mustRead(err)
	answer := s.report(t.Rows, t.Warnings)
	answer["x"] = t.X
	return answer
}

// observeRows takes what a table has, as arrays and as texts with a line for each row. The command names its
// runs by their "keys".
func (s *Study) observeRows(_ context.Context, a arguments) Answer {
	y := a.values("y")
	if a.flag("chosen") {
		y = withoutInfinities(y)
	}
	rows, err := readRows(s.settings(), Array(a.points("x")), y, a.values("noise_sd"), true)
	work.Must(err)
	a.setFieldNoise(s.settings(), rows)
	column := func(name string) []string {
		if a[name] == nil {
			return nil
		}
		lines := strings.Split(a.text(name), "\n")
		if len(lines) != len(rows) {
			work.Abort(fault.Argument("%s has %d lines, but x has %d rows", name, len(lines), len(rows)))
		}
		return lines
	}
	for i := range rows {
		rows[i].Chosen = a.flag("chosen")
		if rows[i].Chosen {
			rows[i].Reason = "it gave no finite result"
		}
	}
	for i, reason := range column("reasons") {
		rows[i].Reason = reason
	}
	for i, key := range column("keys") {
		rows[i].Key = readKey(key)
	}
	for i, id := range a.values("ids") {
		if i < len(rows) && array.IsWhole(id) {
			rows[i].ID = int(id)
		}
	}
	warnings, err := intake.ReadStatuses(rows, column("statuses"))
	work.Must(err)
	return s.report(rows, warnings)
}

// withoutInfinities returns what a solver gave a run loop, in which an infinite result is one that is not there.
func withoutInfinities(y []float64) []float64 {
	y = slices.Clone(y)
	for i, value := range y {
		if math.IsInf(value, 0) {
			y[i] = math.NaN()
		}
	}
	return y
}

// setFieldNoise reads the arguments "noise_sd:" and a field's name, which have as many values for each row.
func (a arguments) setFieldNoise(c *settings.Settings, rows []intake.Row) {
	for key := range a {
		name, named := strings.CutPrefix(key, "noise_sd:")
		if !named || len(rows) == 0 {
			continue
		}
		own, given := c.Fields[arguments{"output": name}.field(c)], a.values(key)
		if len(given)%len(rows) != 0 && len(given) != 1 {
			work.Abort(fault.Argument("noise_sd for %q has %d values, but x has %d rows", name, len(given), len(rows)))
		}
		each := max(len(given)/len(rows), 1)
		for i := range rows {
			if rows[i].Y != nil {
				unknown := linalg.Filled(c.NoiseSize()-len(rows[i].Noise), math.NaN())
				rows[i].Noise = append(rows[i].Noise, unknown...)
				work.Must(own.SetNoise(rows[i].Noise, given[i*each%len(given):][:each]))
			}
		}
	}
}

func (s *Study) report(rows []intake.Row, warnings []string) Answer {
	outcome, err := s.record(rows)
	work.Must(err)
	return Answer{
		"recorded": float64(outcome.Recorded), "corrected": float64(outcome.Corrected),
		"unchanged": float64(outcome.Unchanged), "warnings": slices.Concat(warnings, outcome.Warnings),
	}
}

// writeTable gives the runs, some suggested points or the predictions at some points. "fields" adds those, one on each
// line.
func (s *Study) writeTable(ctx context.Context, a arguments) Answer {
	st := s.snapshot()
	var fields []int
	for name := range strings.Lines(a.text("fields")) {
		fields = append(fields, arguments{"output": strings.TrimSuffix(name, "\n")}.field(st.Settings))
	}
	const doublesPerCell = 16
	if a["x"] == nil {
		work.Reserve(doublesPerCell*len(fields)*len(st.All())*st.ResultSize(), "the table")
		return Answer{"text": table.Runs(st.Settings, &st.Ledger, fields)}
	}
	x := a.points("x")
	if !a.flag("predict") {
		work.Must(checkRuns(st.Settings, Array(x)))
		return Answer{"text": table.Suggested(st.Settings, &st.Ledger, x)}
	}
	predicted, err := s.Predict(ctx, Array(x))
	work.Must(err)
	var further []table.Column
	for _, f := range fields {
		name, size := st.Fields[f].Name, st.Fields[f].Size
		work.Reserve(2*doublesPerCell*x.Rows*size, "the table")
		parts := studyRequests["predict"].serve(ctx, s, arguments{"output": name, "x": x})
		further = append(further, table.FieldColumns(name, size, x.Rows, parts["mean"].(array.Array).Row)...)
		further = append(further, table.FieldColumns(name+"_sd", size, x.Rows, parts["sd"].(array.Array).Row)...)
	}
	return Answer{
		"text":     table.Predicted(st.Settings, x, array.Array(predicted), further),
		"warnings": s.unknownWarning(),
	}
}
