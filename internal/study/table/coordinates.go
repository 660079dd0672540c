package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/text"
)

// Coordinates reads a place on each line, below any header. Brackets around a place are ignored.
func Coordinates(data []byte) (array.Array, error) {
	content, err := text.Decode(data)
	if err != nil {
		return array.Array{}, err
	}
	header, lines, numbered := placeLines(content)
	if len(lines) == 0 {
		return array.Array{}, errors.New("it has no coordinates")
	}
	g := grid{}
	if g.separator, err = placeSeparator(header, lines); err != nil {
		return array.Array{}, err
	}
	for i, line := range lines {
		cells, _ := splitLine(strings.TrimRight(line, string(g.separator)+" "), g.separator)
		g.rows = append(g.rows, row{cells, numbered[i]})
	}
	titles, _ := splitLine(header, g.separator)
	g.header = row{cells: titles}
	columns := placeColumns(g)
	n, where := newNumbers(g, columns), array.Array{}
	for _, r := range g.rows {
		if len(r.cells) != len(g.rows[0].cells) {
			return where, fmt.Errorf("line %d has %d numbers, but line %d has %d", r.line, len(r.cells), g.rows[0].line,
				len(g.rows[0].cells))
		}
		place := make([]float64, len(columns))
		for k, column := range columns {
			if place[k], err = n.number(column, r.at(column)); err != nil {
				return where, fmt.Errorf("line %d: %.40q %w", r.line, r.at(column), err)
			}
		}
		where.Append(place...)
	}
	if where.Rows == 1 { // a field of one place has no use for coordinates
		where.Rows, where.Cols = where.Cols, 1
	}
	return where, nil
}

var brackets = strings.NewReplacer("(", " ", ")", " ", "[", " ", "]", " ")

// placeLines returns the last line before the first number, and then the lines of data with their numbers.
func placeLines(content string) (header string, lines []string, numbers []int) {
	for i, line := range strings.Split(content, "\n") {
		data := line
		if !spreadsheetError.MatchString(line) {
			data, _, _ = strings.Cut(line, "#")
		}
		data = strings.TrimSpace(brackets.Replace(data))
		words := strings.FieldsFunc(data, func(r rune) bool { return strings.ContainsRune(separators+`"`, r) })
		switch {
		case lines == nil && strings.TrimSpace(line) != "" && !isPlace(words):
			header = uncomment(line)
		case len(words) > 0 && !isComment(line):
			lines, numbers = append(lines, data), append(numbers, i+1)
		}
	}
	return header, lines, numbers
}

// isPlace tells a line of data, even one with a bad value, from a title.
func isPlace(words []string) bool {
	values := slices.DeleteFunc(slices.Clone(words), func(word string) bool {
		_, known := wordValue(word)
		first, _ := utf8.DecodeRuneInString(strings.TrimLeft(word, "+-."))
		return !known && !unicode.IsDigit(first) && !text.IsNumber(word) && !spreadsheetError.MatchString(word)
	})
	return 2*len(values) >= len(words) && len(words) > 0
}

// placeColumns leaves out the titled columns that number the places or hold words, and puts x, y and z in that order.
func placeColumns(g grid) []int {
	columns := linalg.Indices(len(g.rows[0].cells))
	if len(g.header.cells) != len(columns) || len(columns) == 1 {
		return columns
	}
	title := func(column int) string { return text.Fold(g.header.at(column)) }
	columns = slices.DeleteFunc(columns, func(column int) bool {
		words := !slices.ContainsFunc(g.rows, func(r row) bool { return isPlace([]string{r.at(column)}) })
		return words || slices.Contains([]string{"", "id", "node", "index"}, title(column))
	})
	isAxis := func(column int) bool { return slices.Contains([]string{"x", "y", "z"}, title(column)) }
	if !slices.ContainsFunc(columns, func(column int) bool { return !isAxis(column) }) {
		slices.SortStableFunc(columns, func(a, b int) int { return strings.Compare(title(a), title(b)) })
	}
	return columns
}

var (
	commaNumbers = regexp.MustCompile(`^([-+]?\d+(,\d+)?([eE][-+]?\d+)?\s*)+$`)
	// leadingZero has digits after a comma that no whole number has.
	leadingZero = regexp.MustCompile(`,0\d`)
)

// placeSeparator tells a comma between coordinates from a decimal one.
func placeSeparator(header string, lines []string) (rune, error) {
	all := strings.Join(lines, "\n")
	notDecimal := func(line string) bool { return !commaNumbers.MatchString(line) }
	onePair := func(line string) bool { return strings.Count(line, ",") == 1 && len(strings.Fields(line)) == 1 }
	titles, _ := splitLine(header, ',')
	switch {
	case strings.Contains(all, ";"):
		return ';', nil
	case strings.Contains(all, "|"):
		return '|', nil
	case !strings.Contains(all, ","):
		return spaces, nil
	case slices.ContainsFunc(lines, notDecimal):
		return ',', nil
	case slices.ContainsFunc(lines, func(line string) bool { return !onePair(line) }) || leadingZero.MatchString(all):
		return spaces, nil
	case len(titles) == 2 || isLattice(lines):
		return ',', nil
	case len(strings.Fields(header)) == 1:
		return spaces, nil
	}
	return 0, fmt.Errorf("%.40q may be one coordinate with a decimal comma, or two; add a first line that names them, "+
		`such as "z" or "x,y"`, lines[0])
}

// isLattice reports whether pairs are every combination of some first and some second numbers, in a way that the whole
// parts and the decimals of even steps are not.
func isLattice(pairs []string) bool {
	firsts, seconds := map[string]bool{}, map[string]bool{}
	for _, pair := range pairs {
		first, second, _ := strings.Cut(pair, ",")
		firsts[first], seconds[second] = true, true
	}
	decimals := map[int]string{2: "5", 4: "75", 5: "8", 10: "9"}[len(seconds)]
	if len(seconds) == 2 && seconds["50"] {
		return false
	}
	return min(len(firsts), len(seconds)) > 1 && len(firsts)*len(seconds) == len(pairs) && !seconds[decimals]
}
