package document

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"strings"
)

// Packed is many numbers that a file holds exactly: as little-endian doubles, in base 64.
type Packed []float64

// Encode writes them as a JSON string.
func (p Packed) Encode(w io.Writer) {
	io.WriteString(w, `"`)
	encoder := base64.NewEncoder(base64.StdEncoding, w)
	WriteDoubles(encoder, p)
	encoder.Close()
	io.WriteString(w, `"`)
}

func (p *Packed) read(token json.Token) error {
	var text string
	if err := set(&text, token, "text"); err != nil {
		return err
	}
	size := base64.RawStdEncoding.DecodedLen(len(strings.TrimRight(text, "=")))
	*p = make(Packed, size/8)
	if size%8 != 0 || ReadDoubles(base64.NewDecoder(base64.StdEncoding, strings.NewReader(text)), *p) != nil {
		return errors.New("it must be doubles in base 64")
	}
	return nil
}
