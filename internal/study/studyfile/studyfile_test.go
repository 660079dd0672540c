package studyfile

import (
	"bufio"
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"testing"

	"libpalc/internal/testkit"
)

func encoded(t *testing.T, text []byte) []byte {
	study, err := Read(bytes.NewReader(text), func() int64 { return int64(len(text)) })
	testkit.Must(t, err)
	var written bytes.Buffer
	w := bufio.NewWriter(&written)
	study.Encode(w)
	testkit.Must(t, w.Flush())
	return written.Bytes()
}

func TestFormat2KeepsEveryKeyThroughTheNewestFormat(t *testing.T) {
	text, err := os.ReadFile("../../../tests/fixtures/format-2.palc")
	testkit.Must(t, err)
	migrated := encoded(t, text)
	testkit.Equal(t, "the text, written again", string(encoded(t, migrated)), string(migrated))
	var before, after map[string]any
	testkit.Must(t, json.Unmarshal(text, &before))
	testkit.Must(t, json.Unmarshal(migrated, &after))
	for _, list := range []string{"observed", "pending", "waiting", "failed"} {
		for _, run := range after[list].([]any) {
			for _, added := range []string{"id", "key", "stamp", "sum"} {
				delete(run.(map[string]any), added)
			}
		}
	}
	for key, value := range before {
		if key != "version" && !reflect.DeepEqual(after[key], value) {
			t.Errorf("%s was %.200v, and is %.200v", key, value, after[key])
		}
	}
}
