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
	"io/fs"

	"libpalc/internal/base/array"
	"libpalc/internal/base/document"
	"libpalc/internal/base/work"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// content has the keys of every format so far. Each only adds to the one before.
type content struct {
	Format                               string
	Version                              int
	Lower, Upper                         []float64
	Widest                               [][]float64
	Autosave                             bool
	Maximized                            bool
	Goal                                 int
	Cost                                 float64
	Options                              settings.Options
	Observed, Pending, Waiting, Failed   []record
	Streak                               ledger.Streak
	Curve                                [][]float64 `json:"learning_curve"`
	Search                               rawJSON
	ID, Revision, Journal, Home, Retired string
	OptionsSum                           string `json:"options_sum"`
	Entries, Configured                  int
	LastID                               int `json:"last_id"`
}

type rawJSON = json.RawMessage

// Damaged is the error of a file that was read, but does not hold a study of a format that this release knows.
type Damaged struct{ error }

// Damage returns such an error.
func Damage(cause string) error { return Damaged{errors.New(cause)} }

func (d Damaged) Unwrap() error { return d.error }

// Read reads a file of any format so far. A function of the user's comes back as one that fails.
// It asks for the file's size after it has read the count of entries, since another process may be adding some.
func Read(file io.ReaderAt, size func() int64) (Study, error) {
	head, err := readHead(io.NewSectionReader(file, 0, size()))
	if err != nil {
		return Study{}, err
	}
	study, c, err := decodeHead(head)
	if err != nil {
		return Study{}, asDamage(err)
	}
	study.HeadSize, study.Size = int64(len(head)), int64(len(head))
	end := size()
	if c.Journal != "" {
		data, err := base64.StdEncoding.DecodeString(c.Journal)
		if err != nil {
			return Study{}, Damaged{fmt.Errorf("its journal is damaged: %w", err)}
		}
		file, end = bytes.NewReader(data), int64(len(data))
		study.Revision, study.Size = "", 0
	}
	if err := study.Continue(file, end, c.Entries); err != nil {
		return Study{}, err
	}
	study.Migrate()
	return study, asDamage(cmp.Or(study.Check(), study.checkSums(c)))
}

// asDamage marks an error as the file's fault, unless it is this process's.
func asDamage(err error) error {
	if _, unreadable := errors.AsType[*fs.PathError](err); err == nil || unreadable ||
		errors.Is(err, work.ErrMemory) || errors.Is(err, document.ErrNewer) {
		return err
	}
	return Damaged{err}
}

// checkSums finds a changed digit in the JSON of an autosaved file. Other files may be edited by hand.
func (s *Study) checkSums(c content) error {
	signature := s.signature()
	for k, records := range c.lists() {
		for _, r := range records {
			if c.Autosave && r.Sum != "" && r.Sum != signature.sum(ledger.List(k), r) {
				return fmt.Errorf("it is damaged: run %d does not match its sum; if you edited the run, delete its "+
					`key "sum"`, r.ID)
			}
		}
	}
	return nil
}

func (c content) lists() [][]record { return [][]record{c.Observed, c.Pending, c.Waiting, c.Failed} }

// readHead returns all that comes before the journal. A writer that was killed may have left a part of its marker.
func readHead(file io.Reader) (head []byte, err error) {
	r := bufio.NewReaderSize(file, 1<<16)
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
			return append(head, ahead[:end]...), nil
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
	if c.OptionsSum != "" && c.OptionsSum != optionsSum(c.ID, c.Lower, c.Upper, c.Options) {
		return study, c, errors.New(`it is damaged: its options do not match their sum; if you edited them, delete ` +
			`the key "options_sum"`)
	}
	study.Settings, err = c.settings()
	if err != nil {
		return study, c, err
	}
	study.Ledger = ledger.Ledger{
		Retired: readHashes(c.Retired), Curve: c.Curve, Streak: c.Streak, LastID: c.LastID, Maximized: c.Maximized,
		Budget: ledger.Budget{Runs: max(c.Goal, 0), Cost: max(c.Cost, 0)},
	}
	study.ID, study.Revision = cmp.Or(c.ID, fmt.Sprint(oldID, study.Option("seed"))), c.Revision
	study.Autosaved, study.Home, study.Configured = c.Autosave, ledger.ReadHash(c.Home), c.Configured
	study.readSearch(c.Search)
	for k, records := range c.lists() {
		list := ledger.List(k)
		if records == nil {
			return study, c, fmt.Errorf("its list %q is missing", list)
		}
		for _, r := range records {
			study.Append(list, r.run(list))
			study.LastID = max(study.LastID, r.ID)
		}
	}
	return study, c, nil
}

func (s *Study) readSearch(text rawJSON) {
	var search [][]byte
	s.Search = nil
	if json.Unmarshal(text, &search) == nil && len(search) == len(s.Outputs)+len(s.Fields) {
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
