package studyfile

import (
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// Prelude is what a file's first lines say. Its parts are empty if they are not there as this package writes them.
type Prelude struct {
	ID, Revision string
	Autosaved    bool
	// Entries is how many the journal must have. Appending an entry raises it in place, so that a file that has been
	// cut short can be told from one whose writer was killed.
	Entries int
	// Size is the offset at which that count ends, or 0.
	Size int64
}

const countWidth = 10

var prelude = regexp.MustCompile(`^\{\s*"format": "palc-study",\s*"version": (\d+),\s*"id": "([^"]*)",` +
	`(?:\s*"revision": "([^"]*)",(?:\s*"entries": ([ \d]{10}))?)?`)

// Peek reads a file's first lines.
func Peek(file io.ReaderAt) (p Prelude) {
	head := make([]byte, 256)
	n, _ := file.ReadAt(head, 0)
	found := prelude.FindStringSubmatch(string(head[:n]))
	if found == nil {
		return p
	}
	p.ID, p.Autosaved = found[2], found[3] != ""
	if found[1] == strconv.Itoa(format.Version) && found[4] != "" {
		p.Revision, p.Size = found[3], int64(len(found[0]))
		p.Entries, _ = strconv.Atoi(strings.TrimSpace(found[4]))
	}
	return p
}

// Count returns a new count of entries, and the offset at which to write it.
func (p Prelude) Count(entries int) (text []byte, offset int64) {
	return fmt.Appendf(nil, "%*d", countWidth, entries), p.Size - countWidth
}

// oldID begins the ID of a study from before format 3, which is made from its seed.
const oldID = "seed-"

// MayHold reports whether the file may hold the study with an ID.
func (p Prelude) MayHold(id string) bool {
	return p.ID == id || (p.ID == "" && strings.HasPrefix(id, oldID))
}
