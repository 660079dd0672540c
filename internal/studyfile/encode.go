// Package studyfile writes the newest format of a study, and reads them all. docs/file-format.md describes them.
package studyfile

import (
	"bufio"
	"encoding/json"
	"fmt"

	"libpalc/internal/array"
	"libpalc/internal/ledger"
	"libpalc/internal/settings"
)

const (
	formatName    = "palc-study"
	formatVersion = 2
)

// Study is what a file holds.
type Study struct {
	*settings.Settings
	ledger.Ledger
	// Autosaved means that autosave wrote the file.
	Autosaved bool
}

// record is a run in a file.
type record struct {
	X       numbers  `json:"x"`
	Y       *float64 `json:"y,omitempty"`
	PoolRow whole    `json:"pool_row,omitempty"`
	Learnt  bool     `json:"learnt,omitempty"`
	Losses  whole    `json:"losses,omitempty"`
}

func newRecord(r ledger.Run) record {
	return record{X: r.X, Y: r.Y, PoolRow: whole(r.PoolRow), Learnt: r.Learnt, Losses: whole(r.Losses)}
}

func (r record) run() ledger.Run {
	return ledger.Run{X: r.X, Y: r.Y, PoolRow: int(r.PoolRow), Learnt: r.Learnt, Losses: int(r.Losses)}
}

// Encode writes the file with one point on each line. docs/file-format.md describes it.
func (s Study) Encode(w *bufio.Writer) {
	fmt.Fprintf(w, "{\n  \"format\": %q,\n  \"version\": %d,\n", formatName, formatVersion)
	fmt.Fprintf(w, "  \"lower\": %s,\n  \"upper\": %s,\n", compact(s.Space.Bounds()[0]), compact(s.Space.Bounds()[1]))
	fmt.Fprintf(w, "  \"autosave\": %t,\n  \"goal\": %d,\n  \"options\": {\n    \"partition\": %q", s.Autosaved, s.LoopBudget, s.PartitionName())
	for _, name := range settings.Names() {
		if s.Option(name) == nil || name == "partition" || name == "threads" || name == "autosave" {
			continue
		}
		fmt.Fprintf(w, ",\n    %q: ", name)
		if a, ok := s.Option(name).(array.Array); ok {
			writeList(w, "    ", a.Rows, func(i int) any { return a.Row(i) })
		} else {
			w.Write(compact(s.Option(name)))
		}
	}
	w.WriteString("\n  },\n")
	for k, runs := range s.Lists() {
		fmt.Fprintf(w, "  %q: ", listNames[k])
		writeList(w, "  ", len(*runs), func(i int) any { return newRecord((*runs)[i]) })
		w.WriteString(",\n")
	}
	w.WriteString("  \"learning_curve\": ")
	writeList(w, "  ", len(s.Curve), func(i int) any { return s.Curve[i] })
	if s.Search != nil {
		fmt.Fprintf(w, ",\n  \"search\": %s", compact(s.Search))
	}
	w.WriteString("\n}\n")
}

// listNames names the results of Ledger.Lists.
var listNames = []string{"observed", "pending", "waiting", "failed"}

func writeList(w *bufio.Writer, indent string, n int, item func(int) any) {
	separator := "["
	for i := range n {
		fmt.Fprintf(w, "%s\n%s  %s", separator, indent, compact(item(i)))
		separator = ","
	}
	if n == 0 {
		w.WriteString("[]")
	} else {
		fmt.Fprintf(w, "\n%s]", indent)
	}
}

// compact writes doubles with the fewest digits that read back exactly.
func compact(value any) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err) // every number in a study is finite
	}
	return text
}
