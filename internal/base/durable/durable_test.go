package durable

import (
	"bufio"
	"os"
	"path/filepath"
	"testing"

	"libpalc/internal/testkit"
)

func TestTheOldFileStandsUntilTheNewOneIsWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "study")
	content := func() string {
		text, _ := os.ReadFile(path)
		return string(text)
	}
	testkit.Must(t, os.WriteFile(path, []byte("old"), 0o600))
	testkit.Must(t, Replace(path, func(w *bufio.Writer) {
		w.WriteString("new")
		testkit.Must(t, w.Flush())
		testkit.Equal(t, "the file meanwhile", content(), "old")
	}))
	testkit.Must(t, os.Chmod(path, 0o400))
	testkit.Refused(t, Replace(path, func(*bufio.Writer) {}), "read-only")
	testkit.Equal(t, "the file", content(), "new")
	entries, _ := os.ReadDir(filepath.Dir(path))
	testkit.Equal(t, "the number of files", len(entries), 1)
}
