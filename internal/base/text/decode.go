// Package text reads characters and numbers as people and solvers write them.
package text

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Unicode returns UTF-8 without a byte order mark, from UTF-8 or UTF-16. Other bytes come back as they are.
func Unicode(data []byte) []byte {
	var wide encoding.Encoding
	switch {
	case len(data) < 2:
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}) || (data[0] != 0 && data[1] == 0):
		wide = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}) || (data[0] == 0 && data[1] != 0):
		wide = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	if wide != nil {
		data, _ = wide.NewDecoder().Bytes(data) // it replaces what is invalid
	}
	return bytes.TrimPrefix(data, []byte("\uFEFF"))
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\uFEFF", "")

// Decode returns text with plain line ends. What is not Unicode is taken to be Windows-1252, as Excel writes it.
func Decode(data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")) {
		return "", errors.New("it is a workbook or an archive, not text; save it as CSV")
	}
	data = Unicode(data)
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("it has null bytes, so it is not text in one encoding")
	}
	if !utf8.Valid(data) {
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data) // every byte has a character
	}
	const dosEnd = "\x1A"
	return strings.TrimSuffix(lineEnds.Replace(string(data)), dosEnd), nil
}

// Fold returns a name without its letter case and its stray spaces.
func Fold(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), " ")) }
