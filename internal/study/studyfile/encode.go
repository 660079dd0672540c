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

var format = document.Format{Name: "palc-study", Noun: "study", Version: 4}

// Study is what a file holds.
type Study struct {
	*settings.Settings
	ledger.Ledger
	// Autosaved means that autosave wrote the file.
	Autosaved bool
	// ID is the same in every copy of a study. Revision is new each time that an autosaved file is written whole.
	ID, Revision string
	// Home is the hash of the path that the study was last autosaved to, or 0. A copy that is put there is autosaved.
	Home ledger.Hash
	// Configured counts the changes of its options.
	Configured int
	// HeadSize is the length of the file's JSON, and Size that with the whole Entries of its journal.
	HeadSize, Size int64
	Entries        int
}

// Replace writes the file whole, and notes its revision and its sizes.
func (s *Study) Replace(path string) error {
	s.Revision, s.Entries = "", s.journalLength()
	if s.Autosaved {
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

// journalLength is the number of entries in a file that is written whole: one for each observed run, if it has fields.
func (s Study) journalLength() int {
	if len(s.Fields) == 0 {
		return 0
	}
	return len(s.Observed)
}

func (s Study) encodeJournal(w *bufio.Writer) {
	after, observed := s, s.Observed
	for n := range s.journalLength() {
		s.Observed, after.Observed = observed[:n], observed[:n+1]
		after.writeChange(w, &s.Ledger, "")
	}
}

// encodeHead writes the JSON, with one point on each line.
func (s Study) encodeHead(w *bufio.Writer, journal string) {
	fmt.Fprintf(w, "{\n  \"format\": %q,\n  \"version\": %d,\n  \"id\": %s,\n", format.Name, format.Version,
		document.Compact(s.ID))
	if s.Revision != "" {
		fmt.Fprintf(w, "  \"revision\": %q,\n", s.Revision)
	}
	fmt.Fprintf(w, "  \"entries\": %*d,\n", countWidth, s.journalLength())
	if len(s.Fields) > 0 {
		fmt.Fprintf(w, "  \"journal\": \"%s\",\n", journal)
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
	if s.Home != 0 {
		fmt.Fprintf(w, "  \"home\": %q,\n", spell(s.Home))
	}
	fmt.Fprintf(w, "  \"autosave\": %t,\n  \"goal\": %d,\n  \"configured\": %d,\n", s.Autosaved, s.Ledger.Budget.Runs,
		s.Configured)
	if cost := s.Ledger.Budget.Cost; cost > 0 {
		fmt.Fprintf(w, "  \"cost\": %s,\n", document.Compact(cost))
	}
	options := s.Saved()
	if s.Revision != "" {
		bounds := s.Space.Bounds()
		fmt.Fprintf(w, "  \"options_sum\": %q,\n", optionsSum(s.ID, bounds[0], bounds[1], options))
	}
	fmt.Fprintf(w, "  \"options\": {\n    \"partition\": %q", s.PartitionName())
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
	signature := s.signature()
	for k, runs := range s.Lists() {
		list := ledger.List(k)
		fmt.Fprintf(w, "  %q: ", list)
		document.WriteList(w, "  ", len(*runs), func(i int) any { return signature.record(list, (*runs)[i]) })
		w.WriteString(",\n")
	}
	fmt.Fprintf(w, "  \"retired\": %q,\n  \"last_id\": %d,\n", spell(s.Retired...), s.LastID)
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
