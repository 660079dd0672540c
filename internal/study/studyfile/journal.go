package studyfile

import (
	"bufio"
	"bytes"
	"crypto/rand"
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
//	the marker, the length of a text, the number of values, a CRC-32 of those;
//	the text, the values, a CRC-32 of those.
//
// The text is a change as JSON. The values are those of its runs' fields. Numbers are little-endian.
const (
	marker     = "\x00PALC"
	headerSize = len(marker) + 8 + 8 + 4
)

var changeFormat = document.Format{Name: "palc-change", Noun: "change", Version: 2}

// change names the stamps that are retired. It then says, for each list without those and for the learning curve, how
// many items stay and which follow them.
type change struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Nonce makes the entry differ from any that another history has in its place.
	Nonce    string        `json:"nonce,omitempty"`
	Retired  string        `json:"retired,omitempty"`
	Keep     []int         `json:"keep"`
	Observed []record      `json:"observed,omitempty"`
	Pending  []record      `json:"pending,omitempty"`
	Waiting  []record      `json:"waiting,omitempty"`
	Failed   []record      `json:"failed,omitempty"`
	Curve    [][]float64   `json:"learning_curve,omitempty"`
	Streak   ledger.Streak `json:"streak"`
	LastID   int           `json:"last_id"`
	Goal     int           `json:"goal"`
	Cost     float64       `json:"cost,omitempty"`
	Search   rawJSON       `json:"search,omitempty"`
}

func (c *change) lists() []*[]record {
	return []*[]record{&c.Observed, &c.Pending, &c.Waiting, &c.Failed}
}

// WriteChange writes the entry that turns an earlier ledger into the study's.
func (s *Study) WriteChange(w *bufio.Writer, before *ledger.Ledger) {
	s.writeChange(w, before, rand.Text()[:8])
}

func (s *Study) writeChange(w *bufio.Writer, earlier *ledger.Ledger, nonce string) {
	after, signature := &s.Ledger, s.signature()
	retired := after.Retired[len(earlier.Retired):]
	c := change{
		Format: changeFormat.Name, Version: changeFormat.Version, Nonce: nonce, Retired: spell(retired...),
		Streak: after.Streak, LastID: after.LastID, Goal: after.Budget.Runs, Cost: after.Budget.Cost,
	}
	before := earlier.Clone()
	dropRetired(&before, retired)
	var values [][]float64
	for k, list := range after.Lists() {
		c.Keep = append(c.Keep, ledger.Shared(*before.Lists()[k], *list))
		for _, r := range (*list)[c.Keep[k]:] {
			*c.lists()[k] = append(*c.lists()[k], signature.record(ledger.List(k), r))
			values = append(values, r.Fields...)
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

// dropRetired takes the runs with some stamps off a clone's lists. It looks through the observed runs only if it must.
func dropRetired(l *ledger.Ledger, retired []ledger.Hash) {
	left := map[ledger.Hash]bool{}
	for _, hash := range retired {
		left[hash] = true
	}
	isRetired := func(r ledger.Run) bool {
		found := left[r.Stamp]
		if found {
			delete(left, r.Stamp)
			delete(left, r.Key)
		}
		return found
	}
	for _, list := range []*[]ledger.Run{&l.Pending, &l.Waiting, &l.Failed} {
		*list = slices.DeleteFunc(*list, isRetired)
	}
	if len(left) > 0 {
		l.Observed = slices.DeleteFunc(slices.Clone(l.Observed), isRetired)
	}
}

// errTorn means that the last entry is not finished.
var errTorn = errors.New("torn")

// Continue applies the entries that the file has past s.Size. Any after the first so many may be unfinished: nobody
// was told that those were saved.
func (s *Study) Continue(file io.ReaderAt, size int64, atLeast int) error {
	s.Ledger = s.Ledger.Clone()
	r := bufio.NewReader(io.NewSectionReader(file, s.Size, size-s.Size))
	for s.Size < size {
		c, values, length, err := readEntry(r, size-s.Size)
		if err == errTorn {
			break
		}
		if err == nil {
			err = s.apply(c, values)
		}
		if err != nil {
			return asDamage(fmt.Errorf("it is damaged, in entry %d of its journal: %w", s.Entries+1, err))
		}
		s.Size += length
		s.Entries++
	}
	if s.Entries < atLeast {
		return Damaged{fmt.Errorf("it is cut short or damaged, after %d bytes: its journal has %d of its %d entries",
			s.Size, s.Entries, atLeast)}
	}
	return asDamage(s.checkTotals())
}

// readEntry reads one of at most left bytes.
func readEntry(r io.Reader, left int64) (c change, values []float64, length int64, err error) {
	header := make([]byte, headerSize)
	if _, err := io.ReadFull(r, header); err != nil || left < int64(headerSize) || slices.Max(header) == 0 {
		return c, nil, 0, errTorn
	}
	if crc32.ChecksumIEEE(header[:headerSize-4]) != binary.LittleEndian.Uint32(header[headerSize-4:]) {
		return c, nil, 0, errors.New("its header does not match its checksum")
	}
	textSize := binary.LittleEndian.Uint64(header[len(marker):])
	count := binary.LittleEndian.Uint64(header[len(marker)+8:])
	length = int64(headerSize+4) + int64(textSize+8*count)
	if max(textSize, count) > math.MaxInt64>>5 || length > left {
		return c, nil, 0, errTorn
	}
	if err := work.Room(int(count+textSize), "the file"); err != nil {
		return c, nil, 0, err
	}
	text, tail := make([]byte, textSize), make([]byte, 4)
	values = make([]float64, count)
	sum := crc32.NewIEEE()
	_, errText := io.ReadFull(io.TeeReader(r, sum), text)
	errValues := document.ReadDoubles(io.TeeReader(r, sum), values)
	_, errTail := io.ReadFull(r, tail)
	if errors.Join(errText, errValues, errTail) != nil || sum.Sum32() != binary.LittleEndian.Uint32(tail) {
		if length == left {
			return c, nil, 0, errTorn
		}
		return c, nil, 0, errors.New("it does not match its checksum")
	}
	err = changeFormat.Read(text, &c)
	return c, values, length, err
}

// eachRun visits the runs of an entry, with their fields.
func (s *Study) eachRun(c change, values []float64, visit func(ledger.List, record, ledger.Run) error) error {
	for k, records := range c.lists() {
		for _, entry := range *records {
			r := entry.run(ledger.List(k))
			for f, given := range entry.Fields {
				r.Fields = append(r.Fields, nil)
				if !given {
					continue
				}
				if f >= len(s.Fields) || len(values) < s.Fields[f].Size {
					return errors.New("it has too few values for its fields")
				}
				r.Fields[f], values = values[:s.Fields[f].Size], values[s.Fields[f].Size:]
			}
			if err := visit(ledger.List(k), entry, r); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Study) apply(c change, values []float64) error {
	lists := s.Lists()
	if len(c.Keep) != len(lists)+1 || slices.Min(c.Keep) < 0 || c.Keep[len(lists)] > len(s.Curve) {
		return errors.New("its key keep is wrong")
	}
	retired := readHashes(c.Retired)
	dropRetired(&s.Ledger, retired)
	s.Retire(retired...)
	for k, list := range lists {
		if c.Keep[k] > len(*list) {
			return fmt.Errorf("it keeps more %v runs than there are", ledger.List(k))
		}
		*list = (*list)[:c.Keep[k]]
	}
	err := s.eachRun(c, values, func(list ledger.List, _ record, r ledger.Run) error {
		s.Append(list, r)
		return s.CheckRun(list, r)
	})
	if err != nil {
		return err
	}
	s.Curve = append(slices.Clip(s.Curve[:c.Keep[len(lists)]]), c.Curve...)
	s.Streak, s.LastID = c.Streak, c.LastID
	s.Ledger.Budget = ledger.Budget{Runs: max(c.Goal, 0), Cost: max(c.Cost, 0)}
	if c.Search != nil {
		s.readSearch(c.Search)
	}
	return nil
}
