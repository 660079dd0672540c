package core

import (
	"context"
	"crypto/rand"
	"maps"
	"os"
	"sync"

	"libpalc/internal/base/linalg"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/store"
	"libpalc/internal/study/studyfile"
)

// Study is one campaign: its options, its runs and the surrogate fitted to them.
type Study struct {
	// mu guards all but the engine. It is never held during a fit or a callback, so a result is taken at once.
	mu    sync.Mutex
	state state
	// store is nil, or the autosaved file, which other processes may write too.
	store *store.Store
	// files holds each file as this study last read or wrote it. Save need not read one that is still so.
	files    map[string]os.FileInfo
	listed   listing
	history  ledger.History
	warnings warnings

	engine *engine.Engine
}

// state is a snapshot of a study. No part changes in place.
type state = studyfile.Study

// New returns a study of the box between lower and upper.
func New(lower, upper []float64, options Options) (*Study, error) {
	s, err := settings.New(lower, upper, options.internal())
	if err != nil {
		return nil, err
	}
	if err := checkDomain(s); err != nil {
		return nil, err
	}
	return open(state{Settings: s, ID: rand.Text()}, nil, "")
}

// checkDomain returns an error if no point meets the constraints. It may call the user's function, so no lock may be
// held.
func checkDomain(c *settings.Settings) error {
	if !c.Constrained() {
		return nil
	}
	linalg.Start()
	snapshot := func() (*settings.Settings, ledger.Ledger) { return c, ledger.Ledger{} }
	return engine.New().Run(context.Background(), snapshot, (*engine.Job).CheckDomain)
}

// open returns a study. own is the store of ownFile, which it was loaded from, or nil.
func open(st state, own *store.Store, ownFile string) (s *Study, err error) {
	linalg.Start()
	s = &Study{files: map[string]os.FileInfo{}, engine: engine.New()}
	if s.state, s.store, err = startAutosave(st, own, ownFile); err != nil {
		return nil, err
	}
	return s, nil
}

// Configure changes options. All may change but names, kinds, outputs, fields, derived, log_inputs, log_output,
// candidates and seed.
// "lower" and "upper" move the bounds, and "add_candidates" adds to the pool.
func (s *Study) Configure(changes Options) error {
	for _, name := range []string{"lower", "upper", "inequalities", "equalities", "feasible"} {
		if changes[name] == nil {
			continue
		}
		next, err := reconfigured(s.snapshot(), changes)
		if err == nil {
			err = checkDomain(next.Settings)
		}
		if err != nil {
			return err
		}
		break
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	edit := func(st state) (state, error) {
		st, err := reconfigured(st, changes)
		if changes["partition"] != nil || changes["feasible"] != nil { // one function may have replaced another
			st.ForgetError()
		}
		return st, err
	}
	s.warnings.begin()
	if _, moved := changes["autosave"]; !moved {
		return s.apply(false, false, edit)
	}
	s.refresh()
	next, err := edit(s.state)
	if err != nil {
		return err
	}
	next, own, err := startAutosave(next, s.store, s.state.Autosave)
	if err != nil {
		return err
	}
	if own != nil && own == s.store {
		changes = maps.Clone(changes)
		delete(changes, "autosave")
		return s.apply(false, false, edit)
	}
	s.state, s.store = next, own
	return nil
}

func reconfigured(st state, changes Options) (state, error) {
	next, err := st.With(changes.internal())
	if err != nil {
		return state{}, err
	}
	if had := st.Pool.Rows; next.Pool.Rows > had {
		st.Adopt(next.Space, next.Pool, had)
	}
	if changes["budget"] != nil {
		st.Ledger.Budget.Runs = 0
	}
	return withSettings(st, next), nil
}

// withSettings returns a study with other settings, and without the measures that those outdate.
func withSettings(st state, next *settings.Settings) state {
	if st.Settings.Goal.Optimising() {
		st.Maximized = st.Settings.Goal == settings.Maximize
	}
	if !next.SameMeasure(st.Settings) {
		st.Curve = nil
	} else if !next.SameError(st.Settings) {
		st.ForgetError()
	}
	if !next.SameSaved(st.Settings) {
		st.Configured++
	}
	st.Settings = next
	return st
}

// take makes the study another, with the same inputs and outputs.
func (s *Study) take(st state, own *store.Store, warnings []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	st.Edits = s.state.Edits + 1
	s.state, s.store, s.listed = st, own, nil
	s.warnings.unreported = append(s.warnings.unreported, warnings...)
}

// settings returns the study's without a look at its file. What they say of points and results never changes.
func (s *Study) settings() *settings.Settings {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.state.Settings
}

// snapshot returns the study, with what other processes have added to its file.
func (s *Study) snapshot() state {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refresh()
	return s.state
}

// listedSnapshot is snapshot for an answer that lists the observed runs, from which the user may take an index.
func (s *Study) listedSnapshot() state {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refresh()
	s.listed = nil
	return s.state
}

func (s *Study) refresh() {
	if s.store != nil {
		s.follow(s.store.Refresh(s.state))
		s.warnings.unreported = append(s.warnings.unreported, s.store.Warnings()...)
	}
}

// follow takes what other writers have done.
func (s *Study) follow(next state) {
	s.listed.follow(s.state.Observed, next.Observed)
	s.state = next
}

// apply makes an edit and autosaves it, as Store.Change does. mu must be held.
func (s *Study) apply(whole, keep bool, edit store.Edit) error {
	if s.store == nil {
		next, err := edit(s.state)
		if err == nil {
			s.state = next
		}
		return err
	}
	next, err := s.store.Change(s.state, whole, keep, func(latest state) (state, error) {
		s.follow(latest)
		return edit(latest)
	})
	s.state = next
	if err != nil { // a binding that raises an error does not ask for warnings
		s.warnings.unreported = append(s.warnings.unreported, s.store.Warnings()...)
	}
	s.warnings.add(s.store.Warnings()...)
	return err
}

// change applies edit to a copy of the ledger, and adopts the copy if that succeeds.
// If the autosave then fails, the change is undone, unless it is to be kept.
func (s *Study) change(keep bool, edit func(*settings.Settings, *ledger.Ledger) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.edit(keep, edit)
}

// edit is change while mu is held.
func (s *Study) edit(keep bool, edit func(*settings.Settings, *ledger.Ledger) error) error {
	s.warnings.begin()
	return s.apply(false, keep, func(before state) (state, error) {
		st := before
		st.Ledger = before.Clone()
		if err := edit(st.Settings, &st.Ledger); err != nil {
			return st, err
		}
		st.Seal(&before.Ledger)
		return st, st.CheckSize()
	})
}

// processes tells of those that share the study's file. mu must be held.
func (s *Study) processes() plan.Processes {
	if s.store == nil {
		return plan.Processes{Working: func(int) bool { return false }}
	}
	return plan.Processes{Own: s.store.Owner(), Working: s.store.Working}
}

// compute runs body on a snapshot when it is this call's turn. What the job has learnt is saved with the next change.
func (s *Study) compute(ctx context.Context, body func(*engine.Job)) error {
	return s.computeOn(ctx, s.snapshot, body)
}

func (s *Study) computeOn(ctx context.Context, snapshot func() state, body func(*engine.Job)) error {
	parts := func() (*settings.Settings, ledger.Ledger) {
		st := snapshot()
		return st.Settings, st.Ledger
	}
	return s.engine.Run(ctx, parts, func(j *engine.Job) {
		body(j)
		s.mu.Lock()
		defer s.mu.Unlock()
		j.Publish(s.state.Settings, &s.state.Ledger)
	})
}
