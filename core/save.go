package core

import (
	"bufio"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"libpalc/internal/durable"
)

const (
	formatName    = "palc-study"
	formatVersion = 2
)

// Save writes the study as JSON. If it fails, an earlier file at path is left whole.
func (s *Study) Save(path string) error {
	s.mu.Lock() // or an older snapshot could overwrite a newer autosave
	defer s.mu.Unlock()
	return s.state.save(path)
}

func (st state) save(path string) error {
	if path == "" {
		return badArgument("path is empty")
	}
	autosave := sameFile(path, st.text("autosave"))
	if err := durable.Replace(path, func(w *bufio.Writer) { st.encode(w, autosave) }); err != nil {
		return failure(ErrFile, "cannot save %s: %w", path, err)
	}
	return nil
}

// encode writes the file with one point on each line. docs/file-format.md describes it.
func (st state) encode(w *bufio.Writer, autosave bool) {
	fmt.Fprintf(w, "{\n  \"format\": %q,\n  \"version\": %d,\n", formatName, formatVersion)
	fmt.Fprintf(w, "  \"lower\": %s,\n  \"upper\": %s,\n", compact(st.space.bounds()[0]), compact(st.space.bounds()[1]))
	fmt.Fprintf(w, "  \"autosave\": %t,\n  \"goal\": %d,\n  \"options\": {\n    \"partition\": %q", autosave, st.goal, st.partitionName())
	for _, name := range slices.Sorted(maps.Keys(st.options)) {
		if name == "partition" || name == "threads" || name == "autosave" {
			continue
		}
		fmt.Fprintf(w, ",\n    %q: ", name)
		if a, ok := st.options[name].(Array); ok {
			writeList(w, "    ", a.Rows, func(i int) any { return a.row(i) })
		} else {
			w.Write(compact(st.options[name]))
		}
	}
	w.WriteString("\n  },\n")
	for k, runs := range st.lists() {
		fmt.Fprintf(w, "  %q: ", listNames[k])
		writeList(w, "  ", len(*runs), func(i int) any { return (*runs)[i] })
		w.WriteString(",\n")
	}
	w.WriteString("  \"learning_curve\": ")
	writeList(w, "  ", len(st.curve), func(i int) any { return st.curve[i] })
	if st.memory != nil {
		fmt.Fprintf(w, ",\n  \"search\": %s", compact(st.memory))
	}
	w.WriteString("\n}\n")
}

// listNames names the results of ledger.lists.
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
