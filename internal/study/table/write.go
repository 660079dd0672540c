package table

import (
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/text"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

var (
	// converted matches text that a spreadsheet would take for a formula, a date, a truth value or a number.
	converted = regexp.MustCompile(`(?i)^(['=+\-@\t\r]|[\d.][\d\s.,:/%e+-]*$|(true|false)$)`)
	// harmless matches the numbers that it would write back as they are.
	harmless = regexp.MustCompile(`^-?(0|[1-9]\d{0,9})$`)
	// Where the list separator is a semicolon, a spreadsheet begins a cell after one, whatever the quotes.
	laterFormula   = regexp.MustCompile(`([;\t][\s"]*)(['=+\-@])`)
	laterProtected = regexp.MustCompile(`([;\t][\s"]*)'(['=+\-@])`)
)

// protect puts an apostrophe before such text, so that it stays text. The reader takes it off again.
func protect(text string) string {
	text = laterFormula.ReplaceAllString(text, "$1'$2")
	if converted.MatchString(text) && !harmless.MatchString(text) {
		return "'" + text
	}
	return text
}

func unprotect(text string) string {
	if !strings.Contains(text, "'") {
		return text
	}
	if rest, marked := strings.CutPrefix(text, "'"); marked && converted.MatchString(rest) {
		text = rest
	}
	return laterProtected.ReplaceAllString(text, "$1$2")
}

// Column is numbers or texts under a name.
type Column struct {
	Name    string
	Numbers []float64
	Texts   []string
}

// Inputs returns the columns of some points, with a choice as its label.
func Inputs(s space.Space, x array.Array) (columns []Column) {
	for j := range s {
		column := Column{Name: s.Title(j), Numbers: x.Column(j)}
		for i := 0; i < x.Rows && s[j].Kind == space.Choice; i++ {
			column.Texts = append(column.Texts, s[j].Show(column.Numbers[i]))
		}
		columns = append(columns, column)
	}
	return columns
}

// CSV returns a header and so many rows. Numbers have the fewest digits that read back exactly, and NaN is empty.
func CSV(rows int, columns ...Column) string {
	var text strings.Builder
	w, cells := csv.NewWriter(&text), make([]string, len(columns))
	titles := map[string]bool{}
	for i := -1; i < rows; i++ {
		for k, column := range columns {
			cells[k] = ""
			switch {
			case i < 0:
				for titles[column.Name] {
					column.Name += "_"
				}
				cells[k], titles[column.Name] = protect(column.Name), true
			case column.Texts != nil:
				cells[k] = protect(column.Texts[i])
			case !math.IsNaN(column.Numbers[i]):
				cells[k] = strconv.FormatFloat(column.Numbers[i], 'g', -1, 64)
			}
		}
		_ = w.Write(cells) // to memory
	}
	w.Flush()
	return text.String()
}

func identities(runs []ledger.Run) Column {
	ids := Column{Name: "id"}
	for _, r := range runs {
		ids.Numbers = append(ids.Numbers, float64(r.ID))
	}
	return ids
}

// join returns a study's own columns between some others. An input or an output keeps its name, if they share one.
func join(before, own, after []Column) []Column {
	taken := func(c Column) bool {
		return slices.ContainsFunc(own, func(other Column) bool { return text.Fold(other.Name) == c.Name })
	}
	return slices.Concat(slices.DeleteFunc(before, taken), own, slices.DeleteFunc(after, taken))
}

// FieldColumns returns a column for each value of a field, such as bow[1]. values gives each row's, or nil.
func FieldColumns(name string, size, rows int, values func(row int) []float64) []Column {
	columns := make([]Column, size)
	for v := range columns {
		columns[v] = Column{Name: fmt.Sprintf("%s[%d]", name, v+1), Numbers: linalg.Filled(rows, math.NaN())}
	}
	for i := range rows {
		for v, value := range values(i) {
			columns[v].Numbers[i] = value
		}
	}
	return columns
}

// Runs returns the table of all runs: the observed, the failed and the pending. Some fields follow the other columns.
func Runs(s *settings.Settings, l *ledger.Ledger, fields []int) string {
	runs := slices.Concat(l.Observed, l.Failed, l.Pending, l.Waiting)
	columns := Inputs(s.Space, ledger.Points(runs, len(s.Space)))
	status := Column{Name: "status"}
	reasons := Column{Name: "reason"}
	for k, output := range s.Outputs {
		unknown := slices.Repeat([]float64{math.NaN()}, len(runs)-len(l.Observed))
		columns = append(columns, Column{Name: output.Name,
			Numbers: append(ledger.Results(l.Observed, len(s.Outputs)).Column(k), unknown...)})
	}
	status.Texts = slices.Concat(slices.Repeat([]string{"observed"}, len(l.Observed)),
		slices.Repeat([]string{"failed"}, len(l.Failed)),
		slices.Repeat([]string{"pending"}, len(l.Pending)+len(l.Waiting)))
	for _, r := range runs {
		reasons.Texts = append(reasons.Texts, r.Reason)
	}
	columns = join([]Column{identities(runs)}, columns, []Column{status, reasons})
	for _, f := range fields {
		columns = append(columns, FieldColumns(s.Fields[f].Name, s.Fields[f].Size, len(runs), func(i int) []float64 {
			if i >= len(l.Observed) {
				return nil
			}
			return runs[i].Fields[f]
		})...)
	}
	return CSV(len(runs), columns...)
}

// Suggested returns the table of some pending points, with their IDs.
func Suggested(s *settings.Settings, l *ledger.Ledger, x array.Array) string {
	copied := l.Clone()
	return CSV(x.Rows, join([]Column{identities(copied.Claim(s.Space, s.Pool, x))}, Inputs(s.Space, x), nil)...)
}

// Predicted returns the table of some points, of the means and then the deviations of the outputs there, and of any
// further columns.
func Predicted(s *settings.Settings, x, predicted array.Array, further []Column) string {
	columns := Inputs(s.Space, x)
	for k, output := range s.Outputs {
		columns = append(columns, Column{Name: output.Name, Numbers: predicted.Column(k)},
			Column{Name: output.Name + "_sd", Numbers: predicted.Column(len(s.Outputs) + k)})
	}
	return CSV(x.Rows, append(columns, further...)...)
}
