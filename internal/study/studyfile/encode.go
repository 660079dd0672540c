// Package studyfile writes the newest format of a study, and reads them all. docs/file-format.md describes them.
package studyfile

import (
	"bufio"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/document"
	"libpalc/internal/base/durable"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

var format = document.Format{Name: "palc-study", Noun: "study", Version: 3}

// Study is what a file holds.
type Study struct {
	*settings.Settings
	ledger.Ledger
	// Autosaved means that autosave wrote the file.
	Autosaved bool
	// ID is the same in every copy of a study. Revision is new each time that an autosaved file is written whole.
	ID, Revision string
	// HeadSize is the length of the file's JSON, and Size that with the whole entries of its journal.
	HeadSize, Size int64
}

// record is a run in a file.
type record struct {
	ID          int            `json:"id"`
	X           []float64      `json:"x"`
	Y           document.Gappy `json:"y,omitempty"`
	Noise       document.Gappy `json:"noise_sd,omitempty"`
	PoolRow     int            `json:"pool_row,omitempty"`
	Learnt      bool           `json:"learnt,omitempty"`
	Losses      int            `json:"losses,omitempty"`
	Reason      string         `json:"reason,omitempty"`
	Owner       int            `json:"owner,omitempty"`
	Corrections int            `json:"corrections,omitempty"`
	// Fields says which the run gave. Their values are in the journal.
	Fields []bool `json:"fields,omitempty"`
}

func newRecord(r ledger.Run) record {
	saved := record{r.ID, r.X, r.Y, r.Noise, r.PoolRow, r.Learnt, r.Losses, r.Reason, r.Owner, r.Corrections, nil}
	for _, values := range r.Fields {
		saved.Fields = append(saved.Fields, values != nil)
	}
	return saved
}

func (r record) run(observed bool) ledger.Run {
	if observed && r.Y == nil && r.Fields != nil { // all its outputs are fields
		r.Y = []float64{}
	}
	return ledger.Run{
		ID: r.ID, X: r.X, Y: r.Y, Noise: r.Noise, PoolRow: r.PoolRow, Learnt: r.Learnt, Losses: r.Losses,
		Reason: r.Reason, Owner: r.Owner, Corrections: r.Corrections,
	}
}

// Replace writes the file whole, and notes its revision and its sizes.
func (s *Study) Replace(path string) error {
	if s.Revision = ""; s.Autosaved {
		s.Revision = rand.Text()
	}
	return durable.Replace(path, func(w *bufio.Writer) {
		counted := &counter{Writer: w}
		buffered := bufio.NewWriter(counted)
		s.encodeHead(buffered, "")
		buffered.Flush()
		s.HeadSize = counted.size
		s.encodeJournal(buffered)
		buffered.Flush()
		s.Size = counted.size
	})
}

type counter struct {
	io.Writer
	size int64
}

func (c *counter) Write(data []byte) (int, error) {
	c.size += int64(len(data))
	return c.Writer.Write(data)
}

// Encode writes the study as text alone, with any journal in base 64.
func (s Study) Encode(w *bufio.Writer) {
	var journal strings.Builder
	encoder := base64.NewEncoder(base64.StdEncoding, &journal)
	buffered := bufio.NewWriter(encoder)
	s.encodeJournal(buffered)
	buffered.Flush()
	encoder.Close()
	s.encodeHead(w, journal.String())
}

// encodeJournal writes an entry for each observed run, if the study has fields.
func (s Study) encodeJournal(w *bufio.Writer) {
	if len(s.Fields) == 0 {
		return
	}
	before, after := s.Ledger, s.Ledger
	for n := range s.Observed {
		before.Observed, after.Observed = s.Observed[:n], s.Observed[:n+1]
		WriteChange(w, &before, &after)
	}
}

// encodeHead writes the JSON, with one point on each line.
func (s Study) encodeHead(w *bufio.Writer, journal string) {
	fmt.Fprintf(w, "{\n  \"format\": %q,\n  \"version\": %d,\n  \"id\": %s,\n", format.Name, format.Version,
		document.Compact(s.ID))
	if s.Revision != "" {
		fmt.Fprintf(w, "  \"revision\": %q,\n", s.Revision)
	}
	if len(s.Fields) > 0 {
		fmt.Fprintf(w, "  \"entries\": %d,\n  \"journal\": \"%s\",\n", len(s.Observed), journal)
		s.Observed = nil
	}
	fmt.Fprintf(w, "  \"lower\": %s,\n  \"upper\": %s,\n", document.Compact(s.Space.Bounds()[0]),
		document.Compact(s.Space.Bounds()[1]))
	if s.Space.Narrowed() {
		var widest [2][]float64
		for _, a := range s.Space {
			widest[0], widest[1] = append(widest[0], a.From), append(widest[1], a.To)
		}
		fmt.Fprintf(w, "  \"widest\": %s,\n", document.Compact(widest))
	}
	fmt.Fprintf(w, "  \"autosave\": %t,\n  \"goal\": %d,\n  \"options\": {\n    \"partition\": %q", s.Autosaved,
		s.LoopBudget, s.PartitionName())
	options := s.Saved()
	delete(options, "partition")
	for _, name := range slices.Sorted(maps.Keys(options)) {
		fmt.Fprintf(w, ",\n    %s: ", document.Compact(name))
		if a, ok := options[name].(array.Array); ok {
			document.WriteList(w, "    ", a.Rows, func(i int) any { return a.Row(i) })
		} else {
			w.Write(document.Compact(options[name]))
		}
	}
	w.WriteString("\n  },\n")
	for k, runs := range s.Lists() {
		fmt.Fprintf(w, "  %q: ", listNames[k])
		document.WriteList(w, "  ", len(*runs), func(i int) any { return newRecord((*runs)[i]) })
		w.WriteString(",\n")
	}
	fmt.Fprintf(w, "  \"last_id\": %d,\n", s.LastID)
	if streak := s.Streak; streak != (ledger.Streak{}) {
		fmt.Fprintf(w, "  \"streak\": {\"runs\": %d, \"strikes\": %d, \"armed\": %t},\n", streak.Runs, streak.Strikes,
			streak.Armed)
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
