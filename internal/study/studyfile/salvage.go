package studyfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"

	"libpalc/internal/base/document"
	"libpalc/internal/base/work"
	"libpalc/internal/study/ledger"
)

var (
	recordText  = regexp.MustCompile(`\{"id":\d+,"x":[^\n]*?"sum":"[0-9a-f]{8}"\}`)
	retiredText = regexp.MustCompile(`(?:[0-9a-f]{16} )+[0-9a-f]{16}|"retired": "[0-9a-f]{16}"`)
	idText      = regexp.MustCompile(`"id": "[^"\n]*",`)
)

// Recover reads what is whole in a damaged file. It needs the file's ID and its options to be.
func Recover(file io.ReaderAt, size int64) (Study, error) {
	head, err := readHead(io.NewSectionReader(file, 0, size))
	if err != nil {
		return Study{}, err
	}
	from, to := bytes.Index(head, []byte(`"lower": `)), bytes.Index(head, []byte("\n  },\n"))
	if from < 0 || to < from || !bytes.Contains(head[from:to], []byte(`"configured": `)) {
		return Study{}, errors.New("its options are damaged, or an earlier release wrote it")
	}
	text := slices.Concat([]byte(`{"format": "palc-study", "version": 4, `), idText.Find(head), head[from:to],
		[]byte(`}, "observed": [], "pending": [], "waiting": [], "failed": []}`))
	study, _, err := decodeHead(text)
	if err != nil {
		return Study{}, errors.New("its options are damaged")
	}
	study.Ledger, err = study.Salvage(file, size)
	return study, err
}

// Salvage returns the runs of this study whose records are whole, wherever they lie in a damaged file.
func (s *Study) Salvage(file io.ReaderAt, size int64) (ledger.Ledger, error) {
	head, err := readHead(io.NewSectionReader(file, 0, size))
	if err != nil {
		return ledger.Ledger{}, err
	}
	found := salvaged{study: s, signature: s.signature(), latest: map[ledger.Hash]int{}}
	for _, text := range recordText.FindAll(head, -1) {
		var r record
		if document.Decode(text, &r) != nil {
			continue
		}
		for list := range s.Lists() {
			found.add(ledger.List(list), r, r.run(ledger.List(list)))
		}
	}
	for _, text := range retiredText.FindAll(head, -1) {
		found.retired = append(found.retired, readHashes(string(bytes.ReplaceAll(text, []byte(`"`), nil)))...)
	}
	for offset := int64(len(head)); offset < size; {
		c, values, length, err := readEntry(io.NewSectionReader(file, offset, size-offset), size-offset)
		if errors.Is(err, work.ErrMemory) {
			return ledger.Ledger{}, err
		}
		if err != nil {
			offset = nextMarker(file, offset+1, size)
			continue
		}
		offset += length
		found.retired = append(found.retired, readHashes(c.Retired)...)
		// The values of another study may not fit. Its records would fail their sums anyway.
		_ = s.eachRun(c, values, func(list ledger.List, r record, run ledger.Run) error {
			found.add(list, r, run)
			return nil
		})
	}
	return found.ledger(), nil
}

// nextMarker returns the offset of the next entry that may begin at or after one, or else size.
func nextMarker(file io.ReaderAt, offset, size int64) int64 {
	r := bufio.NewReader(io.NewSectionReader(file, offset, size-offset))
	for ; ; offset++ {
		ahead, err := r.Peek(len(marker))
		if err != nil {
			return size
		}
		if string(ahead) == marker {
			return offset
		}
		_, _ = r.Discard(1) // it has that byte
	}
}

// salvaged is the states of runs, in the order in which they were written.
type salvaged struct {
	study     *Study
	signature signature
	states    []ledger.Run
	lists     []ledger.List
	latest    map[ledger.Hash]int // by key
	retired   []ledger.Hash
}

func (f *salvaged) add(list ledger.List, r record, run ledger.Run) {
	if r.Sum != f.signature.sum(list, r) {
		return
	}
	if run.PoolRow > f.study.Pool.Rows {
		run.PoolRow = 0
	}
	if f.study.CheckRun(list, run) != nil {
		return
	}
	if before, known := f.latest[run.Key]; known && f.states[before].Stamp != run.Stamp {
		f.retired = append(f.retired, f.states[before].Stamp)
	}
	f.latest[run.Key] = len(f.states)
	f.states, f.lists = append(f.states, run), append(f.lists, list)
}

func (f *salvaged) ledger() (l ledger.Ledger) {
	all := ledger.Ledger{Retired: f.retired}
	for i, r := range f.states {
		all.Append(f.lists[i], r)
		all.LastID = max(all.LastID, r.ID)
	}
	l.Merge(&all)
	return l
}
