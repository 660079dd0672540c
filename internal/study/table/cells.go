package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"libpalc/internal/base/text"
)

// cell is one entry of a line, which it fills from one character up to another.
type cell struct {
	text     string
	from, to int
}

// row is the cells that begin on one line, which is counted from 1.
type row struct {
	cells []cell
	line  int
}

func (r row) texts() []string {
	texts := make([]string, len(r.cells))
	for i, c := range r.cells {
		texts[i] = c.text
	}
	return texts
}

// at returns the text in a column, which may be absent.
func (r row) at(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column].text
}

// spaces is the separator that stands for any run of white space.
const spaces = ' '

var (
	commentMark = regexp.MustCompile(`^\s*(#+|%+|//)`)
	rule        = regexp.MustCompile(`^[\s|+:]*[-=_]{3}[-=_\s|+:]*$`)
)

// isComment reports whether a line holds no data. A spreadsheet's error, such as #N/A, is data.
func isComment(line string) bool {
	return (commentMark.MatchString(line) && !spreadsheetError.MatchString(line)) || rule.MatchString(line)
}

// uncomment blanks the mark that NumPy and OpenFOAM put before a header.
func uncomment(line string) string {
	mark := commentMark.FindString(line)
	return strings.Repeat(" ", len(mark)) + line[len(mark):]
}

// splitLine returns the cells of a line, and whether it ends inside quotes.
func splitLine(line string, separator rune) (cells []cell, open bool) {
	characters := []rune(line)
	separates := func(i int) bool {
		return characters[i] == separator || (separator == spaces && unicode.IsSpace(characters[i]))
	}
	for i := 0; i <= len(characters); i++ {
		for i < len(characters) && unicode.IsSpace(characters[i]) && (separator == spaces || !separates(i)) {
			i++
		}
		if separator == spaces && (i == len(characters) || (len(cells) > 0 && isRemark(characters[i:]))) {
			break
		}
		c := cell{from: i}
		if i < len(characters) && characters[i] == '"' {
			c.text, i, open = unquote(characters, i+1)
		}
		rest := i
		for i < len(characters) && !separates(i) {
			i++
		}
		c.text, c.to = unprotect(strings.TrimSpace(c.text+string(characters[rest:i]))), i
		cells = append(cells, c)
	}
	return cells, open
}

func isRemark(rest []rune) bool { return len(rest) > 1 && rest[0] == '#' && rest[1] == ' ' }

// unquote reads up to the closing quote, and returns the position after it.
func unquote(characters []rune, i int) (inside string, next int, open bool) {
	var kept []rune
	for ; i < len(characters); i++ {
		if characters[i] == '"' {
			i++
			if i == len(characters) || characters[i] != '"' {
				return string(kept), i, false
			}
		}
		kept = append(kept, characters[i])
	}
	return string(kept), i, true
}

// splitRow returns the row that begins on a line, and the index of the line after it. A quoted cell may go on over
// lines, but not over one that is like a row: that is a quote that somebody forgot to close.
func splitRow(lines []string, first int, separator rune, columns int) (r row, next int, err error) {
	line, open := lines[first], false
	r.line = first + 1
	for next = first + 1; ; next++ {
		r.cells, open = splitLine(line, separator)
		if !open {
			return r, next, nil
		}
		if next == len(lines) || isLikeRow(lines[next], separator, columns) {
			return r, next, fmt.Errorf("line %d has a quote that is not closed", r.line)
		}
		line += "\n" + lines[next]
	}
}

func isLikeRow(line string, separator rune, columns int) bool {
	before, _, _ := strings.Cut(line, `"`)
	cells, _ := splitLine(before, separator)
	return 2*len(cells) > columns && slices.ContainsFunc(cells, func(c cell) bool { return text.IsNumber(c.text) })
}

func (r row) isBlank() bool {
	return !slices.ContainsFunc(r.cells, func(c cell) bool { return c.text != "" })
}

// align puts the cells of a line with spaces under the header's. If they are fewer or more, each must share its left or
// its right edge with one title, and lie under no other. A cell to the left of all titles is the row's label.
func align(header, r row) (row, error) {
	if len(r.cells) == len(header.cells) {
		return r, nil
	}
	aligned := row{cells: make([]cell, len(header.cells)), line: r.line}
	for i, c := range r.cells {
		if i == 0 && c.to < header.cells[0].from && len(r.cells) > len(header.cells) {
			continue
		}
		over := func(title cell) bool { return title.from < c.to && c.from < title.to }
		k := slices.IndexFunc(header.cells, over)
		if k < 0 || slices.ContainsFunc(header.cells[k+1:], over) || aligned.cells[k].text != "" ||
			(header.cells[k].from != c.from && header.cells[k].to != c.to) {
			return r, fmt.Errorf("line %d has %d cells, but the header has %d, and they do not line up; write nan in "+
				"an empty cell, and put a title of several words in quotes", r.line, len(r.cells), len(header.cells))
		}
		aligned.cells[k] = c
	}
	return aligned, nil
}

// joinPhrases makes one cell of the words that spell a known name or label.
func joinPhrases(cells []cell, phrases []string) []cell {
	for _, phrase := range phrases {
		count := len(strings.Fields(phrase))
		for i := 0; count > 1 && i+count <= len(cells); i++ {
			joined := strings.Join(row{cells: cells[i : i+count]}.texts(), " ")
			if text.Fold(joined) == text.Fold(phrase) {
				cells = slices.Replace(cells, i, i+count, cell{joined, cells[i].from, cells[i+count-1].to})
			}
		}
	}
	return cells
}
