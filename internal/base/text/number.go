package text

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// The errors of Marks.Number. Each completes a sentence about the word.
var (
	ErrNotNumber = errors.New("is not a number")
	ErrAmbiguous = errors.New("is ambiguous: its mark may be a decimal one, or may separate thousands")
)

var (
	plain = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eEdDqQ][-+]?\d+)?$`)
	// Fortran drops the E from an exponent of three digits.
	bareExponent = regexp.MustCompile(`^([-+]?\d*[.,]\d+)([-+]\d{3})$`)
	// oneGroup has one mark, which may be of either kind.
	oneGroup = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	// groups has marks between thousands, which are all alike, and then perhaps decimals.
	groups = regexp.MustCompile(`^([-+]?[1-9]\d{0,2})` +
		`(?:((?:,\d{3})+)(\.\d*)?|((?:\.\d{3})+)(,\d*)?|((?:['’ \x{A0}\x{202F}\x{2009}]\d{3})+)([.,]\d*)?)$`)
	notDigit = regexp.MustCompile(`\D`)
	// special also has the spellings of Microsoft's C library.
	special = regexp.MustCompile(`(?i)^([-+]?)(?:(inf|infinity|∞|1\.#inf0*)|nan(?:\(\w*\))?|1\.#(?:qnan|snan|ind)0*)$`)

	standard = strings.NewReplacer(",", ".", "d", "e", "D", "e", "q", "e", "Q", "e")
	minus    = strings.NewReplacer("−", "-", "–", "-")
)

// Marks says which decimal marks the numbers of a text plainly use.
type Marks struct{ Comma, Point bool }

// See takes in what a word shows.
func (m *Marks) See(word string) {
	word = minus.Replace(word)
	switch found := groups.FindStringSubmatch(word); {
	case oneGroup.MatchString(word):
	case found != nil:
		m.Point = m.Point || found[2] != "" || strings.HasPrefix(found[7], ".")
		m.Comma = m.Comma || found[4] != "" || strings.HasPrefix(found[7], ",")
	case plain.MatchString(word):
		m.Point = m.Point || strings.Contains(word, ".")
		m.Comma = m.Comma || strings.Contains(word, ",")
	}
}

// IsGrouped reports whether a word plainly has marks between its thousands.
func IsGrouped(word string) bool { return groups.MatchString(word) && !oneGroup.MatchString(word) }

// MayBeGrouped reports whether a word's one mark may separate thousands.
func MayBeGrouped(word string) bool { return oneGroup.MatchString(word) }

// Number reads a word, which may be infinite or NaN. A word such as 1,250 needs the marks to tell what it is, and 1.250
// is refused if they are commas. With grouping, the other mark is known to separate thousands.
func (m Marks) Number(word string, grouping bool) (float64, error) {
	if isSimple(word) && word != "" {
		if value, err := strconv.ParseFloat(word, 64); err == nil && !(m.Comma && oneGroup.MatchString(word)) {
			return value, nil
		}
	}
	word = minus.Replace(word)
	if oneGroup.MatchString(word) {
		comma := strings.Contains(word, ",")
		decimal := m.Point || !m.Comma
		if comma {
			decimal = m.Comma && !m.Point
		}
		switch {
		case decimal:
			return parse(word)
		case !grouping || m.Comma == m.Point:
			return 0, ErrAmbiguous
		}
	}
	if found := groups.FindStringSubmatch(word); found != nil {
		return parse(
			found[1] + notDigit.ReplaceAllString(found[2]+found[4]+found[6], "") + found[3] + found[5] + found[7],
		)
	}
	if found := bareExponent.FindStringSubmatch(word); found != nil {
		return parse(found[1] + "e" + found[2])
	}
	if plain.MatchString(word) {
		return parse(word)
	}
	switch found := special.FindStringSubmatch(word); {
	case found == nil:
		return 0, ErrNotNumber
	case found[2] == "":
		return math.NaN(), nil
	case found[1] == "-":
		return math.Inf(-1), nil
	}
	return math.Inf(1), nil
}

// IsNumber reports whether a word is one, whatever its marks mean.
func IsNumber(word string) bool {
	_, err := Marks{}.Number(word, false)
	return err != ErrNotNumber
}

// isSimple spares the patterns for the millions of values that a field may have.
func isSimple(word string) bool {
	return !strings.ContainsFunc(word, func(r rune) bool { return !strings.ContainsRune("0123456789.eE+-", r) })
}

func parse(word string) (float64, error) {
	value, err := strconv.ParseFloat(standard.Replace(word), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) { // past the range it is infinite
		return 0, ErrNotNumber
	}
	return value, nil
}
