package studyfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"unicode/utf16"
	"unicode/utf8"

	"libpalc/internal/array"
	"libpalc/internal/ledger"
	"libpalc/internal/settings"
	"libpalc/internal/space"
)

type document struct {
	Format                             string
	Version                            whole
	Lower, Upper                       numbers
	Autosave                           bool
	Goal                               whole
	Options                            map[string]json.RawMessage
	Observed, Pending, Waiting, Failed []record
	Curve                              [][2]float64 `json:"learning_curve"`
	Search                             json.RawMessage
}

// Decode reads a file of any format so far. A function of the user's comes back as one that fails.
func Decode(text []byte) (study Study, err error) {
	doc, err := parse(text)
	if err != nil {
		return study, err
	}
	options := settings.Options{}
	for _, name := range slices.Sorted(maps.Keys(doc.Options)) {
		if options[name], err = decodeOption(doc.Options[name]); err != nil {
			return study, fmt.Errorf("option %.80q: %w", name, err)
		}
	}
	switch {
	case options["autosave"] != nil: // a file must not be able to name another to be written
		return study, errors.New("autosave cannot be among its options")
	case options["seed"] == nil:
		return study, errors.New("its seed is missing")
	case options["partition"] == "function":
		options["partition"] = settings.PointFunc(func(array.Array, []float64) error { return errors.New("no function was given") })
	}
	if study.Settings, err = settings.New(doc.Lower, doc.Upper, options); err != nil {
		return study, err
	}
	study.Autosaved, study.Curve, study.LoopBudget = doc.Autosave, doc.Curve, max(int(doc.Goal), 0)
	if json.Unmarshal(doc.Search, &study.Search) != nil {
		study.Search = nil // it only saves time
	}
	for k, records := range [][]record{doc.Observed, doc.Pending, doc.Waiting, doc.Failed} {
		if records == nil {
			return study, fmt.Errorf("its list %q is missing", listNames[k])
		}
		list := study.Lists()[k]
		for _, r := range records {
			*list = append(*list, r.run())
		}
	}
	return study, study.check()
}

// parse reads the version before anything else, since a newer format may differ in all the rest.
func parse(text []byte) (doc document, err error) {
	if text = asUTF8(text); !utf8.Valid(text) {
		return doc, errors.New("it is not UTF-8 or UTF-16 text")
	}
	var header struct{ Format, Version any }
	err = json.Unmarshal(text, &header)
	syntax, broken := errors.AsType[*json.SyntaxError](err)
	version, _ := header.Version.(float64)
	switch {
	case len(bytes.TrimSpace(text)) == 0:
		return doc, errors.New("it is empty")
	case broken && errors.Is(json.NewDecoder(bytes.NewReader(text)).Decode(&header), io.ErrUnexpectedEOF):
		return doc, fmt.Errorf("it is cut short, after %d bytes", len(text))
	case broken:
		return doc, fmt.Errorf("it is not a study: not JSON on line %d: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
	case header.Format != formatName:
		return doc, fmt.Errorf(`it is not a study: it lacks "format": %q`, formatName)
	case version > formatVersion:
		return doc, fmt.Errorf("it has format version %v, newer than this library's %d: upgrade libpalc", version, formatVersion)
	case version < 1 || !array.IsWhole(version):
		return doc, fmt.Errorf("its format version is %#.40v, but it must be a whole number from 1", header.Version)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields() // a mistyped key would silently drop what it holds
	err = decoder.Decode(&doc)
	return doc, err
}

// asUTF8 undoes what editors do: it drops a byte order mark, and converts from UTF-16.
func asUTF8(text []byte) []byte {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(text) >= 2 && (order.Uint16(text) == 0xFEFF || order.Uint16(text) == '{') {
			units := make([]uint16, len(text)/2)
			for i := range units {
				units[i] = order.Uint16(text[2*i:])
			}
			text = []byte(string(utf16.Decode(units)))
			break
		}
	}
	return bytes.TrimPrefix(text, []byte("\uFEFF"))
}

func decodeOption(raw json.RawMessage) (any, error) {
	if raw[0] != '[' {
		var value any
		err := json.Unmarshal(raw, &value)
		return value, err
	}
	switch bytes.TrimSpace(raw[1:])[0] {
	case '"':
		var names []string
		err := json.Unmarshal(raw, &names)
		return names, err
	case '[':
		var rows []numbers
		if err := json.Unmarshal(raw, &rows); err != nil {
			return nil, err
		}
		for i, row := range rows {
			if len(row) != len(rows[0]) {
				return nil, fmt.Errorf("row %d has %d values, but the first has %d", i+1, len(row), len(rows[0]))
			}
		}
		return array.Array{Rows: len(rows), Cols: len(rows[0]), Data: slices.Concat(rows...)}, nil
	}
	var values numbers
	err := json.Unmarshal(raw, &values)
	return []float64(values), err
}

// check holds the runs in a file to the rules that the calls enforce.
func (s Study) check() error {
	if running := len(s.Pending) + len(s.Waiting); running > ledger.MaxRuns {
		return fmt.Errorf("it has %d pending runs, but the limit is %d", running, ledger.MaxRuns)
	}
	rows := map[int]bool{}
	for k, runs := range s.Lists() {
		for i, r := range *runs {
			err := s.Space.CheckPoints("x", array.Array{Rows: 1, Cols: len(r.X), Data: r.X}, space.MaxOutside)
			switch {
			case (r.Y != nil) != (k == 0):
				err = errors.New("observed runs, and no others, must have a y")
			case r.PoolRow < 0 || r.PoolRow > s.Pool.Rows || (r.PoolRow > 0 && rows[r.PoolRow]):
				err = fmt.Errorf("pool_row %d is not a free row of the pool", r.PoolRow)
			case r.Losses < 0 || r.Losses > ledger.MaxLosses:
				err = fmt.Errorf("losses is %d", r.Losses)
			case r.Y != nil:
				err = cmp.Or(err, s.CheckResults([]float64{*r.Y}))
			}
			if err != nil {
				return fmt.Errorf("%s run %d: %w", listNames[k], i+1, err)
			}
			rows[r.PoolRow] = true
		}
	}
	return s.CheckSize()
}
