package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/text"
	"libpalc/internal/study/space"
)

var (
	missing          = []string{"", "na", "n/a", "#n/a", "<na>", "none", "null"}
	spreadsheetError = regexp.MustCompile(`^\s*#(N/A|NV|DIV/0!|VALUE!|NUM!|REF!|NAME\?|NULL!|WERT!)`)
)

// numbers reads those of one table.
type numbers struct {
	marks text.Marks
	// grouping marks the columns that plainly have marks between thousands, and suspect those that may have.
	grouping, suspect map[int]bool
}

// newNumbers looks through a table. The columns that are read say what a mark means, and failing them the others.
func newNumbers(g grid, read []int) numbers {
	n := numbers{grouping: map[int]bool{}, suspect: map[int]bool{}}
	whole, padded := map[int]bool{}, map[int]bool{}
	for _, r := range g.rows {
		for _, column := range read {
			word := r.at(column)
			n.marks.See(word)
			n.grouping[column] = n.grouping[column] || text.IsGrouped(word)
			whole[column] = whole[column] || (len(word) > 1 && strings.Trim(word, "-0123456789") == "")
			padded[column] = padded[column] || (text.MayBeGrouped(word) && strings.HasSuffix(word, "0"))
		}
	}
	if n.marks == (text.Marks{}) {
		for _, r := range g.rows {
			for _, c := range r.cells {
				if !text.IsGrouped(c.text) { // a date or a version may look so
					n.marks.See(c.text)
				}
			}
		}
	}
	for _, column := range read {
		// No format writes both 980 and 12.500, unless the point separates thousands. Where semicolons separate the
		// cells, it often does.
		mixed := whole[column] && padded[column]
		n.suspect[column] = !n.marks.Point && (g.separator == ';' || (mixed && g.separator != ','))
		n.grouping[column] = n.grouping[column] || mixed
	}
	return n
}

// number reads a cell. An error completes a sentence about it.
func (n numbers) number(column int, word string) (float64, error) {
	if n.suspect[column] && !n.marks.Comma && text.MayBeGrouped(word) {
		return 0, text.ErrAmbiguous
	}
	return n.marks.Number(word, n.grouping[column])
}

func (n numbers) input(a *space.Axis, column int, word string) (float64, error) {
	if a.Kind == space.Choice {
		return position(a.Labels, word)
	}
	value, err := n.number(column, word)
	if err != nil {
		return 0, err
	}
	if why := a.Objection(value, space.MaxOutside); why != "" {
		return 0, errors.New("does not fit: " + why)
	}
	return value, nil
}

func (n numbers) result(column int, word string) (float64, error) {
	if value, known := wordValue(word); known {
		return value, nil
	}
	value, err := n.number(column, word)
	switch {
	case err == text.ErrNotNumber:
		return 0, fmt.Errorf("%w; leave the cell empty if the run gave no result", err)
	case err == nil && !math.IsNaN(value) && !array.Usable(value):
		return 0, errors.New("is too large: " + array.UsableRule)
	}
	return value, err
}

// wordValue returns the result that a word other than a number stands for.
func wordValue(word string) (value float64, known bool) {
	const longest = 5
	if len(word) > longest {
		return 0, false
	}
	switch folded := strings.ToLower(word); {
	case slices.Contains(missing, folded):
		return math.NaN(), true
	case folded == "true":
		return 1, true
	case folded == "false":
		return 0, true
	}
	return 0, false
}

// position returns that of a label, which may have come back as a number.
func position(labels []string, word string) (float64, error) {
	found := find(labels, word)
	if found == nil {
		found = find(labels, strings.TrimPrefix(word, "'"))
	}
	if value, err := (text.Marks{}).Number(word, false); found == nil && err == nil {
		for i, label := range labels {
			if own, err := (text.Marks{}).Number(label, false); err == nil && own == value {
				found = append(found, i)
			}
		}
	}
	if len(found) != 1 {
		return 0, fmt.Errorf("is an unknown label; the labels are %q", labels)
	}
	return float64(found[0]), nil
}
