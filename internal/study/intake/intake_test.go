package intake_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"libpalc/internal/study/intake"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

var nan = math.NaN()

// begun has the observed run 1, the pending run 2 and the failed run 3.
func begun() ledger.Ledger {
	l := ledger.Ledger{
		Observed: []ledger.Run{{X: []float64{0.1, 0}, Y: []float64{1.23456789, 2}}},
		Pending:  []ledger.Run{{X: []float64{0.2, 0}}}, Failed: []ledger.Run{{X: []float64{0.3, 0}}},
	}
	l.Seal(&ledger.Ledger{})
	return l
}

func describe(l ledger.Ledger) string {
	var words []string
	for k, list := range l.Lists() {
		for _, r := range *list {
			words = append(words, fmt.Sprintf("%d%.1s%v", r.ID, ledger.List(k), r.Y))
		}
	}
	return strings.ReplaceAll(strings.Join(words, " "), "[]", "")
}

func TestWhatARowChanges(t *testing.T) {
	const first, same = "1o[1.23456789 2]", "1o[1.23456789 2] 2p 3f"
	s := studykit.Square(t, settings.Options{"outputs": "u\nv"})
	for _, c := range []struct {
		id            int
		x             float64
		y             []float64
		status        intake.Status
		want, warning string
	}{
		{1, 0.1, []float64{nan, 5}, intake.Finished, "1o[1.23456789 5] 2p 3f", "v 2 → 5"},
		{1, 0.1, []float64{1.23457, 2}, intake.Finished, same, ""},
		{1, 0.1, []float64{1.2, 2}, intake.Finished, "1o[1.2 2] 2p 3f", "u 1.23456789 → 1.2"},
		{1, 0.1, nil, intake.Failed, same, "which stays"},
		{1, 0.1, []float64{1, 2}, intake.Failed, "2p 3f 1f", ""},
		{1, 0.9, []float64{7, 8}, intake.Finished, first + " 4o[7 8] 2p 3f", "another point"},
		{2, 0.2, []float64{7, 8}, intake.Suggested, first + " 2o[7 8] 3f", ""},
		{2, 0.2, nil, intake.Suggested, same, ""},
		{2, 0.2, []float64{7, 8}, intake.Unfinished, same, "not finished"},
		{0, 0.2, []float64{0, 0}, intake.Failed, first + " 3f 2f", "left out"},
		{3, 0.3, []float64{7, 8}, intake.Finished, first + " 3o[7 8] 2p", ""},
		{3, 0.3, nil, intake.Failed, same, ""},
		{9, 0.1, []float64{7, 8}, intake.Finished, first + " 4o[7 8] 2p 3f", ""},
	} {
		before := begun()
		l := before.Clone()
		row := intake.Row{Run: ledger.Run{ID: c.id, X: []float64{c.x, 0}, Y: c.y}, Status: c.status}
		outcome, err := intake.Record(s, &l, &ledger.History{}, []intake.Row{row})
		testkit.Must(t, err)
		l.Seal(&before)
		warnings := strings.Join(outcome.Warnings, "\n")
		testkit.Equal(t, fmt.Sprint(c), describe(l), c.want)
		testkit.Equal(t, warnings, strings.Contains(warnings, c.warning) && (warnings == "") == (c.warning == ""), true)
		testkit.Equal(t, "the ledger that was cloned", describe(before), same)
	}
}

func TestAnOlderLedgerGetsItsRunsBack(t *testing.T) {
	before := begun()
	l, gone := before.Clone(), before.Failed[0]
	_, err := intake.Remove(&l, []int{3})
	testkit.Must(t, err)
	l.Seal(&before)
	before = l.Clone()
	x := []float64{0.5, 0.5}
	intake.Restore(studykit.Square(t, nil), &l, []ledger.Run{gone, {ID: 2, Key: 5, X: x}, {ID: 7, Key: 6, X: x}})
	l.Seal(&before)
	testkit.Equal(t, "the runs", describe(l), "1o[1.23456789 2] 2p 8w 7w")
}

func TestRunsUnderOtherSettings(t *testing.T) {
	from := studykit.Square(t, settings.Options{"names": "a\nb", "outputs": "u\nv"})
	convert := func(options settings.Options, earlier map[string]float64) (ledger.Ledger, error) {
		return intake.Convert(begun(), from, studykit.Square(t, options), earlier)
	}
	l, err := convert(settings.Options{"names": "c\na", "outputs": "v\nw\nu"}, map[string]float64{"c": 0.7})
	testkit.Must(t, err)
	testkit.Equal(t, "the runs", describe(l), "1o[2 NaN 1.23456789] 2p 3f")
	testkit.Equal(t, "a point", l.Pending[0].X, []float64{0.7, 0.2})
	_, err = convert(settings.Options{"names": "c\na", "outputs": "u\nv"}, nil)
	testkit.Refused(t, err, "[earlier]")
	_, err = convert(settings.Options{"names": "c\nb", "outputs": "u\nv"}, map[string]float64{"c": 0})
	testkit.Refused(t, err, `"a" is gone`)
	_, err = convert(settings.Options{"names": "a\nb", "outputs": "u"}, nil)
	testkit.Refused(t, err, `"v" is gone`)
}
