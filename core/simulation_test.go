package core

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"libpalc/internal/testkit"
)

var histories = flag.Int("histories", 150, "how many histories TestSimulation goes through")

// TestSimulation lets random writers share a file that random faults strike. Each result is a number of its own, and a
// plain list says what became of it. A fault may destroy what the file alone held, and nothing else.
func TestSimulation(t *testing.T) {
	var total tally
	for seed := range uint64(*histories) {
		w := &world{T: t, rng: testkit.Random(seed, 24), folder: t.TempDir(), fates: map[float64]fate{}, tally: &total}
		if !w.live() {
			t.Fatalf("history %d:\n%s", seed, strings.Join(w.log, "\n"))
		}
		os.RemoveAll(w.folder)
	}
	t.Logf("%+v", total)
	if total.kept < 5*total.excused || total.faults < *histories {
		t.Errorf("too little was at stake: %+v", total)
	}
}

type tally struct{ faults, kept, dropped, excused int }

// fate is what must become of a result.
type fate int

const (
	kept    fate = iota
	dropped      // it was corrected or removed
	excused      // that was not acknowledged, or a fault struck when no process knew of it
)

type writer struct {
	*Study
	shares bool
	// listed is the results as it last read them, and points those that it has been handed.
	listed []float64
	points []Array
	// knows holds the fates that it has surely seen.
	knows map[float64]fate
}

type world struct {
	*testing.T
	rng     *rand.Rand
	folder  string
	path    string
	fields  bool
	writers []*writer
	backups [][]byte
	fates   map[float64]fate
	// inFile holds the fates that the file surely has.
	inFile map[float64]fate
	last   float64
	log    []string
	tally  *tally
}

func (w *world) note(format string, args ...any) { w.log = append(w.log, fmt.Sprintf(format, args...)) }

func (w *world) must(err error) {
	if err != nil {
		w.Fatalf("%v, after\n%s", err, strings.Join(w.log, "\n"))
	}
}

func (w *world) live() bool {
	w.path, w.inFile = filepath.Join(w.folder, "s.palc"), map[float64]fate{}
	options := Options{"autosave": w.path, "strategy": "random", "seed": 1, "threads": 1, "n_initial": 0}
	w.fields = w.rng.IntN(3) == 0
	if w.fields {
		options["outputs"], options["fields"] = "y", "f\t2"
	}
	w.writers = []*writer{{Study: newSquare(w, options), shares: true, knows: map[float64]fate{}}}
	steps := []func(*writer){
		w.observe, w.observe, w.observe, w.suggest, w.suggest, w.read, w.correct, w.remove, w.fail, w.save, w.configure,
		w.join, w.join, w.leave, w.backUp, w.strike, w.strike,
	}
	for range 40 {
		i := w.rng.IntN(len(w.writers))
		w.note("writer %d, sharing %t:", i, w.writers[i].shares)
		steps[w.rng.IntN(len(steps))](w.writers[i])
	}
	for range 2 {
		for _, each := range w.writers {
			w.save(each)
		}
	}
	return w.check()
}

func (w *world) check() bool {
	final, err := Load(w.path, Options{"autosave": nil})
	w.must(err)
	counts := map[float64]int{}
	for _, r := range final.snapshot().Observed {
		counts[r.Y[0]]++
		if w.fields && !slices.Equal(r.Fields[0], w.row(r.Y[0])[1:]) {
			w.Errorf("the result %v has the field %v", r.Y[0], r.Fields[0])
		}
	}
	for y, count := range counts {
		if _, known := w.fates[y]; !known || count > 1 {
			w.Errorf("the result %v is there %d times", y, count)
		}
	}
	for y, fate := range w.fates {
		if (fate == kept && counts[y] == 0) || (fate == dropped && counts[y] > 0) {
			w.Errorf("the result %v has the fate %d, but is there %d times", y, fate, counts[y])
		}
		*[]*int{&w.tally.kept, &w.tally.dropped, &w.tally.excused}[fate]++
	}
	return !w.Failed()
}

func (w *world) row(y float64) []float64 {
	if w.fields {
		return []float64{y, -y, 2 * y}
	}
	return []float64{y}
}

// wrote notes that a writer and the file now know the same.
func (w *world) wrote(by *writer) {
	for y, fate := range w.inFile {
		by.knows[y] = max(by.knows[y], fate)
	}
	w.inFile = maps.Clone(by.knows)
}

// settle notes the fates that a call has given to some results, if it succeeded.
func (w *world) settle(by *writer, err error, fates map[float64]fate) {
	w.note("  %v: %v", fates, err)
	if err != nil && !errors.Is(err, ErrNotSaved) {
		return
	}
	for y, fate := range fates {
		by.knows[y] = fate
		w.fates[y] = max(w.fates[y], fate)
	}
	if by.shares && err == nil {
		w.wrote(by)
	}
}

func (w *world) point(by *writer) Array {
	if len(by.points) > 0 {
		x := by.points[0]
		by.points = by.points[1:]
		return x
	}
	if other := w.writers[w.rng.IntN(len(w.writers))]; len(other.points) > 0 { // two jobs make the same run
		return other.points[0]
	}
	return Array{Rows: 1, Cols: 2, Data: []float64{float64(w.rng.IntN(3)) / 2, float64(w.rng.IntN(9)) / 8}}
}

func (w *world) observe(by *writer) {
	w.last++
	err := by.Observe(w.point(by), w.row(w.last))
	w.settle(by, err, map[float64]fate{w.last: kept})
	by.listed = nil
}

func (w *world) suggest(by *writer) {
	x, err := by.Suggest(w.Context(), 1)
	if err == nil {
		by.points = append(by.points, x)
	}
	w.settle(by, err, nil)
}

func (w *world) fail(by *writer) {
	x := w.point(by)
	w.settle(by, []func(Array) error{by.Fail, by.Retry, by.Withdraw}[w.rng.IntN(3)](x), nil)
}

func (w *world) read(by *writer) {
	y, err := by.Get(w.Context(), "y")
	w.must(err)
	by.listed = y.Data
	w.note("  reads %v", y.Data)
}

// pick returns the index of a result that the writer has read, perhaps long ago, and that nobody has touched since.
func (w *world) pick(by *writer) (index int, found bool) {
	if by.listed == nil {
		w.read(by)
	}
	if len(by.listed) == 0 {
		return 0, false
	}
	index = w.rng.IntN(len(by.listed))
	return index, w.fates[by.listed[index]] == kept
}

func (w *world) correct(by *writer) {
	if index, found := w.pick(by); found {
		w.last++
		err := by.CorrectOutputs(index, w.row(w.last))
		w.settle(by, err, map[float64]fate{by.listed[index]: dropped, w.last: kept})
		by.listed = nil
	}
}

func (w *world) remove(by *writer) {
	if index, found := w.pick(by); found {
		w.settle(by, by.Remove(index), map[float64]fate{by.listed[index]: dropped})
		by.listed = nil
	}
}

func (w *world) configure(by *writer) {
	w.settle(by, by.Configure(Options{"budget": 1000 + w.rng.IntN(9)}), nil)
}

func (w *world) save(by *writer) {
	err := by.Save(w.path)
	w.note("  saves: %v", err)
	w.must(err)
	w.wrote(by)
}

func (w *world) join(*writer) {
	options := Options{"threads": 1}
	shares := w.rng.IntN(3) > 0
	if !shares {
		options["autosave"] = nil
	}
	if w.rng.IntN(2) == 0 {
		options["recover"] = true
	}
	s, err := Load(w.path, options)
	w.note("  writer %d joins with %v: %v", len(w.writers), options, err)
	if err == nil {
		w.writers = append(w.writers, &writer{Study: s, shares: shares, knows: maps.Clone(w.inFile)})
	}
}

// leave ends a process. Only one that does not autosave is expected to save first.
func (w *world) leave(by *writer) {
	if len(w.writers) == 1 {
		return
	}
	if !by.shares {
		w.save(by)
	}
	w.note("  leaves")
	w.writers = slices.DeleteFunc(w.writers, func(each *writer) bool { return each == by })
	w.excuse()
}

// excuse gives up on what neither the file nor any process surely knows.
func (w *world) excuse() {
	for y, wanted := range w.fates {
		knows := func(known map[float64]fate) bool {
			own, found := known[y]
			return found && own == wanted
		}
		if !knows(w.inFile) && !slices.ContainsFunc(w.writers, func(each *writer) bool { return knows(each.knows) }) {
			w.fates[y] = excused
		}
	}
}

func (w *world) backUp(by *writer) {
	path := w.path
	if w.rng.IntN(3) == 0 {
		path += fmt.Sprint(len(w.backups))
		w.must(by.Save(path))
	}
	if data, err := os.ReadFile(path); err == nil {
		w.note("  backup %d is of %s", len(w.backups), filepath.Base(path))
		w.backups = append(w.backups, data)
	}
}

func (w *world) strike(by *writer) {
	data, err := os.ReadFile(w.path)
	if err != nil || len(data) == 0 {
		return
	}
	w.tally.faults++
	at := w.rng.IntN(len(data))
	switch kind := w.rng.IntN(6); {
	case kind == 0:
		w.note("  a writer is killed halfway through an entry")
		w.must(os.WriteFile(w.path, append(data, "\x00PALC\x07\x00\x00"[:1+at%8]...), 0o666))
		return
	case kind == 1:
		w.note("  the disk is full for one result")
		w.must(os.Chmod(w.path, 0o444))
		w.observe(by)
		w.must(os.Chmod(w.path, 0o666))
		return
	case kind == 2:
		w.note("  the file is cut to %d of %d bytes", at, len(data))
		w.must(os.WriteFile(w.path, data[:at], 0o666))
	case kind == 3:
		data[at] ^= 1 << w.rng.IntN(8)
		w.note("  a bit is flipped in the middle of %q", data[max(at-20, 0):min(at+21, len(data))])
		w.must(os.WriteFile(w.path, data, 0o666))
	case kind == 4 && len(w.backups) > 0:
		w.note("  backup %d is restored", at%len(w.backups))
		w.must(os.WriteFile(w.path, w.backups[at%len(w.backups)], 0o666))
	default:
		w.note("  the file is deleted")
		w.must(os.Remove(w.path))
	}
	w.inFile = map[float64]fate{}
	w.excuse()
}
