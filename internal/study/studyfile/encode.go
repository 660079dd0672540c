// Package studyfile writes the newest format of a study, and reads them all. docs/file-format.md describes them.
package studyfile

import (
	"bufio"
	"fmt"

	"libpalc/internal/base/array"
	"libpalc/internal/base/document"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

var format = document.Format{Name: "palc-study", Noun: "study", Version: 2}

// Study is what a file holds.
type Study struct {
	*settings.Settings
	ledger.Ledger
	// Autosaved means that autosave wrote the file.
	Autosaved bool
}

// record is a run in a file.
type record struct {
	X       []float64      `json:"x"`
	Y       document.Gappy `json:"y,omitempty"`
	Noise   document.Gappy `json:"noise_sd,omitempty"`
	PoolRow int            `json:"pool_row,omitempty"`
	Learnt  bool           `json:"learnt,omitempty"`
	Losses  int            `json:"losses,omitempty"`
}

func newRecord(r ledger.Run) record {
	return record{X: r.X, Y: r.Y, Noise: r.Noise, PoolRow: r.PoolRow, Learnt: r.Learnt, Losses: r.Losses}
}

func (r record) run() ledger.Run {
	return ledger.Run{X: r.X, Y: r.Y, Noise: r.Noise, PoolRow: r.PoolRow, Learnt: r.Learnt, Losses: r.Losses}
}

// Encode writes the file with one point on each line. docs/file-format.md describes it.
func (s Study) Encode(w *bufio.Writer) {
	fmt.Fprintf(w, "{\n  \"format\": %q,\n  \"version\": %d,\n", format.Name, format.Version)
	fmt.Fprintf(w, "  \"lower\": %s,\n  \"upper\": %s,\n", document.Compact(s.Space.Bounds()[0]), document.Compact(s.Space.Bounds()[1]))
	if s.Space.Narrowed() {
		var widest [2][]float64
		for _, a := range s.Space {
			widest[0], widest[1] = append(widest[0], a.From), append(widest[1], a.To)
		}
		fmt.Fprintf(w, "  \"widest\": %s,\n", document.Compact(widest))
	}
	fmt.Fprintf(w, "  \"autosave\": %t,\n  \"goal\": %d,\n  \"options\": {\n    \"partition\": %q", s.Autosaved, s.LoopBudget, s.PartitionName())
	for _, name := range settings.Names() {
		if s.Option(name) == nil || name == "partition" || name == "threads" || name == "autosave" {
			continue
		}
		fmt.Fprintf(w, ",\n    %q: ", name)
		if a, ok := s.Option(name).(array.Array); ok {
			document.WriteList(w, "    ", a.Rows, func(i int) any { return a.Row(i) })
		} else if name == "feasible" {
			w.WriteString(`"function"`)
		} else {
			w.Write(document.Compact(s.Option(name)))
		}
	}
	w.WriteString("\n  },\n")
	for k, runs := range s.Lists() {
		fmt.Fprintf(w, "  %q: ", listNames[k])
		document.WriteList(w, "  ", len(*runs), func(i int) any { return newRecord((*runs)[i]) })
		w.WriteString(",\n")
	}
	if streak := s.Streak; streak != (ledger.Streak{}) {
		fmt.Fprintf(w, "  \"streak\": {\"runs\": %d, \"strikes\": %d, \"armed\": %t},\n", streak.Runs, streak.Strikes, streak.Armed)
	}
	if s.Maximized {
		w.WriteString("  \"maximized\": true,\n")
	}
	w.WriteString("  \"learning_curve\": ")
	document.WriteList(w, "  ", len(s.Curve), func(i int) any { return s.Curve[i] })
	if s.Search != nil {
		fmt.Fprintf(w, ",\n  \"search\": %s", document.Compact(s.Search))
	}
	w.WriteString("\n}\n")
}

// listNames names the results of Ledger.Lists.
var listNames = []string{"observed", "pending", "waiting", "failed"}
