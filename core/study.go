package core

import (
	"context"
	"sync"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// Study is one campaign: its options, its runs and the surrogate fitted to them.
type Study struct {
	// mu guards state. It is never held during a fit or a callback, so a result is taken at once.
	mu    sync.Mutex
	state state

	engine *engine.Engine
}

// state is a snapshot of a study. Neither part changes in place.
type state struct {
	settings *settings.Settings
	ledger   ledger.Ledger
}

// New returns a study of the box between lower and upper.
func New(lower, upper []float64, options Options) (*Study, error) {
	s, err := settings.New(lower, upper, options.internal())
	if err != nil {
		return nil, err
	}
	if err := checkDomain(s); err != nil {
		return nil, err
	}
	return open(state{settings: s}, "")
}

// checkDomain returns an error if no point meets the constraints. It may call the user's function, so no lock may be held.
func checkDomain(c *settings.Settings) error {
	if !c.Constrained() {
		return nil
	}
	linalg.Start()
	snapshot := func() (*settings.Settings, ledger.Ledger) { return c, ledger.Ledger{} }
	return engine.New().Run(context.Background(), snapshot, (*engine.Job).CheckDomain)
}

func open(st state, ownFile string) (*Study, error) {
	linalg.Start()
	if err := st.startAutosave(ownFile); err != nil {
		return nil, err
	}
	return &Study{state: st, engine: engine.New()}, nil
}

// Configure changes options. All may change but names, kinds, outputs, log_inputs, log_output, candidates and seed.
// "lower" and "upper" move the bounds, and "add_candidates" adds to the pool.
func (s *Study) Configure(changes Options) error {
	for _, name := range []string{"lower", "upper", "inequalities", "equalities", "feasible"} {
		if changes[name] == nil {
			continue
		}
		next, err := s.snapshot().reconfigured(changes)
		if err == nil {
			err = checkDomain(next.settings)
		}
		if err != nil {
			return err
		}
		break
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	next, err := s.state.reconfigured(changes)
	if err != nil {
		return err
	}
	if changes["partition"] != nil || changes["feasible"] != nil { // one function may have replaced another
		next.ledger.ForgetError()
	}
	ownFile := s.state.settings.Autosave
	if err := next.startAutosave(ownFile); err != nil {
		return err
	}
	if sameFile(next.settings.Autosave, ownFile) {
		if err := next.autosave(); err != nil {
			return err
		}
	}
	s.state = next
	return nil
}

func (st state) reconfigured(changes Options) (state, error) {
	next, err := st.settings.With(changes.internal())
	if err != nil {
		return state{}, err
	}
	if st.settings.Goal.Optimising() {
		st.ledger.Maximized = st.settings.Goal == settings.Maximize
	}
	if !next.SameMeasure(st.settings) {
		st.ledger.Curve = nil
	} else if !next.SameError(st.settings) {
		st.ledger.ForgetError()
	}
	if had := st.settings.Pool.Rows; next.Pool.Rows > had {
		st.ledger = st.ledger.Clone()
		st.ledger.Adopt(next.Space, next.Pool, had)
	}
	if changes["budget"] != nil {
		st.ledger.LoopBudget = 0
	}
	return state{settings: next, ledger: st.ledger}, nil
}

func (s *Study) snapshot() state {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.state
}

// change applies edit to a copy of the ledger, and adopts the copy if that succeeds.
// If the autosave then fails, a change that holds results is adopted all the same.
func (s *Study) change(holdsResults bool, edit func(*settings.Settings, *ledger.Ledger) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := state{settings: s.state.settings, ledger: s.state.ledger.Clone()}
	if err := edit(next.settings, &next.ledger); err != nil {
		return err
	}
	if err := next.ledger.CheckSize(); err != nil {
		return err
	}
	err := next.autosave()
	if err != nil && !holdsResults {
		return err
	}
	s.state = next
	if err != nil {
		return fault.New(ErrNotSaved, "the study has taken this, so do not repeat it, but the autosave failed: %v", err)
	}
	return nil
}

// compute runs body on a snapshot when it is this call's turn. What the job has learnt is saved with the next change.
func (s *Study) compute(ctx context.Context, body func(*engine.Job)) error {
	snapshot := func() (*settings.Settings, ledger.Ledger) {
		st := s.snapshot()
		return st.settings, st.ledger
	}
	return s.engine.Run(ctx, snapshot, func(j *engine.Job) {
		body(j)
		s.mu.Lock()
		defer s.mu.Unlock()
		j.Publish(s.state.settings, &s.state.ledger)
	})
}
