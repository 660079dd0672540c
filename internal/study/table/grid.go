package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"libpalc/internal/base/text"
)

// grid is a header, and the rows below it that are not empty.
type grid struct {
	vocabulary
	header    row
	rows      []row
	separator rune
	// unended means that no line end follows the last row.
	unended bool
}

// vocabulary is what a table is searched for.
type vocabulary struct {
	// The header has all the inputs, and as many of the outputs as any line has.
	inputs, outputs []string
	labels          []string
}

func longestFirst(phrases ...[]string) []string {
	return slices.SortedStableFunc(slices.Values(slices.Concat(phrases...)), func(a, b string) int {
		return cmp.Compare(len(b), len(a))
	})
}

const separators = "\t;,| "

// findGrid finds the separator and the header, below any titles.
func findGrid(content string, v vocabulary) (g grid, err error) {
	const mostTitles = 200
	lines, names := strings.Split(content, "\n"), longestFirst(v.inputs, v.outputs)
	fewestMissing, mostNamed, below := len(v.inputs)+1, -1, 0
	err = errors.New("the table is empty")
	for top, line := range lines[:min(len(lines), mostTitles)] {
		for _, separator := range separators {
			header, next := splitHeader(lines, top, separator, names)
			if header.isBlank() || (len(header.cells) == 1 && separator != '|') {
				continue
			}
			missing := absentFrom(header, v.inputs)
			if len(missing) < fewestMissing {
				fewestMissing = len(missing)
				err = fmt.Errorf("the table has no column for the inputs %q; its header seems to be %.200q", missing,
					strings.TrimSpace(line))
			}
			// A title may mention the names too. It then has no data under it, but the header.
			named := len(v.outputs) - len(absentFrom(header, v.outputs))
			between := lines[min(below, top):top]
			better := (named > mostNamed && !slices.ContainsFunc(between, g.fits)) ||
				(named == mostNamed && top >= below && !hasNumber(between, g.separator))
			if len(missing) == 0 && better {
				g, mostNamed, below = grid{vocabulary: v, header: header, separator: separator}, named, next
			}
		}
	}
	if mostNamed < 0 {
		return g, err
	}
	g.unended = strings.TrimSpace(lines[len(lines)-1]) != ""
	return g, g.readRows(lines, below)
}

// fits reports whether a line could be a row of data under the header.
func (g grid) fits(line string) bool {
	if g.header.cells == nil || !hasNumber([]string{line}, g.separator) {
		return false
	}
	cells, _ := splitLine(line, g.separator)
	return len(cells) == len(g.header.cells)
}

// isHeader reports whether a line below the header is another, as where tables have been joined.
func (g grid) isHeader(line row) bool {
	if slices.ContainsFunc(line.texts(), text.IsNumber) || len(absentFrom(line, g.inputs)) > 0 {
		return false
	}
	outputs := len(g.outputs) - len(absentFrom(line, g.outputs))
	if len(line.cells) == len(g.header.cells) {
		return outputs+len(g.inputs) > 0
	}
	return outputs > 0 && outputs+len(g.inputs) == len(line.cells)
}

func splitHeader(lines []string, top int, separator rune, names []string) (header row, next int) {
	const mostLines = 20
	own := slices.Clone(lines[top:min(top+mostLines, len(lines))])
	marked := slices.ContainsFunc(names, func(name string) bool {
		return commentMark.MatchString(name) && strings.HasPrefix(strings.TrimSpace(own[0]), name)
	})
	if !marked {
		own[0] = uncomment(own[0])
	}
	header, next, err := splitRow(own, 0, separator, len(names))
	if err != nil {
		return row{}, 0
	}
	if separator == spaces {
		header.cells = joinPhrases(header.cells, names)
	}
	header.line = top + 1
	return header, top + next
}

func absentFrom(header row, names []string) []string {
	titles := header.texts()
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return find(titles, name) != nil })
}

func hasNumber(lines []string, separator rune) bool {
	return slices.ContainsFunc(lines, func(line string) bool {
		cells, _ := splitLine(line, separator)
		return !isComment(line) && slices.ContainsFunc(cells, func(c cell) bool { return text.IsNumber(c.text) })
	})
}

func (g *grid) readRows(lines []string, first int) (err error) {
	names, labels := longestFirst(g.inputs, g.outputs), longestFirst(g.labels)
	for next := first; next < len(lines); {
		var r row
		line, start := lines[next], next
		again, below := splitHeader(lines, start, g.separator, names)
		switch {
		case slices.Equal(again.texts(), g.header.texts()):
			next = below
			continue
		case len(g.rows) > 0 && g.isHeader(again):
			return fmt.Errorf("line %d is another header than line %d; report the two tables one by one", start+1,
				g.header.line)
		case isComment(line) && !g.holdsData(line):
			next++
			continue
		}
		if r, next, err = splitRow(lines, start, g.separator, len(g.header.cells)); err != nil {
			return err
		}
		if r.isBlank() {
			continue
		}
		if g.separator == spaces {
			r.cells = joinPhrases(r.cells, labels)
			if r, err = align(g.header, r); err != nil {
				return err
			}
		}
		g.rows = append(g.rows, r)
	}
	return nil
}

// holdsData reports whether a line that begins as a comment is a whole row, whose first cell is a label such as #3.
func (g *grid) holdsData(line string) bool {
	cells, _ := splitLine(line, g.separator)
	if len(cells) != len(g.header.cells) || rule.MatchString(line) {
		return false
	}
	label, title := uncomment(cells[0].text), g.header.at(0)
	numeric := find(slices.Concat(g.inputs, g.outputs, []string{"id"}), title) != nil
	if numeric && text.IsNumber(strings.TrimSpace(label)) && find(g.labels, cells[0].text) == nil {
		return false // a row that has been commented out
	}
	return !strings.HasPrefix(label[len(commentMark.FindString(cells[0].text)):], " ") &&
		strings.TrimSpace(label) != "" &&
		slices.ContainsFunc(cells[1:], func(c cell) bool { return text.IsNumber(c.text) })
}

// find returns the texts that equal a name or, if none does, those that differ only in spaces and letter case.
func find(texts []string, name string) (exact []int) {
	var loose []int
	folded := text.Fold(name)
	for i, own := range texts {
		if own == name {
			exact = append(exact, i)
		} else if text.Fold(own) == folded {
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
			return header[c] != name && slices.Contains(names, header[c])
		})
		if len(found) > 1 {
			return nil, fmt.Errorf("columns %d and %d of the table could both be %q", found[0]+1, found[1]+1, name)
		}
		if len(found) == 1 && slices.Contains(columns, found[0]) {
			return nil, fmt.Errorf("column %d of the table could be %q or %q", found[0]+1,
				names[slices.Index(columns, found[0])], name)
		}
		columns = append(columns, append(found, -1)[0])
	}
	return columns, nil
}
