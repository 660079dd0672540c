// Package report shows a study as text and as HTML.
package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"libpalc/internal/model/levels"
	"libpalc/internal/study/answer"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Summary is what a study shows of itself.
type Summary struct {
	Settings *settings.Settings
	Ledger   *ledger.Ledger
	// Agreements is nil, or has that of each cheap level with the last.
	Agreements []float64
	// The rest is there only if the study was Fitted.
	Fitted      bool
	FieldErrors []float64
	Errors      []float64
	Regions     []int // how many each output has, and then each field
	Suspects    []int
	// Noises has, for each output and then each field, the deviation of a noise that the model has inferred, or 0.
	Noises []float64
	Weak   []string // the outputs that are predicted little better than by a constant
}

// Headline counts the runs, and names the main options.
func (s Summary) Headline() string {
	l, c := s.Ledger, s.Settings
	line := fmt.Sprintf("%d observed, %d pending, %d failed; strategy %s, partition %s, kernel %s, seed %v",
		len(l.Observed), len(l.Pending)+len(l.Waiting), len(l.Failed), c.Option("strategy"), c.PartitionName(),
		c.Option("kernel"), c.Option("seed"))
	if c.Goal != settings.Accuracy {
		line += fmt.Sprintf("; goal %s", c.Option("goal"))
	}
	if c.Goal.Optimising() {
		line += " " + c.Outputs[c.Objective].Name
	}
	return line
}

// rows returns a name and a description for each input and each output.
func (s Summary) rows() (rows [][]string) {
	for j, a := range s.Settings.Space {
		span := fmt.Sprintf("%g to %g", a.Lower, a.Upper)
		switch a.Kind {
		case space.Integer:
			span += ", whole numbers"
		case space.Levels, space.Choice:
			var values []string
			for i := range int(a.Count()) {
				values = append(values, a.Show(a.Value(i)))
			}
			span = "one of " + strings.Join(values, ", ")
		}
		if a.Law != nil {
			span = describeLaw(s.Settings.Option("kinds").([]string)[j])
		}
		if a.Log {
			span += ", log scale"
		}
		rows = append(rows, []string{s.Settings.Space.Title(j), span})
	}
	for k, output := range s.Settings.Outputs {
		rows = append(rows, []string{output.Name, s.describe(k)})
	}
	for f, own := range s.Settings.Fields {
		text := fmt.Sprintf("field of shape %v, from %s", own.Shape, count(len(s.Ledger.HavingField(f)), "run"))
		if s.Fitted && !math.IsInf(s.FieldErrors[f], 1) {
			text += fmt.Sprintf(
				", estimated error (RMSE) %.3g, %s",
				s.FieldErrors[f],
				count(s.Regions[len(s.Settings.Outputs)+f], "region"),
			)
		}
		rows = append(rows, []string{own.Name, text})
	}
	return append(rows, s.levels()...)
}

func describeLaw(kind string) string {
	switch words := strings.Fields(kind); words[0] {
	case "quantiles":
		return "varies by chance, with the median " + words[len(words)/2]
	case "uniform":
		return fmt.Sprintf("varies by chance, evenly from %s to %s", words[1], words[2])
	default:
		return fmt.Sprintf("varies by chance, %s with mean %s and deviation %s", words[0], words[1], words[2])
	}
}

// levels says what each level of a fidelity has cost and bought.
func (s Summary) levels() (rows [][]string) {
	inputs := s.Settings.Space
	j := inputs.Fidelity()
	for level := 0; j >= 0 && level < len(inputs[j].Costs); level++ {
		runs := slices.DeleteFunc(slices.Concat(s.Ledger.Observed, s.Ledger.Failed), func(r ledger.Run) bool {
			return int(r.X[j]) != level
		})
		text := fmt.Sprintf("%s at a cost of %.4g", count(len(runs), "run"), ledger.Cost(inputs, runs))
		if level < len(s.Agreements) {
			switch agreement := s.Agreements[level]; {
			case math.IsNaN(agreement):
				text += "; not yet compared with the last level"
			case levels.Dropped(agreement):
				text += fmt.Sprintf("; dropped, since its correlation with the last level is only %.2f", agreement)
			default:
				text += fmt.Sprintf("; its correlation with the last level is %.2f", agreement)
			}
		}
		rows = append(rows, []string{"level " + inputs[j].Labels[level], text})
	}
	return rows
}

func (s Summary) describe(k int) string {
	output, parts := s.Settings.Outputs[k], []string{"output"}
	if output.Summary != "" {
		parts[0] = fmt.Sprintf("the %s of %s", output.Summary, s.Settings.Fields[output.Field].Name)
	}
	if output.Limited() {
		parts = append(parts, limits(output))
	}
	if having := len(s.Ledger.Having(k)); having > 0 && having < len(s.Ledger.Observed) {
		parts = append(parts, "missing from "+count(len(s.Ledger.Observed)-having, "run"))
	}
	source := "estimated"
	if s.Settings.TestX.Rows > 0 {
		source = "test"
	}
	switch curve := s.Ledger.Curve; {
	case len(s.Ledger.Having(k)) == 0:
		parts = append(parts, "no results yet")
	case s.Fitted:
		parts = append(parts, fmt.Sprintf("%s error (RMSE) %.3g", source, s.Errors[k]), count(s.Regions[k], "region"))
	case len(curve) > 0:
		last := curve[len(curve)-1]
		parts = append(parts, fmt.Sprintf("%s error (%s) %.3g at %v runs", source, s.Settings.Option("metric"),
			last[1+k], last[0]))
	}
	return strings.Join(parts, ", ")
}

func limits(output settings.Output) string {
	switch {
	case math.IsInf(output.Lower, 0):
		return fmt.Sprintf("at most %g", output.Upper)
	case math.IsInf(output.Upper, 0):
		return fmt.Sprintf("at least %g", output.Lower)
	}
	return fmt.Sprintf("between %g and %g", output.Lower, output.Upper)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (s Summary) outside() (runs []int) {
	for i, r := range s.Ledger.Observed {
		if !s.Settings.Space.Holds(r.X) {
			runs = append(runs, i)
		}
	}
	return runs
}

const noiseNote = "the model takes a deviation of %.2g in %q for noise, which its intervals and its estimated error " +
	"leave out; if the solver always gives the same result at a point, declare it exact by setting the option " +
	"noise_variance to 0"

// notes returns what the reader should know before trusting the study.
func (s Summary) notes() (notes []string) {
	const mostListed = 12
	list := func(runs []int, what string) {
		var numbers []string
		for _, run := range runs[:min(len(runs), mostListed)] {
			numbers = append(numbers, strconv.Itoa(run+1))
		}
		if len(runs) > mostListed {
			numbers = append(numbers, "...")
		}
		if len(runs) > 0 {
			notes = append(notes, fmt.Sprintf("%s %s: %s (counted from 1)", count(len(runs), "run"), what,
				strings.Join(numbers, ", ")))
		}
	}
	notes = answer.WeakNotes(s.Weak)
	for k, noise := range s.Noises {
		if noise > 0 {
			notes = append(notes, fmt.Sprintf(noiseNote, noise, s.Settings.AllNames()[k]))
		}
	}
	list(s.Suspects, "with suspect results")
	list(s.outside(), "outside the bounds")
	if !s.Fitted && len(s.Ledger.Observed) > 0 {
		notes = append(notes, "the latest runs are not fitted yet; error() does that, and then regions and suspect "+
			"runs show here")
	}
	return notes
}

// Text returns the summary as lines.
func (s Summary) Text() string {
	lines := []string{"palc.Study: " + s.Headline()}
	for _, row := range s.rows() {
		lines = append(lines, strings.Join(row, ": "))
	}
	return strings.Join(append(lines, s.notes()...), "\n  ")
}

// HTML returns the summary as a fragment, in which no name is markup or mathematics.
func (s Summary) HTML() string {
	var p page
	p.raw(`<div class="tex2jax_ignore mathjax_ignore"><b>palc.Study</b>: %s`, s.Headline())
	p.table(nil, s.rows())
	for _, note := range s.notes() {
		p.raw(`<p class="note">%s</p>`, note)
	}
	p.raw("</div>")
	return p.String()
}
