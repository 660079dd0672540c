package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/text"
	"libpalc/internal/study/intake"
	"libpalc/internal/study/settings"
)

// mention is a place where a file names an output, with the words that follow.
type mention struct {
	name  string // as it is written
	line  int
	words []word
}

type word struct {
	text string
	line int
}

// nameAt returns the longest name that a text begins with as a whole word, in any letter case.
func nameAt(line string, names []string) (written string) {
	for _, name := range names {
		if len(line) < len(name) || len(name) <= len(written) || !strings.EqualFold(line[:len(name)], name) {
			continue
		}
		if next, _ := utf8.DecodeRuneInString(line[len(name):]); len(line) == len(name) || unicode.IsSpace(next) ||
			strings.ContainsRune(`=:,;"`, next) {
			written = line[:len(name)]
		}
	}
	return written
}

func (r *results) beginsWithName(line string) bool {
	return nameAt(strings.TrimLeft(line, " \t\""), r.names()) != ""
}

var (
	// assignment is a further name on a line, as in "ipeak = 0.98 at= 2e-3".
	assignment = regexp.MustCompile(`(?:^|[\s,;])(\pL[^\s=:,;]*)\s*[=:]`)
	// unitFirst is a unit between a name and its value, as in "mass [kg] = 12".
	unitFirst  = regexp.MustCompile(`^\s*(\[[^\]]*\]|\([^)]*\))\s*[=:]`)
	statusLine = regexp.MustCompile(`(?i)(?:^status\s*[=:\s]|[\d,;]\s*\bstatus\s*[=:])\s*(.*)$`)
)

// mentions returns those of the outputs. Lines of numbers go with the name above them.
func (r *results) mentions(content string) (found []mention) {
	names, open := r.names(), false
	for i, line := range strings.Split(content, "\n") {
		line, _, _ = strings.Cut(strings.ReplaceAll(line, ".#", ".\x00"), "#") // but for 1.#INF
		line = strings.TrimSpace(strings.ReplaceAll(line, "\x00", "#"))
		words := splitWords(line, i+1)
		if len(words) == 0 || rule.MatchString(line) {
			continue
		}
		line = strings.TrimPrefix(line, `"`)
		if first, _ := utf8.DecodeRuneInString(words[0].text); nameAt(line, names) == "" && !isCommentLine(line) &&
			(!unicode.IsLetter(first) || text.IsNumber(words[0].text)) {
			if open {
				last := &found[len(found)-1]
				last.words = append(last.words, words...)
			}
			continue
		}
		if status := statusLine.FindStringSubmatch(line); status != nil && find(names, "status") == nil &&
			!isCommentLine(line) {
			r.status, r.statusLine = status[1], i+1
		}
		if !isCommentLine(line) {
			found, open = appendMentions(found, line, i+1, names)
		}
	}
	if len(found) > 0 {
		r.lastLine = found[len(found)-1].line
	}
	return found
}

func isCommentLine(line string) bool {
	return strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//")
}

// appendMentions adds those on a line, and reports whether the last may go on below. One that is not at the start
// must follow a number, since "max stress = 3" is not the stress.
func appendMentions(found []mention, line string, number int, names []string) (_ []mention, open bool) {
	for line != "" {
		name := nameAt(line, names)
		rest := line[len(name):]
		if name == "" {
			_, rest, _ = strings.Cut(strings.ReplaceAll(line, ":", "="), "=")
		}
		rest = strings.TrimLeft(unitFirst.ReplaceAllString(strings.TrimPrefix(rest, `"`), ""), " \t=:,;")
		line = ""
		if next := assignment.FindStringSubmatchIndex(rest); next != nil {
			rest, line = rest[:next[0]], rest[next[2]:]
		}
		words := splitWords(rest, number)
		open = name != "" && line == ""
		if name != "" {
			found = append(found, mention{name: name, line: number, words: words})
		}
		if len(words) == 0 || !endsValue(words[len(words)-1].text, rest) {
			break
		}
	}
	return found, open
}

// qualifier is a word that belongs to the name after it, and is no unit of the value before it.
var qualifier = regexp.MustCompile(
	`^(?i:max|min|maximum|minimum|mean|average|avg|peak|total|initial|final|rms|allowable)\.?$`,
)

// endsValue reports whether the name that follows a text, whose last word is given, is whole.
func endsValue(last, before string) bool {
	first, _, _ := strings.Cut(last, ",")
	words := strings.Fields(before)
	afterNumber := len(words) == 2 && text.IsNumber(words[0])
	return text.IsNumber(first) || (afterNumber && len(last) <= longestUnit && !qualifier.MatchString(last))
}

const longestUnit = 6

// splitWords keeps the commas in a word, since they may be decimal ones.
func splitWords(line string, number int) (words []word) {
	for each := range strings.FieldsFuncSeq(line, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(`;[]{}"`, r)
	}) {
		if !strings.Contains(strings.ToLower(each), "nan(") {
			each = strings.Trim(each, "(),")
		}
		each = strings.Trim(each, ",")
		if each != "" {
			words = append(words, word{each, number})
		}
	}
	return words
}

func (r *results) readLines(content string) error {
	found, names := r.mentions(content), r.names()
	for k := range r.wanted {
		w := &r.wanted[k]
		own := slices.DeleteFunc(slices.Clone(found), func(m mention) bool { return m.name != w.name })
		if len(own) == 0 {
			own = slices.DeleteFunc(slices.Clone(found), func(m mention) bool {
				return !strings.EqualFold(m.name, w.name) || slices.Contains(names, m.name)
			})
		}
		if err := r.readMentions(w, own); err != nil {
			return err
		}
	}
	return nil
}

// readMentions takes the last that has numbers, as a log of iterations needs.
func (r *results) readMentions(w *wanted, own []mention) error {
	var prose error
	var taken []mention
	differ, lastProse := false, 0
	for _, m := range own {
		twins := slices.DeleteFunc(r.names(), func(name string) bool { return !strings.EqualFold(name, m.name) })
		if m.name != w.name && len(twins) > 1 {
			return fmt.Errorf("line %d has %q, which could be any of %q", m.line, m.name, twins)
		}
		values, err := m.values(w)
		if errors.Is(err, errProse) {
			prose, lastProse = err, m.line
			continue
		}
		if err != nil {
			return err
		}
		if len(taken) > 0 && taken[0].name != m.name {
			return fmt.Errorf("lines %d and %d have %q and %q, which could both be %q", taken[0].line, m.line,
				taken[0].name, m.name, w.name)
		}
		if !w.fits(len(values)) && m.line != own[len(own)-1].line {
			continue
		}
		differ = differ || (w.given && !floats.Same(values, w.values))
		if err := w.take(values); err != nil {
			return fmt.Errorf("line %d: %w", m.line, err)
		}
		taken = append(taken, m)
	}
	if differ {
		r.warnings = append(r.warnings, fmt.Sprintf("it gives %q %d times, and the last is taken, from line %d", w.name,
			len(taken), taken[len(taken)-1].line))
	}
	if !w.given {
		return prose
	}
	if prose != nil && lastProse > taken[len(taken)-1].line {
		r.warnings = append(r.warnings, fmt.Sprintf("%v, so %q is taken from line %d", prose, w.name,
			taken[len(taken)-1].line))
	}
	return nil
}

// errProse means that a name only begins a sentence, as in "Stress analysis complete".
var errProse = errors.New("is not a number")

var (
	// unit is a word that may follow the values. An exponent or a multiplier would change them.
	unit       = regexp.MustCompile(`^[\pL°]`)
	multiplier = regexp.MustCompile(`^(?i:[ed][-+]?\d*|x|x10.*|k|meg|u|µ|thousand|million|billion)$`)
	repeat     = regexp.MustCompile(`^(\d{1,7})\*([^*]+)$`)
	// adjoining is the end of a number in a field of fixed width, whose sign leaves no space before the next.
	adjoining = regexp.MustCompile(`(\d)(-\d*\.\d)`)
)

func (m mention) values(w *wanted) ([]float64, error) {
	words := m.words
	if len(words) == 0 {
		return nil, fmt.Errorf("line %d has nothing after %s, which %w", m.line, m.name, errProse)
	}
	isUnit := func(each word) bool {
		_, known := wordValue(each.text)
		return unit.MatchString(each.text) && !known && !text.IsNumber(each.text) &&
			(each.text == "K" || !multiplier.MatchString(each.text))
	}
	if isUnit(words[0]) {
		return nil, fmt.Errorf("line %d has %.40q, which %w", words[0].line, words[0].text, errProse)
	}
	remark := ""
	for isUnit(words[len(words)-1]) {
		remark, words = words[len(words)-1].text+" "+remark, words[:len(words)-1]
		if status, _ := intake.StatusOf(remark); status == intake.Failed && !strings.EqualFold(remark, "error ") {
			return nil, fmt.Errorf("line %d says %q of %s", m.line, strings.TrimSpace(remark), m.name)
		}
	}
	values, err := readWords(words, false)
	if !w.fits(len(values)) || (w.free && hasDecimalCommas(words)) {
		decimal, decimalErr := readWords(words, true)
		if decimalErr == text.ErrAmbiguous || w.fits(len(decimal)) {
			values, err = decimal, decimalErr
		}
	}
	if err == text.ErrAmbiguous {
		err = fmt.Errorf("line %d: a value of %s %w", m.line, m.name, err)
	}
	return values, err
}

// hasDecimalCommas reports whether several words each have one comma at most, and none has a point.
func hasDecimalCommas(words []word) bool {
	return len(words) > 1 && !slices.ContainsFunc(words, func(each word) bool {
		return strings.Count(each.text, ",") > 1 || strings.Contains(each.text, ".")
	})
}

// readWords takes commas either for separators or for parts of numbers.
func readWords(words []word, decimalComma bool) (values []float64, err error) {
	var marks text.Marks
	for i := 0; i < len(words) && decimalComma; i++ {
		marks.See(words[i].text)
	}
	for _, each := range words {
		whole, wholeErr := marks.Number(each.text, false)
		if wholeErr == nil && (decimalComma || !strings.Contains(each.text, ",")) {
			values = append(values, whole)
			continue
		}
		parts := adjoining.ReplaceAllString(adjoining.ReplaceAllString(each.text, "$1 $2"), "$1 $2")
		if !decimalComma {
			parts = strings.ReplaceAll(parts, ",", " ")
		}
		for part := range strings.FieldsSeq(parts) {
			count := 1
			if found := repeat.FindStringSubmatch(part); found != nil { // Fortran writes 3*0.0 for three zeros
				count, _ = strconv.Atoi(found[1])
				part = found[2]
			}
			value, known := wordValue(part)
			if !known {
				value, err = marks.Number(part, false)
			}
			if err == text.ErrAmbiguous {
				return nil, err
			}
			if err != nil || len(values)+count > 2*settings.MaxFieldValues {
				return nil, fmt.Errorf("line %d has %.40q, which is not a number", each.line, part)
			}
			values = append(values, slices.Repeat([]float64{value}, count)...)
		}
	}
	return values, nil
}
