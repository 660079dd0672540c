package report_test

import (
	"strings"
	"testing"

	"libpalc/internal/study/engine"
	"libpalc/internal/study/report"
	"libpalc/internal/study/settings"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

func TestNamesAreNeverMarkup(t *testing.T) {
	s := studykit.Square(t, settings.Options{"names": "<x>\n%s", "outputs": "<y>", "goal": "minimize"})
	studykit.Compute(t, s, studykit.Runs(12, studykit.Step), func(j *engine.Job) {
		summary := report.Summary{
			Settings: s, Ledger: j.Ledger, Fitted: true, Errors: []float64{0.125}, Regions: []int{1},
		}
		page := report.Report(j.Team, j.View, summary)
		for words, wanted := range map[string]bool{"&lt;x&gt;": true, "%s": true, "0.125": true, "<x>": false,
			"<y>": false, "%!": false} {
			testkit.Equal(t, "the presence of "+words, strings.Contains(page, words), wanted)
		}
	})
}
