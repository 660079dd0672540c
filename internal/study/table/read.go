// Package table reads runs from delimited text as people save it, and writes them as CSV.
package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"libpalc/internal/base/array"
	"libpalc/internal/base/document"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Table is the runs in a text.
type Table struct {
	// Y has a column for each output, with NaN where there is no result.
	X, Y array.Array
	// Reasons holds the column "reason", or is empty.
	Reasons  []string
	Warnings []string
}

// row is the cells on one line.
type row struct {
	cells []string
	line  int
}

// Read returns the points in a table and, if they are wanted, the results. Other columns are ignored.
func Read(text []byte, s *settings.Settings, results bool) (t Table, err error) {
	inputs := make([]string, len(s.Space))
	for j := range inputs {
		inputs[j] = s.Space.Title(j)
	}
	header, rows, err := split(decode(text), inputs)
	if err != nil {
		return t, err
	}
	names := inputs
	if results {
		names = slices.Concat(inputs, s.OutputNames())
	}
	columns, err := locate(header, names)
	if err != nil {
		return t, err
	}
	if results {
		if t.Warnings, err = absent(s, header, columns[len(inputs):]); err != nil {
			return t, err
		}
	}
	extra := func(r row, name string) string {
		if c := find(header, name); len(c) == 1 && !slices.Contains(columns, c[0]) {
			return cell(r, c[0])
		}
		return ""
	}
	style, d := styleOf(s.Space, rows, columns), len(inputs)
	t.X, t.Y = array.New(0, d), array.New(0, len(names)-d)
	for i, r := range rows {
		values := make([]float64, len(names))
		for k, column := range columns {
			if values[k], err = style.value(s.Space, k, cell(r, column)); err != nil {
				return t, fault.Argument("row %d (line %d), column %q: %.40q %w", i+1, r.line, names[k],
					cell(r, column), err)
			}
		}
		if len(r.cells) > len(header) && strings.TrimSpace(strings.Join(r.cells[len(header):], "")) != "" {
			return t, fault.Argument("row %d (line %d) has %d cells, but the header has %d columns; "+
				"is a decimal comma also the separator?", i+1, r.line, len(r.cells), len(header))
		}
		given := slices.ContainsFunc(values[d:], func(y float64) bool { return !math.IsNaN(y) })
		if given || !results || fold(extra(r, "status")) != "pending" {
			t.X.Append(values[:d]...)
			t.Y.Append(values[d:]...)
			t.Reasons = append(t.Reasons, extra(r, "reason"))
		}
	}
	return t, nil
}

// absent warns of the outputs that have no column, and refuses a table that has none.
func absent(s *settings.Settings, header []string, columns []int) (warnings []string, err error) {
	for k, column := range columns {
		if column < 0 && s.Outputs[k].Summary == "" {
			warnings = append(warnings, fmt.Sprintf("the table has no column for the output %q, so its runs have no "+
				"result for it", s.Outputs[k].Name))
		}
	}
	if !slices.ContainsFunc(columns, func(column int) bool { return column >= 0 }) {
		return nil, fault.Argument("the table needs results, under the names %q, but its columns are %.200q",
			s.OutputNames(), header)
	}
	return warnings, nil
}

// decode returns UTF-8 with plain line ends. Text that is not Unicode is taken to be Latin-1, as older spreadsheets
// write it.
func decode(text []byte) string {
	if text = document.AsUTF8(text); !utf8.Valid(text) {
		var converted []byte
		for _, b := range text {
			converted = utf8.AppendRune(converted, rune(b))
		}
		text = converted
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))
}

// split finds the separator and the header: the first line that names every input. It returns the rows below that are
// not empty.
func split(text string, inputs []string) (header []string, rows []row, err error) {
	const mostTitles = 50
	lines, fewest := strings.SplitAfter(text, "\n"), len(inputs)+1
	err = fault.Argument("the table is empty")
	for top, line := range lines[:min(len(lines), mostTitles)] {
		for _, separator := range "\t;,| " {
			first, _ := records(line, separator, 0)
			if len(first) == 0 {
				continue
			}
			missing := slices.DeleteFunc(slices.Clone(inputs), func(name string) bool {
				return find(first[0].cells, name) != nil
			})
			if len(missing) < fewest {
				fewest = len(missing)
				err = fault.Argument("the table has no column for the inputs %q; its header seems to be %.200q",
					missing, strings.TrimSpace(line))
			}
			if len(missing) == 0 && (len(first[0].cells) > 1 || separator == '|') {
				rows, err = records(strings.Join(lines[top+1:], ""), separator, top+1)
				return first[0].cells, rows, err
			}
		}
	}
	return nil, nil, err
}

func records(text string, separator rune, above int) (rows []row, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true,
		separator != '\t'
	for {
		cells, err := reader.Read()
		if err == io.EOF {
			return rows, nil
		} else if err != nil {
			return nil, fault.Argument("the table cannot be read below its header: %w", err)
		}
		if line, _ := reader.FieldPos(0); strings.TrimSpace(strings.Join(cells, "")) != "" {
			rows = append(rows, row{cells, above + line})
		}
	}
}

func cell(r row, column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return unprotect(strings.TrimSpace(r.cells[column]))
}

func fold(text string) string {
	return strings.ToLower(strings.Join(strings.Fields(unprotect(strings.TrimSpace(text))), " "))
}

// find returns the texts that equal a name or, if none does, those that differ only in spaces and letter case.
func find(texts []string, name string) (exact []int) {
	var loose []int
	for i, text := range texts {
		if unprotect(strings.TrimSpace(text)) == name {
			exact = append(exact, i)
		} else if fold(text) == fold(name) {
			loose = append(loose, i)
		}
	}
	if exact == nil {
		return loose
	}
	return exact
}

// locate returns the column of each name, or −1.
func locate(header, names []string) (columns []int, err error) {
	for _, name := range names {
		found := slices.DeleteFunc(find(header, name), func(c int) bool {
			own := strings.TrimSpace(header[c])
			return own != name && slices.Contains(names, own)
		})
		if len(found) > 1 {
			return nil, fault.Argument("columns %d and %d of the table could both be %q", found[0]+1, found[1]+1, name)
		}
		if len(found) == 1 && slices.Contains(columns, found[0]) {
			return nil, fault.Argument("column %d of the table could be %q or %q", found[0]+1,
				names[slices.Index(columns, found[0])], name)
		}
		columns = append(columns, append(found, -1)[0])
	}
	return columns, nil
}

func isChoice(s space.Space, k int) bool { return k < len(s) && s[k].Kind == space.Choice }
