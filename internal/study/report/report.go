package report

import (
	_ "embed"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/answer"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

//go:embed style.css
var style string

// title names a study by its outputs and inputs.
func title(s *settings.Settings) string {
	const most = 3
	list := func(names []string) string {
		if len(names) > most+1 {
			return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
		}
		return strings.Join(names, ", ")
	}
	var inputs []string
	for j := range s.Space {
		inputs = append(inputs, s.Space.Title(j))
	}
	return fmt.Sprintf("A study of %s against %s", list(s.AllNames()), list(inputs))
}

// Report returns a page that needs no other file and runs no script. The summary is of a fitted study.
func Report(team *work.Team, v plan.View, summary Summary) string {
	s := v.Settings
	var p page
	p.raw("<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" " +
		"content=\"width=device-width\">")
	p.raw("<title>%s</title>", title(s))
	p.WriteString("<style>\n" + style + "</style>")
	p.raw("<h1>%s</h1>\n", title(s))
	p.WriteString(summary.HTML())
	if len(v.Ledger.Observed) == 0 {
		return p.String() + "<p>There are no results yet.</p></html>\n"
	}
	if s.Limited() && v.CheckResults(-1) == nil {
		p.risk(team, v)
	}
	switch chosen := len(v.Domain.Chosen()) > 0; {
	case len(s.Tradeoffs) > 0 && s.Objective < 0:
		if v.CheckResults(s.Sought()...) == nil {
			p.front(team, v)
		}
	case s.Goal == settings.Match && (len(s.Typical) > 1 || v.CheckTargets(s.Target) != nil):
	case s.Goal.Optimising() || s.Goal == settings.Match || (chosen && (s.Limited() || s.Option("objective") != nil)):
		if v.CheckResults(s.Objective) == nil {
			p.best(team, v)
		}
	}
	through := Anchor(team, v)
	for k, output := range s.Outputs {
		if len(v.Ledger.Having(k)) == 0 {
			continue
		}
		p.raw("<h2>%s</h2><h3>Can it be trusted?</h3>", output.Name)
		p.trust(team, v, k, summary.Suspects)
		p.raw("<h3>What matters?</h3>")
		p.slices(team, v, k, through, p.sensitivity(team, v, k))
	}
	for f := range s.Fields {
		if len(v.HavingField(f)) > 0 {
			p.field(team, v, f, through)
		}
	}
	p.runs(v, summary)
	return p.String() + "</html>\n"
}

// Anchor returns the point that slices go through: the best design if that is the goal, or else the domain's centre.
func Anchor(team *work.Team, v plan.View) []float64 {
	if v.Settings.Goal.Optimising() && len(v.Ledger.Observed) > 0 && v.CheckResults(v.Settings.Objective) == nil {
		return answer.Best(team, v, nil).X
	}
	return v.Domain.Centre(team)
}

func (p *page) risk(team *work.Team, v plan.View) {
	risk, over := answer.Exceedance(team, v, nil), "evenly over the points that may be run"
	if v.Settings.Reference.Rows > 0 {
		over = "as the reference points are"
	} else if len(v.Domain.Varying()) > 0 {
		over = "by their distributions, and evenly where they have none"
	}
	p.raw("<h2>Is it safe?</h2><p>With the inputs spread %s, a limit is exceeded with probability <b>%.3g</b> (95%% "+
		"interval %.3g to %.3g).</p>\n",
		over, risk.Probability, risk.Lower, risk.Upper)
	for _, warning := range risk.Warnings {
		p.raw(`<p class="note">%s</p>`, warning)
	}
	p.raw(`<p class="caption">The largest gap between the runs holds %.2g%% of the inputs, and could hide `+
		`a zone that no model `+
		`can know of. To close it, run %s.</p>`, 100*risk.Hidden, describePoint(v.Settings.Space, risk.Next))
}

func describePoint(s space.Space, x []float64) string {
	var parts []string
	for j, value := range x {
		parts = append(parts, s.Title(j)+" = "+s[j].Show(value))
	}
	return strings.Join(parts, ", ")
}

func (p *page) front(team *work.Team, v plan.View) {
	const mostRows = 12
	s, front := v.Settings, answer.Front(team, v)
	p.raw("<h2>What can be traded?</h2>")
	for _, warning := range front.Warnings {
		p.raw(`<p class="note">%s</p>`, warning)
	}
	first := s.Tradeoffs[0].Output
	for _, t := range s.Tradeoffs[1:] {
		across := front.Mean.Column(first)
		up := front.Mean.Column(t.Output)
		deviations := front.Deviation.Column(t.Output)
		c := p.chart(spanning(s.Outputs[first].Name, false, across), spanning(s.Outputs[t.Output].Name, false, up))
		for i := range across {
			c.dot("run", across[i], up[i], up[i]-2*deviations[i], up[i]+2*deviations[i])
		}
		c.close()
	}
	var rows [][]string
	for i := 0; i < front.X.Rows; i += (front.X.Rows + mostRows - 1) / mostRows {
		rows = append(rows, cells(s, ledger.Run{X: front.X.Row(i), Y: front.Mean.Row(i)}))
	}
	p.raw(`<p class="caption">Designs that no other beats in every objective, as predicted, with two ` +
		`standard deviations.</p>`)
	p.table(titles(s), rows)
}

func (p *page) best(team *work.Team, v plan.View) {
	s, best := v.Settings, answer.Best(team, v, nil)
	p.raw("<h2>What is best?</h2>")
	if s.Objective >= 0 {
		p.raw("<p>The aim is the %s %s.</p>", map[float64]string{-1: "least", 1: "largest"}[v.Direction()],
			s.Outputs[s.Objective].Name)
	}
	if s.Goal == settings.Match {
		p.raw("<p>The aim is to match a target. The misfit to expect is %.3g.</p>", best.Misfit)
	}
	for _, warning := range best.Warnings {
		p.raw(`<p class="note">%s</p>`, warning)
	}
	if best.Likely() && s.Limited() {
		p.raw("<p>This design meets the limits with probability %.3g.</p>", best.Probability)
	}
	var rows [][]string
	for j, value := range best.X {
		if !s.Space[j].Varies() {
			rows = append(rows, []string{s.Space.Title(j), s.Space[j].Show(value)})
		}
	}
	for k, output := range s.Outputs {
		rows = append(rows,
			[]string{output.Name, fmt.Sprintf("%.5g ± %.2g, predicted", best.Mean[k], best.Deviation[k])})
	}
	p.table(nil, rows)
}

func (p *page) trust(team *work.Team, v plan.View, k int, suspects []int) {
	output := v.Settings.Outputs[k]
	runs := v.Having(k)
	heldOut := v.Fit(k).LeaveOneOut(team)
	y := v.Results(k)
	observed := spanning("observed", output.Log, y)
	predicted := observed
	predicted.title = "predicted without it"
	c := p.chart(observed, predicted)
	c.path("guide", []float64{observed.low, observed.top}, []float64{observed.low, observed.top})
	for _, i := range v.Dear(runs) {
		class, mean, deviation := "run", heldOut.Row(i)[0], heldOut.Row(i)[1]
		if slices.Contains(suspects, runs[i]) {
			class = "suspect"
		}
		c.dot(class, y[i], mean, mean-2*deviation, mean+2*deviation)
	}
	c.close()
	var counts, errors []float64
	for _, row := range v.Ledger.Curve {
		if row[1+k] < array.MaxMagnitude {
			counts, errors = append(counts, row[0]), append(errors, row[1+k])
		}
	}
	if len(counts) > 1 {
		c = p.chart(spanning("runs", false, counts), spanning(CurveTitle(v.Settings), true, errors))
		c.path("line", counts, errors)
		c.close()
	}
	p.raw(`<p class="caption">Each result as the other runs predict it, with two standard deviations. ` +
		`Suspect runs are red. ` +
		`No estimate of the error knows of a feature that no run has touched.</p>`)
}

// CurveTitle says what the learning curve shows.
func CurveTitle(s *settings.Settings) string {
	source := "leave-one-out"
	switch {
	case s.TestX.Rows > 0:
		source = "test"
	case s.Partition == settings.Automatic:
		source = "estimated"
	}
	return source + " " + strings.ToUpper(s.Option("metric").(string))
}

// sensitivity returns the inputs in order of importance.
func (p *page) sensitivity(team *work.Team, v plan.View, k int) []int {
	const barWidth = 160
	var indices answer.Indices
	if err := work.Catch(func() { indices = answer.Sensitivity(team, v, k) }); errors.Is(err, fault.ErrArgument) {
		p.raw(`<p class="note">%s</p>`, err.Error())
		return answer.Importance(team, v, k)
	} else if err != nil {
		work.Abort(err)
	}
	order := array.Descending(indices.Total)
	p.raw("<table><tr><th>input</th><th>first order</th><th>total</th><th></th></tr>")
	for _, j := range order {
		p.raw(`<tr><td>%s</td><td>%.3f ± %.3f</td><td>%.3f ± %.3f</td><td><span class="bar" `+
			`style="width:%.0fpx"></span></td></tr>`,
			v.Settings.Space.Title(j), indices.First[j], indices.FirstDeviation[j], indices.Total[j],
			indices.TotalDeviation[j], barWidth*indices.Total[j])
	}
	p.raw(`</table><p class="caption">Sobol indices: the share of the variance that an input explains ` +
		`alone, and with all its interactions.`)
	if v.Domain.Any() {
		p.raw(" The constraints tie inputs together, so a first-order index includes what an input tells of the " +
			"others, " +
			"and a total one counts only the changes that it can make alone.")
	}
	p.raw("</p>\n")
	return order
}

// slice is an output along one input.
type slice struct {
	input                  int
	at, mean, lower, upper []float64
}

func (p *page) slices(team *work.Team, v plan.View, k int, through []float64, inputs []int) {
	const mostSlices, points, z95 = 6, 120, 1.959964
	s, output := v.Settings, v.Settings.Outputs[k]
	var cuts []slice
	extent := []float64{output.Lower, output.Upper}
	for _, j := range inputs[:min(len(inputs), mostSlices)] {
		var x array.Array
		for i := range points {
			x.Append(through...)
			x.Row(i)[j] = s.Space[j].Quantile(float64(i) / (points - 1))
		}
		x = x.Take(array.Where(v.Domain.Allows(x)))
		if x.Rows > 1 && j != s.Space.Fidelity() {
			cut := slice{input: j, at: x.Column(j), mean: v.Fit(k).Mean(team, v.ToUnit(x))}
			cut.lower, cut.upper = v.Fit(k).Interval(team, v.ToUnit(x), z95, false)
			cuts, extent = append(cuts, cut), slices.Concat(extent, cut.lower, cut.upper)
		}
	}
	for _, cut := range cuts {
		a := s.Space[cut.input]
		c := p.chart(axis{s.Space.Title(cut.input), a.Lower, a.Upper, a.Log, a.Labels},
			spanning(output.Name, output.Log, extent))
		cut.draw(c, a)
		for _, limit := range extent[:2] {
			if !math.IsInf(limit, 0) {
				c.path("limit", []float64{a.Lower, a.Upper}, []float64{limit, limit})
			}
		}
		c.close()
	}
	if len(cuts) > 0 {
		p.raw(`<p class="caption">The prediction and its 95%% interval, with limits in red, along each `+
			`input through %s.</p>`, describePoint(s.Space, through))
	}
}

// draw shows a discrete input as points, and leaves a gap where constraints rule a real one out.
func (cut slice) draw(c chart, a space.Axis) {
	const widestStep = 0.013
	for start, end := 0, 1; start < len(cut.at); start, end = end, end+1 {
		for end < len(cut.at) && a.Rank(cut.at[end])-a.Rank(cut.at[end-1]) < widestStep {
			end++
		}
		if cut.at[start] == cut.at[end-1] {
			c.dot("run", cut.at[start], cut.mean[start], cut.lower[start], cut.upper[start])
			continue
		}
		c.band(cut.at[start:end], cut.lower[start:end], cut.upper[start:end])
		c.path("line", cut.at[start:end], cut.mean[start:end])
	}
}

func titles(s *settings.Settings) (header []string) {
	for j := range s.Space {
		header = append(header, s.Space.Title(j))
	}
	return append(header, s.OutputNames()...)
}

func cells(s *settings.Settings, r ledger.Run) (row []string) {
	results := make([]string, len(s.Outputs))
	for j, value := range r.X {
		row = append(row, s.Space[j].Show(value))
	}
	for k, value := range r.Y {
		if !math.IsNaN(value) {
			results[k] = strconv.FormatFloat(value, 'g', 6, 64)
		}
	}
	return append(row, results...)
}

func (p *page) runs(v plan.View, summary Summary) {
	var rows [][]string
	for i, r := range slices.Concat(v.Ledger.Observed, v.Ledger.Failed) {
		note := ""
		switch {
		case r.Y == nil:
			note = strings.TrimSuffix("failed: "+r.Reason, ": ")
		case slices.Contains(summary.Suspects, i):
			note = "suspect"
		case !v.Settings.Space.Holds(r.X):
			note = "outside the bounds"
		}
		rows = append(rows, slices.Concat([]string{strconv.Itoa(i + 1), strconv.Itoa(r.ID)}, cells(v.Settings, r),
			[]string{note}))
	}
	p.raw("<h2>Runs</h2><details><summary>%s</summary>", count(len(rows), "run"))
	p.table(slices.Concat([]string{"run", "id"}, titles(v.Settings), []string{""}), rows)
	p.raw("</details>")
}
