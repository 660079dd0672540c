package studyfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/document"
	"libpalc/internal/base/work"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// content has the keys of every format so far. Each only adds to the one before.
type content struct {
	Format                             string
	Version                            int
	Lower, Upper                       []float64
	Widest                             [][]float64
	Autosave                           bool
	Maximized                          bool
	Goal                               int
	Options                            settings.Options
	Observed, Pending, Waiting, Failed []record
	Streak                             ledger.Streak
	Curve                              [][]float64 `json:"learning_curve"`
	Search                             rawJSON
	ID, Revision, Journal              string
	Entries                            int
	LastID                             int `json:"last_id"`
}

type rawJSON = json.RawMessage

// Damaged is the error of a file that was read, but does not hold a study of a format that this release knows.
type Damaged struct{ error }

func (d Damaged) Unwrap() error { return d.error }

// oldID begins the ID of a study from before format 3, which is made from its seed.
const oldID = "seed-"

// IsOldID reports whether a file without an ID may hold the study that has this one.
func IsOldID(id string) bool { return strings.HasPrefix(id, oldID) }

var identity = regexp.MustCompile(
	`^\{\s*"format": "palc-study",\s*"version": \d+,\s*"id": "([^"]*)",(?:\s*"revision": "([^"]*)")?`)

// Peek returns a file's ID and its revision, which are empty if its first lines do not have them.
func Peek(file io.ReaderAt) (id, revision string) {
	head := make([]byte, 256)
	n, _ := file.ReadAt(head, 0)
	if found := identity.FindSubmatch(head[:n]); found != nil {
		return string(found[1]), string(found[2])
	}
	return "", ""
}

// Read reads a file of any format so far. A function of the user's comes back as one that fails.
func Read(file io.ReaderAt, size int64) (Study, error) {
	r := bufio.NewReaderSize(io.NewSectionReader(file, 0, size), 1<<16)
	head, err := readHead(r)
	if err != nil {
		return Study{}, err
	}
	study, c, err := decodeHead(head)
	journal := size - int64(len(head))
	if err == nil && c.Journal != "" {
		var data []byte
		data, err = base64.StdEncoding.DecodeString(c.Journal)
		r, journal, study.Revision = bufio.NewReader(bytes.NewReader(data)), int64(len(data)), ""
	}
	entries := 0
	if err == nil {
		journal, entries, err = study.Continue(r, journal)
	}
	if err == nil && entries < c.Entries {
		err = fmt.Errorf("it is cut short, after %d bytes: it has %d of its %d observed runs", size, entries, c.Entries)
	}
	if err != nil && !errors.Is(err, work.ErrMemory) && !errors.Is(err, document.ErrNewer) && entries == 0 &&
		study.Settings == nil {
		err = Damaged{err}
	}
	study.HeadSize, study.Size = int64(len(head)), int64(len(head))+journal
	return study, err
}

// readHead returns all that comes before the journal. A writer that was killed may have left a part of its marker.
func readHead(r *bufio.Reader) (head []byte, err error) {
	const most, noText = 2 << 30, 8 // so many zeros in a row are text in no encoding
	for {
		ahead, err := r.Peek(r.Size())
		if err != nil && err != io.EOF {
			return nil, err
		}
		end := bytes.Index(ahead, []byte(marker))
		if torn := bytes.Index(ahead, []byte("\n}\n\x00")); end < 0 && torn >= 0 {
			end = torn + 3
		}
		if blank := bytes.Index(ahead, make([]byte, noText)); end < 0 && blank >= 0 {
			end = blank + noText
		}
		if end >= 0 || err == io.EOF {
			if end < 0 {
				end = len(ahead)
			}
			head = append(head, ahead[:end]...)
			_, err = r.Discard(end)
			return head, err
		}
		if len(head) > most {
			return nil, fmt.Errorf("its text is longer than the limit of %d bytes", most)
		}
		if len(head)+len(ahead) > cap(head) {
			if err := work.Room(len(head)/4, "the file"); err != nil {
				return nil, err
			}
		}
		head = append(head, ahead[:len(ahead)-len(marker)]...)
		_, _ = r.Discard(len(ahead) - len(marker)) // it has them
	}
}

func decodeHead(text []byte) (study Study, c content, err error) {
	// Decoding takes a few copies of the text, and up to a run's size for each value in it.
	if err := work.Room(len(text)/2+16*bytes.Count(text, []byte(",")), "the file"); err != nil {
		return study, c, err
	}
	if err := format.Read(text, &c); err != nil {
		return study, c, err
	}
	if study.Settings, err = c.settings(); err != nil {
		return study, c, err
	}
	study.Autosaved, study.Curve, study.LoopBudget, study.Streak = c.Autosave, c.Curve, max(c.Goal, 0), c.Streak
	study.Maximized, study.Revision, study.LastID = c.Maximized, c.Revision, c.LastID
	study.ID = cmp.Or(c.ID, fmt.Sprint(oldID, study.Option("seed")))
	study.readSearch(c.Search)
	for k, records := range [][]record{c.Observed, c.Pending, c.Waiting, c.Failed} {
		if records == nil {
			return study, c, fmt.Errorf("its list %q is missing", listNames[k])
		}
		list := study.Lists()[k]
		for _, r := range records {
			*list, study.LastID = append(*list, r.run(k == 0)), max(study.LastID, r.ID)
		}
	}
	study.Number()
	return study, c, nil
}

func (s *Study) readSearch(text rawJSON) {
	var search [][]byte
	if s.Search = nil; json.Unmarshal(text, &search) == nil && len(search) == len(s.Outputs)+len(s.Fields) {
		s.Search = search // it only saves time
	}
}

func (c content) settings() (*settings.Settings, error) {
	switch {
	case c.Options["autosave"] != nil: // a file must not be able to name another to be written
		return nil, errors.New("autosave cannot be among its options")
	case c.Options["seed"] == nil:
		return nil, errors.New("its seed is missing")
	}
	for _, name := range []string{"partition", "feasible"} {
		if text, _ := c.Options[name].(string); text == "function" {
			c.Options[name] = settings.PointFunc(func(array.Array, []float64) error {
				return errors.New("no function was given")
			})
		}
	}
	if len(c.Widest) != 2 {
		return settings.New(c.Lower, c.Upper, c.Options)
	}
	widest, err := settings.New(c.Widest[0], c.Widest[1], c.Options)
	if err != nil {
		return nil, err
	}
	return widest.With(settings.Options{"lower": c.Lower, "upper": c.Upper})
}

// Check holds the runs in a file to the rules that the calls enforce.
func (s Study) Check() error {
	m := len(s.Outputs)
	switch running := len(s.Pending) + len(s.Waiting); {
	case running > ledger.MaxRuns:
		return fmt.Errorf("it has %d pending runs, but the limit is %d", running, ledger.MaxRuns)
	case min(s.Streak.Runs, s.Streak.Strikes) < 0 || s.Streak.Strikes > 2*ledger.MaxRuns:
		return fmt.Errorf("its streak is %v", s.Streak)
	case slices.ContainsFunc(s.Curve, func(row []float64) bool { return len(row) != 1+m }):
		return fmt.Errorf("each row of its learning_curve must have %d values", 1+m)
	}
	rows, ids := map[int]bool{}, map[int]bool{}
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
			case (r.Y != nil && len(r.Y) != m) || (r.Noise != nil && len(r.Noise) != m):
				err = fmt.Errorf("y and noise_sd need a value for each of %d outputs", m)
			case k == 0 && len(r.Fields) != len(s.Fields):
				err = fmt.Errorf("it needs an entry for each of %d fields", len(s.Fields))
			case r.ID < 1 || r.ID > s.LastID || ids[r.ID]:
				err = fmt.Errorf("its id %d is not one of its own, from 1 to last_id", r.ID)
			default:
				err = cmp.Or(err, s.CheckResults(r.Y, len(s.Fields) > 0), settings.CheckNoise(r.Noise))
			}
			if err != nil {
				return fmt.Errorf("%s run %d: %w", listNames[k], i+1, err)
			}
			rows[r.PoolRow], ids[r.ID] = true, true
		}
	}
	return s.CheckSize()
}
