package studyfile

import (
	"bufio"
	"bytes"
	"os"
	"testing"

	"libpalc/internal/testkit"
)

func TestFormat2IsWrittenAsItWasRead(t *testing.T) {
	text, err := os.ReadFile("../../../tests/fixtures/format-2.palc")
	testkit.Must(t, err)
	study, err := Decode(text)
	testkit.Must(t, err)
	var written bytes.Buffer
	w := bufio.NewWriter(&written)
	study.Encode(w)
	testkit.Must(t, w.Flush())
	testkit.Equal(t, "the text", written.String(), string(text))
}
