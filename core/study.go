package core

import (
	"os"
	"path/filepath"
	"reflect"
	"sync"

	"libpalc/internal/linalg"
)

// Study is one campaign: its options, its runs and the surrogate fitted to them.
type Study struct {
	// mu guards state. It is never held during a fit or a callback, so a result is taken at once.
	mu    sync.Mutex
	state state

	bench workbench
}

// state is a snapshot of a study. Neither part changes in place.
type state struct {
	*config
	ledger
}

// New returns a study of the box between lower and upper.
func New(lower, upper []float64, options Options) (*Study, error) {
	c, err := readConfig(lower, upper, options)
	if err != nil {
		return nil, err
	}
	return open(state{config: c}, "")
}

func readConfig(lower, upper []float64, options Options) (*config, error) {
	bounds, err := newSpace(lower, upper)
	if err != nil {
		return nil, err
	}
	if options, err = (Options{}).merged(options); err != nil {
		return nil, err
	}
	return newConfig(bounds, options)
}

func open(st state, ownFile string) (*Study, error) {
	linalg.Start()
	if err := st.startAutosave(ownFile); err != nil {
		return nil, err
	}
	return &Study{state: st, bench: workbench{turn: make(chan struct{}, 1)}}, nil
}

// startAutosave writes the first autosave, unless that would go to ownFile, which holds the study already.
// It refuses any other file that exists: a script run twice must not wipe out its first campaign.
func (st state) startAutosave(ownFile string) error {
	if !st.options.has("autosave") {
		return nil
	}
	path, err := filepath.Abs(st.text("autosave"))
	if err != nil {
		return failure(ErrFile, "autosave: %w", err)
	}
	st.options["autosave"] = path
	if sameFile(path, ownFile) {
		return nil
	}
	if info, err := os.Stat(path); err == nil && info.Size() > 0 {
		return failure(ErrFile, "autosave: %s exists; load it to go on with it, or remove it to start again", path)
	}
	return st.save(path)
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return (a == b && a != "") || (errA == nil && errB == nil && os.SameFile(first, second))
}

// Configure changes options. All may change but names, log_inputs, log_output, candidates and seed.
func (s *Study) Configure(changes Options) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	next, err := s.state.reconfigured(changes)
	if err != nil {
		return err
	}
	ownFile := s.state.text("autosave")
	if err := next.startAutosave(ownFile); err != nil {
		return err
	}
	if next.text("autosave") == ownFile || sameFile(next.text("autosave"), ownFile) {
		if err := next.autosave(); err != nil {
			return err
		}
	}
	s.state = next
	return nil
}

func (st state) reconfigured(changes Options) (state, error) {
	options, err := st.options.merged(changes)
	if err != nil {
		return state{}, err
	}
	for _, name := range permanent {
		if !reflect.DeepEqual(options[name], st.options[name]) {
			return state{}, badArgument("%s cannot change once a study is made", name)
		}
	}
	for _, name := range []string{"metric", "test_x", "test_y"} {
		if !reflect.DeepEqual(options[name], st.options[name]) {
			st.curve = nil // it measured something else
		}
	}
	if changes.has("budget") {
		st.goal = 0
	}
	st.config, err = newConfig(st.space, options)
	return st, err
}

func (s *Study) snapshot() state {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.state
}

// change applies edit to a copy of the ledger, and adopts the copy if that succeeds.
// If the autosave then fails, a change that holds results is adopted all the same.
func (s *Study) change(holdsResults bool, edit func(*state) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := state{config: s.state.config, ledger: s.state.ledger.clone()}
	if err := edit(&next); err != nil {
		return err
	}
	if err := next.checkSize(); err != nil {
		return err
	}
	err := next.autosave()
	if err != nil && !holdsResults {
		return err
	}
	s.state = next
	if err != nil {
		return failure(ErrNotSaved, "the study has taken this, so do not repeat it, but the autosave failed: %v", err)
	}
	return nil
}

func (st state) autosave() error {
	if path := st.text("autosave"); path != "" {
		return st.save(path)
	}
	return nil
}
