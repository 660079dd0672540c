// Package document reads the library's JSON files strictly, and says where one is damaged.
package document

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"unicode/utf8"

	"libpalc/internal/base/array"
	characters "libpalc/internal/base/text"
)

// ErrNewer marks the error of a file from a later release.
var ErrNewer = errors.New("upgrade libpalc")

// Format describes a kind of file.
type Format struct {
	Name    string // the value of its key "format"
	Noun    string // what it holds, for a message
	Version int    // the newest
}

// Read fills a struct from text. It reads the version first, since a newer format may differ in all the rest.
// An unknown key is an error, since a mistyped one would silently drop what it holds.
func (f Format) Read(text []byte, into any) error {
	text = characters.Unicode(text)
	if !utf8.Valid(text) {
		return errors.New("it is not UTF-8 or UTF-16 text")
	}
	var header struct{ Format, Version any }
	err := json.Unmarshal(text, &header)
	syntax, broken := errors.AsType[*json.SyntaxError](err)
	version, _ := header.Version.(float64)
	switch {
	case len(bytes.TrimSpace(text)) == 0:
		return errors.New("it is empty")
	case broken && errors.Is(json.NewDecoder(bytes.NewReader(text)).Decode(&header), io.ErrUnexpectedEOF):
		return fmt.Errorf("it is cut short, after %d bytes, on line %d", len(text), lineAt(text, len(text)))
	case broken:
		return fmt.Errorf("it is damaged, or is not a %s: not JSON on line %d: %w", f.Noun,
			lineAt(text, int(syntax.Offset)), err)
	case header.Format != f.Name:
		return fmt.Errorf(`it is not a %s: it lacks "format": %q`, f.Noun, f.Name)
	case version > float64(f.Version):
		return fmt.Errorf("it has format version %v, newer than this library's %d: %w", version, f.Version, ErrNewer)
	case version < 1 || !array.IsWhole(version):
		return fmt.Errorf("its format version is %#.40v, but it must be a whole number from 1", header.Version)
	}
	return Decode(text, into)
}

// Decode is Read for valid JSON of any kind.
func Decode(text []byte, into any) error {
	r := reader{Decoder: json.NewDecoder(bytes.NewReader(text))}
	r.UseNumber()
	if err := r.value(reflect.ValueOf(into).Elem()); err != nil {
		return fmt.Errorf("it is damaged on line %d, at the key %.80q: %w", lineAt(text, int(r.InputOffset())), r.key,
			err)
	}
	return nil
}

func lineAt(text []byte, offset int) int { return 1 + bytes.Count(text[:offset], []byte("\n")) }

// Compact writes a value on one line, with the fewest digits that read back exactly.
func Compact(value any) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err) // every number in a file is finite
	}
	return text
}

// WriteList writes a list with an item on each line.
func WriteList(w *bufio.Writer, indent string, n int, item func(int) any) {
	separator := "["
	for i := range n {
		fmt.Fprintf(w, "%s\n%s  %s", separator, indent, Compact(item(i)))
		separator = ","
	}
	if n == 0 {
		w.WriteString("[]")
	} else {
		fmt.Fprintf(w, "\n%s]", indent)
	}
}

const doublesAtOnce = 4096

// WriteDoubles writes values as little-endian bytes. A bufio.Writer keeps any error until it is flushed.
func WriteDoubles(w io.Writer, values []float64) {
	buffer := make([]byte, 8*min(len(values), doublesAtOnce))
	for chunk := range slices.Chunk(values, doublesAtOnce) {
		size, _ := binary.Encode(buffer, binary.LittleEndian, chunk)
		w.Write(buffer[:size])
	}
}

// ReadDoubles fills values with what WriteDoubles wrote.
func ReadDoubles(r io.Reader, values []float64) error {
	for chunk := range slices.Chunk(values, doublesAtOnce) {
		if err := binary.Read(r, binary.LittleEndian, chunk); err != nil {
			return err
		}
	}
	return nil
}
