// Package table reads runs, results and coordinates from text as people and solvers write it, and writes CSV.
package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/text"
	"libpalc/internal/base/work"
	"libpalc/internal/study/intake"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Table is the runs in a text.
type Table struct {
	X array.Array
	// Rows is nil unless the results were wanted.
	Rows     []intake.Row
	Warnings []string
}

// reader knows where a table has what.
type reader struct {
	grid
	numbers
	settings *settings.Settings
	// These are the columns of the inputs, and of a row of results with its fields. An absent one is −1.
	inputs, results []int
}

// Read returns the points in a table and, if they are wanted, the results. Other columns are ignored.
func Read(data []byte, s *settings.Settings, results bool) (t Table, err error) {
	r, err := newReader(data, s, results)
	if err != nil {
		return t, err
	}
	if results {
		if t.Warnings, err = r.absent(); err != nil {
			return t, err
		}
	}
	t.X = array.New(0, len(s.Space))
	for i, line := range r.rows {
		x, err := r.point(i, line)
		if err != nil {
			return t, err
		}
		t.X.Append(x...)
	}
	if !results {
		return t, nil
	}
	rows, warnings, err := r.runs(t.X)
	t.Rows, t.Warnings = rows, append(t.Warnings, warnings...)
	return t, err
}

func newReader(data []byte, s *settings.Settings, results bool) (*reader, error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("the table cannot be read: %w", err)
	}
	v := vocabulary{outputs: outputTitles(s)}
	for j, a := range s.Space {
		v.inputs, v.labels = append(v.inputs, s.Space.Title(j)), append(v.labels, a.Labels...)
	}
	r := &reader{settings: s}
	if r.grid, err = findGrid(content, v); err != nil {
		return nil, err
	}
	names := v.inputs
	if results {
		names = slices.Concat(v.inputs, v.outputs)
	}
	columns, err := locate(r.header.texts(), names)
	if err != nil {
		return nil, err
	}
	r.inputs, r.results = columns[:len(v.inputs)], columns[len(v.inputs):]
	for f := 0; f < len(s.Fields) && results; f++ {
		own, err := fieldColumns(r.header.texts(), s.Fields[f])
		if err != nil {
			return nil, err
		}
		r.results = append(r.results, own...)
	}
	numeric := slices.DeleteFunc(slices.Clone(r.results), func(column int) bool { return column < 0 })
	for j, column := range r.inputs {
		if s.Space[j].Kind != space.Choice {
			numeric = append(numeric, column)
		}
	}
	r.numbers = newNumbers(r.grid, numeric)
	return r, nil
}

// outputTitles returns the names of the outputs. An input may be called y, and the output's column is then y_.
func outputTitles(s *settings.Settings) []string {
	titles := s.OutputNames()
	for k := range titles {
		for s.FindInput(titles[k]) >= 0 {
			titles[k] += "_"
		}
	}
	return titles
}

// fieldColumns returns the column of each value of a field. A table has all of them, as name[1] and so on, or none.
func fieldColumns(header []string, f settings.Field) ([]int, error) {
	columns, found := slices.Repeat([]int{-1}, f.Size), 0
	for column, title := range header {
		rest, named := strings.CutPrefix(title, f.Name+"[")
		place, err := strconv.Atoi(strings.TrimSuffix(rest, "]"))
		if !named || err != nil {
			continue
		}
		if place < 1 || place > f.Size || columns[place-1] >= 0 {
			return nil, fmt.Errorf("column %d is %q, but the field's columns are %s[1] to %s[%d], once each", column+1,
				title, f.Name, f.Name, f.Size)
		}
		columns[place-1] = column
		found++
	}
	if found > 0 && found < f.Size {
		return nil, fmt.Errorf("the table has no column %s[%d]", f.Name, slices.Index(columns, -1)+1)
	}
	return columns, nil
}

// absent warns of the outputs that have no column, and refuses a table that has none.
func (r *reader) absent() (warnings []string, err error) {
	s := r.settings
	if !slices.ContainsFunc(r.results, func(column int) bool { return column >= 0 }) {
		names := outputTitles(s)
		for _, f := range s.Fields {
			names = append(names, fmt.Sprintf("%s[1] to %s[%d]", f.Name, f.Name, f.Size))
		}
		return nil, fmt.Errorf("the table needs results, under the names %q, but its columns are %.200q", names,
			r.header.texts())
	}
	for k, output := range s.Outputs {
		if r.results[k] < 0 && output.Summary == "" {
			warnings = append(warnings, fmt.Sprintf("the table has no column for the output %q, so it gives no "+
				"result for it", output.Name))
		}
	}
	return warnings, nil
}

func place(i int, line row) string { return fmt.Sprintf("row %d (line %d)", i+1, line.line) }

func (r *reader) atCell(i int, line row, column int, err error) error {
	return fmt.Errorf("%s, column %q: %.40q %w", place(i, line), r.header.at(column), line.at(column), err)
}

func (r *reader) point(i int, line row) (x []float64, err error) {
	width := len(r.header.cells)
	for width > 0 && r.header.at(width-1) == "" {
		width--
	}
	switch have := len(line.cells); {
	case have > len(r.header.cells) && !(row{cells: line.cells[len(r.header.cells):]}).isBlank():
		return nil, fmt.Errorf("%s has %d cells, but the header has %d columns; is a decimal comma also the separator?",
			place(i, line), have, len(r.header.cells))
	case have < width && r.unended && i == len(r.rows)-1:
		return nil, fmt.Errorf("%s has only %d of the %d columns, and no line end: the table seems to be cut short",
			place(i, line), have, width)
	}
	x = make([]float64, len(r.inputs))
	for j, column := range r.inputs {
		if x[j], err = r.input(&r.settings.Space[j], column, line.at(column)); err != nil {
			return nil, r.atCell(i, line, column, err)
		}
	}
	return x, nil
}

// extra returns the cells under a title that is not an input's or an output's, or nil.
func (r *reader) extra(title string) (words []string) {
	for r.settings.FindInput(title) >= 0 || slices.Contains(r.settings.AllNames(), title) {
		title += "_"
	}
	found := find(r.header.texts(), title)
	if len(found) != 1 || slices.Contains(r.inputs, found[0]) || slices.Contains(r.results, found[0]) {
		return nil
	}
	for _, line := range r.rows {
		words = append(words, line.at(found[0]))
	}
	return words
}

func (r *reader) runs(x array.Array) (rows []intake.Row, warnings []string, err error) {
	if err := work.Room(len(r.rows)*len(r.results), "the table"); err != nil {
		return nil, nil, err
	}
	rows = make([]intake.Row, len(r.rows))
	for i, line := range r.rows {
		rows[i].X, rows[i].Place = x.Row(i), place(i, line)
	}
	for i, reason := range r.extra("reason") {
		rows[i].Reason = reason
	}
	for i, word := range r.extra("id") {
		if id, err := r.marks.Number(word, true); err == nil && array.IsWhole(id) {
			rows[i].ID = int(id)
		}
	}
	if warnings, err = intake.ReadStatuses(rows, r.extra("status")); err != nil {
		return nil, nil, err
	}
	for i, line := range r.rows {
		err := r.readResults(i, line, &rows[i])
		if void := rows[i].Status == intake.Failed || rows[i].Status == intake.Unfinished; err != nil && !void {
			return nil, nil, err
		}
	}
	return rows, append(warnings, r.short(rows)...), nil
}

func (r *reader) readResults(i int, line row, into *intake.Row) (err error) {
	values := make([]float64, len(r.results))
	for k, column := range r.results {
		values[k] = math.NaN()
		if column < 0 {
			continue
		}
		if values[k], err = r.result(column, line.at(column)); err != nil {
			return r.atCell(i, line, column, err)
		}
	}
	runs, err := r.settings.ReadResults(values, 1, true)
	if err != nil {
		return errors.New(place(i, line) + ": " + err.Error())
	}
	into.Y, into.Fields = runs[0].Y, runs[0].Fields
	return nil
}

// short warns of the first row that has results, but ends before the last column of them.
func (r *reader) short(rows []intake.Row) []string {
	last := slices.Max(r.results)
	for i, line := range r.rows {
		if rows[i].Y != nil && len(line.cells) <= last {
			return []string{
				fmt.Sprintf("%s ends before the column %q; its cells are taken from the left", place(i, line),
					r.header.at(last)),
			}
		}
	}
	return nil
}
