package studyfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"libpalc/internal/base/document"
	"libpalc/internal/base/work"
	"libpalc/internal/study/ledger"
)

// The JSON of a file may be followed by a journal, whose entries each record one change:
//
//	the marker, the length of a text, the number of values, a CRC-32 of those; the text, the values, a CRC-32 of those.
//
// The text is a change as JSON. The values are those of its runs' fields. Numbers are little-endian.
const (
	marker     = "\x00PALC"
	headerSize = len(marker) + 8 + 8 + 4
)

var changeFormat = document.Format{Name: "palc-change", Noun: "change", Version: 1}

// change says, for each list and for the learning curve, how many items stay and which follow them.
type change struct {
	Format   string        `json:"format"`
	Version  int           `json:"version"`
	Keep     []int         `json:"keep"`
	Observed []record      `json:"observed,omitempty"`
	Pending  []record      `json:"pending,omitempty"`
	Waiting  []record      `json:"waiting,omitempty"`
	Failed   []record      `json:"failed,omitempty"`
	Curve    [][]float64   `json:"learning_curve,omitempty"`
	Streak   ledger.Streak `json:"streak"`
	LastID   int           `json:"last_id"`
	Goal     int           `json:"goal"`
	Search   rawJSON       `json:"search,omitempty"`
}

func (c *change) lists() []*[]record {
	return []*[]record{&c.Observed, &c.Pending, &c.Waiting, &c.Failed}
}

// WriteChange writes the entry that turns one ledger into another.
func WriteChange(w *bufio.Writer, before, after *ledger.Ledger) {
	c := change{
		Format: changeFormat.Name, Version: 1, Streak: after.Streak, LastID: after.LastID, Goal: after.LoopBudget,
	}
	var values [][]float64
	for k, list := range after.Lists() {
		c.Keep = append(c.Keep, ledger.Shared(*before.Lists()[k], *list))
		for _, r := range (*list)[c.Keep[k]:] {
			*c.lists()[k], values = append(*c.lists()[k], newRecord(r)), append(values, r.Fields...)
		}
	}
	shared := 0
	for shared < min(len(before.Curve), len(after.Curve)) && slices.Equal(before.Curve[shared], after.Curve[shared]) {
		shared++
	}
	c.Keep, c.Curve = append(c.Keep, shared), after.Curve[shared:]
	if after.Search != nil && !slices.EqualFunc(before.Search, after.Search, bytes.Equal) {
		c.Search = document.Compact(after.Search)
	}
	text, count := document.Compact(c), 0
	for _, field := range values {
		count += len(field)
	}
	header := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64([]byte(marker), uint64(len(text))),
		uint64(count))
	w.Write(binary.LittleEndian.AppendUint32(header, crc32.ChecksumIEEE(header)))
	sum := crc32.NewIEEE()
	both := io.MultiWriter(w, sum)
	both.Write(text)
	for _, field := range values {
		document.WriteDoubles(both, field)
	}
	w.Write(binary.LittleEndian.AppendUint32(nil, sum.Sum32()))
}

// errTorn means that the last entry was never finished, so nobody was told that it was saved.
var errTorn = errors.New("torn")

// Continue applies the entries in the next size bytes. It returns how many bytes and entries were whole.
func (s *Study) Continue(r *bufio.Reader, size int64) (whole int64, entries int, err error) {
	s.Ledger = s.Ledger.Clone()
	for ; whole < size; entries++ {
		length, err := s.readChange(r, size-whole)
		if err == errTorn {
			break
		} else if err != nil {
			return 0, 0, fmt.Errorf("it is damaged, in entry %d of its journal: %w", entries+1, err)
		}
		whole += length
	}
	return whole, entries, s.Check()
}

func (s *Study) readChange(r *bufio.Reader, left int64) (length int64, err error) {
	header := make([]byte, headerSize)
	if _, err := io.ReadFull(r, header); err != nil || left < int64(headerSize) || slices.Max(header) == 0 {
		return 0, errTorn
	}
	if crc32.ChecksumIEEE(header[:headerSize-4]) != binary.LittleEndian.Uint32(header[headerSize-4:]) {
		return 0, errors.New("its header does not match its checksum")
	}
	textSize, count := binary.LittleEndian.Uint64(header[len(marker):]),
		binary.LittleEndian.Uint64(header[len(marker)+8:])
	if length = int64(headerSize+4) + int64(textSize+8*count); max(textSize, count) > math.MaxInt64>>5 ||
		length > left {
		return 0, errTorn
	}
	if err := work.Room(int(count+textSize), "the file"); err != nil {
		return 0, err
	}
	text, values, sum, tail := make([]byte, textSize), make([]float64, count), crc32.NewIEEE(), make([]byte, 4)
	_, errText := io.ReadFull(io.TeeReader(r, sum), text)
	errValues := document.ReadDoubles(io.TeeReader(r, sum), values)
	_, errTail := io.ReadFull(r, tail)
	if errors.Join(errText, errValues, errTail) != nil || sum.Sum32() != binary.LittleEndian.Uint32(tail) {
		if length == left {
			return 0, errTorn
		}
		return 0, errors.New("it does not match its checksum")
	}
	var c change
	if err := changeFormat.Read(text, &c); err != nil {
		return 0, err
	}
	return length, s.apply(c, values)
}

func (s *Study) apply(c change, values []float64) error {
	lists := s.Lists()
	if len(c.Keep) != len(lists)+1 || slices.Min(c.Keep) < 0 || c.Keep[len(lists)] > len(s.Curve) {
		return errors.New("its key keep is wrong")
	}
	for k, list := range lists {
		if c.Keep[k] > len(*list) {
			return fmt.Errorf("it keeps more %s runs than there are", listNames[k])
		}
		*list = (*list)[:c.Keep[k]]
		for _, entry := range *c.lists()[k] {
			r := entry.run(k == 0)
			for f, given := range entry.Fields {
				if r.Fields = append(r.Fields, nil); !given {
					continue
				}
				if f >= len(s.Fields) || len(values) < s.Fields[f].Size {
					return errors.New("it has too few values for its fields")
				}
				r.Fields[f], values = values[:s.Fields[f].Size], values[s.Fields[f].Size:]
			}
			*list = append(*list, r)
		}
	}
	s.Curve = append(slices.Clip(s.Curve[:c.Keep[len(lists)]]), c.Curve...)
	s.Streak, s.LastID, s.LoopBudget = c.Streak, c.LastID, max(c.Goal, 0)
	if c.Search != nil {
		s.readSearch(c.Search)
	}
	return nil
}
