package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/text"
	"libpalc/internal/base/work"
	"libpalc/internal/study/intake"
	"libpalc/internal/study/settings"
)

// wanted is an output or a field that a file of results may give.
type wanted struct {
	name    string
	shape   []int // nil for a number
	derived bool
	// values is its part of the row of results, and given says whether the file has filled that.
	values []float64
	given  bool
	// free means that it may have any number of values, as at a run's own places.
	free bool
}

// fits reports whether there may be so many values.
func (w *wanted) fits(count int) bool { return count == len(w.values) || (w.free && count > 0) }

// results is a run's row of them, as it is being read.
type results struct {
	wanted   []wanted
	warnings []string
	status   string
	// statusLine is the line of the status, and lastLine the last that names an output, if the file has such lines.
	statusLine, lastLine int
}

func (r *results) names() (names []string) {
	for _, w := range r.wanted {
		names = append(names, w.name)
	}
	return names
}

// Results reads the file that a solver leaves: a JSON object, each output's name followed by its numbers, or a table.
// It returns a row of results, with NaN for what the file does not give. places has, for each field that the file gives
// at places of its own, the names of their coordinates there.
func Results(
	team *work.Team, data []byte, s *settings.Settings, places map[string][]string,
) (row []float64, warnings []string, err error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, nil, err
	}
	row = linalg.Filled(s.ResultSize(), math.NaN())
	r, rest := &results{}, row[len(s.Outputs):]
	for k, output := range s.Outputs {
		r.wanted = append(r.wanted, wanted{name: output.Name, derived: output.Summary != "", values: row[k : k+1]})
	}
	for _, f := range s.Fields {
		own := wanted{name: f.Name, shape: f.Shape, values: rest[:f.Size], free: places[f.Name] != nil}
		r.wanted, rest = append(r.wanted, own), rest[f.Size:]
	}
	for _, f := range s.Fields {
		for _, name := range places[f.Name] {
			if !slices.Contains(r.names(), name) {
				r.wanted = append(r.wanted, wanted{name: name, shape: []int{}, free: true, derived: true})
			}
		}
	}
	if strings.HasPrefix(strings.TrimSpace(content), "{") {
		err = r.readJSON(content)
	} else if g, isTable := r.findTable(content); isTable {
		err = r.readTable(g)
	} else {
		err = r.readLines(content)
	}
	switch status, known := intake.StatusOf(r.status); {
	case status == intake.Failed || (status == intake.Unfinished && r.statusLine >= r.lastLine):
		return nil, nil, fmt.Errorf("its status is %.40q", r.status)
	case !known && r.status != "0":
		r.warnings = append(r.warnings, fmt.Sprintf("its status %.40q is not known, and is taken to mean success",
			r.status))
	}
	if err != nil {
		return nil, nil, err
	}
	if !slices.ContainsFunc(r.wanted, func(w wanted) bool { return w.given }) {
		return nil, nil, fmt.Errorf("it names none of the outputs %q", r.names())
	}
	for _, w := range r.wanted {
		if !w.given && !w.derived {
			r.warnings = append(r.warnings, fmt.Sprintf("it does not name the output %q", w.name))
		}
	}
	err = r.move(team, row[len(s.Outputs):], s.Fields, places)
	return row, r.warnings, err
}

// move puts the fields that were read at places of their own into the fields' part of a row.
func (r *results) move(team *work.Team, row []float64, fields []settings.Field, places map[string][]string) error {
	named := func(name string) wanted { return r.wanted[slices.Index(r.names(), name)] }
	for _, f := range fields {
		if own := named(f.Name); own.free && own.given {
			count := len(own.values) / f.Components
			at := array.New(count, 0)
			for _, name := range places[f.Name] {
				coordinates := named(name).values
				if len(coordinates) == 0 || count == 0 || len(coordinates)%count != 0 {
					return fmt.Errorf("%s has %d values, but %s has %d places", name, len(coordinates), f.Name, count)
				}
				at = array.Beside(at, array.Array{Rows: count, Cols: len(coordinates) / count, Data: coordinates})
			}
			moved, err := f.From(team, at, own.values)
			if err != nil {
				return err
			}
			copy(row, moved)
			r.warnings = append(r.warnings, f.Doubts(at)...)
		}
		row = row[f.Size:]
	}
	return nil
}

// findTable looks for a header that has outputs among several titles, or as a comment, with a whole row under it.
func (r *results) findTable(content string) (g grid, found bool) {
	const mostTitles = 200
	lines, names := strings.SplitN(content, "\n", mostTitles+1), longestFirst(r.names())
	for top := range min(len(lines)-1, mostTitles) {
		for _, separator := range separators {
			header, next := splitHeader(lines, top, separator, names)
			titles := header.texts()
			isTitle := func(title string) bool { return !text.IsNumber(title) && !strings.ContainsAny(title, "=:") }
			if len(absentFrom(header, names)) == len(names) || slices.ContainsFunc(titles, not(isTitle)) {
				if !isComment(lines[top]) && r.beginsWithName(lines[top]) && separator == spaces {
					return g, false
				}
				continue
			}
			g = grid{header: header, separator: separator, vocabulary: vocabulary{outputs: names}}
			if len(titles) < 2 && !isComment(lines[top]) {
				continue
			}
			if g.readRows(strings.Split(content, "\n"), next) == nil && g.isNumeric(names) {
				return g, true
			}
		}
	}
	return g, false
}

func not(test func(string) bool) func(string) bool {
	return func(word string) bool { return !test(word) }
}

// isNumeric reports whether every row is whole, and has a value under each of some names that the header has.
// A row that begins with one of the names gives that name's value instead.
func (g grid) isNumeric(names []string) bool {
	columns, _ := locate(g.header.texts(), names)
	for _, line := range g.rows {
		if find(names, line.at(0)) != nil {
			return false
		}
		for _, column := range columns {
			_, known := wordValue(line.at(column))
			if len(line.cells) != len(g.header.cells) || (!known && !text.IsNumber(line.at(column))) {
				return false
			}
		}
	}
	return len(g.rows) > 0
}

// readTable reads a number from a table's one row, and a field from its column.
func (r *results) readTable(g grid) error {
	columns, err := locate(g.header.texts(), r.names())
	if err != nil {
		return err
	}
	if found := find(g.header.texts(), "status"); len(found) == 1 && !slices.Contains(columns, found[0]) {
		r.status = g.rows[len(g.rows)-1].at(found[0])
	}
	n := newNumbers(g, columns)
	for k, column := range columns {
		if column < 0 {
			continue
		}
		w, values := &r.wanted[k], make([]float64, len(g.rows))
		for i, line := range g.rows {
			value, known := wordValue(line.at(column))
			if !known {
				if value, err = n.number(column, line.at(column)); err != nil {
					return fmt.Errorf("line %d, column %q: %.40q %w", line.line, w.name, line.at(column), err)
				}
			}
			values[i] = value
		}
		if w.shape == nil {
			values = slices.Compact(values)
		}
		if err := w.take(values); err != nil {
			return fmt.Errorf("the column of %w", err)
		}
	}
	return nil
}

func (w *wanted) take(values []float64) error {
	if w.free {
		w.values = make([]float64, len(values))
	}
	if len(values) != len(w.values) {
		return fmt.Errorf("%s has %d values, but it needs %d", w.name, len(values), len(w.values))
	}
	copy(w.values, values)
	w.given = true
	return nil
}
