package studyfile

import (
	"fmt"
	"hash/crc32"
	"strings"

	"libpalc/internal/base/document"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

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
	Key    string `json:"key"`
	Stamp  string `json:"stamp"`
	// Sum shows that the record is whole, and which study and list it belongs to, even in a file that is not whole.
	Sum string `json:"sum,omitempty"`
}

// signature is what a record's sum begins with: the study's ID, and what its columns mean.
type signature uint32

func (s *Study) signature() signature {
	return signature(crc32.ChecksumIEEE([]byte(s.ID + "\n" + s.Layout())))
}

func (sig signature) sum(list ledger.List, r record) string {
	r.Sum = ""
	text := append(document.Compact(r), list.String()...)
	return fmt.Sprintf("%08x", crc32.Update(uint32(sig), crc32.IEEETable, text))
}

func (sig signature) record(list ledger.List, r ledger.Run) record {
	saved := record{
		ID: r.ID, X: r.X, Y: r.Y, Noise: r.Noise, PoolRow: r.PoolRow, Learnt: r.Learnt, Losses: r.Losses,
		Reason: r.Reason, Owner: r.Owner, Corrections: r.Corrections, Key: spell(r.Key), Stamp: spell(r.Stamp),
	}
	for _, values := range r.Fields {
		saved.Fields = append(saved.Fields, values != nil)
	}
	saved.Sum = sig.sum(list, saved)
	return saved
}

// optionsSum is the checksum of what a file says of its study, apart from the runs.
func optionsSum(id string, lower, upper []float64, options settings.Options) string {
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(document.Compact([]any{id, lower, upper, options})))
}

// run returns the run without the values of its fields. A key or a stamp that is missing is 0.
func (r record) run(list ledger.List) ledger.Run {
	if list == ledger.Observed && r.Y == nil && r.Fields != nil { // all its outputs are fields
		r.Y = []float64{}
	}
	return ledger.Run{
		ID:          r.ID,
		Key:         ledger.ReadHash(r.Key),
		Stamp:       ledger.ReadHash(r.Stamp),
		X:           r.X,
		Y:           r.Y,
		Noise:       r.Noise,
		PoolRow:     r.PoolRow,
		Learnt:      r.Learnt,
		Losses:      r.Losses,
		Reason:      r.Reason,
		Owner:       r.Owner,
		Corrections: r.Corrections,
	}
}

// spell writes hashes in hexadecimal, between spaces.
func spell(hashes ...ledger.Hash) string {
	return strings.Trim(fmt.Sprint(hashes), "[]")
}

func readHashes(text string) (hashes []ledger.Hash) {
	for word := range strings.FieldsSeq(text) {
		if hash := ledger.ReadHash(word); hash != 0 {
			hashes = append(hashes, hash)
		}
	}
	return hashes
}
