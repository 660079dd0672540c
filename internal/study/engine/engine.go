// Package engine computes on snapshots of a study, one call at a time, and keeps its fits between calls.
package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/partition"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Engine is where a study computes. One call uses it at a time.
type Engine struct {
	turn     chan struct{}
	callback atomic.Pointer[callback] // the call of a user's function now under way

	current  *Job
	fits     fits
	settings *settings.Settings // that the domains are of
	// whole has every level of a fidelity, and dearest only the last.
	whole, dearest *domain.Domain
	opening        plan.Opening
}

// Job is one call's use of the engine, on a snapshot of the study.
type Job struct {
	plan.View
	Team *work.Team

	engine    *Engine
	originals space.Originals // for the partition function
}

// New returns an engine that has fitted nothing.
func New() *Engine { return &Engine{turn: make(chan struct{}, 1)} }

// Run waits for its turn, takes a snapshot and calls body. Cancellation and work.Abort become the error.
func (e *Engine) Run(ctx context.Context, snapshot func() (*settings.Settings, ledger.Ledger), body func(*Job)) error {
	if err := e.await(ctx); err != nil {
		return err
	}
	defer func() {
		e.current = nil
		<-e.turn
	}()
	j := &Job{engine: e, originals: space.Originals{}}
	s, l := snapshot()
	if e.settings != s {
		e.settings, e.whole = s, e.newDomain(s)
		e.dearest = e.whole
		if s.Space.Fidelity() >= 0 {
			e.dearest = e.whole.Within(s.Space.Dearest())
		}
	}
	j.View = plan.View{
		Settings: s,
		Ledger:   &l,
		Domain:   e.dearest,
		Fit:      j.fit,
		Training: j.training,
		Derived:  j.derived,
		Record:   j.record,
		ToUnit:   j.toUnit,
	}
	e.current = j
	err := work.Run(ctx, j.Settings.Threads, func(team *work.Team) {
		j.Team = team
		body(j)
	})
	if errors.Is(err, partition.ErrTooManyRegions) {
		return fault.Argument("%w", err)
	}
	return err
}

func (e *Engine) await(ctx context.Context) error {
	const poll = 10 * time.Millisecond
	for ctx.Err() == nil {
		if c := e.callback.Load(); c != nil && c.blocks() {
			return fault.New(fault.ErrBusy, "the study is inside its partition function or its feasible function, so "+
				"it cannot suggest or predict")
		}
		select {
		case e.turn <- struct{}{}:
			return nil
		case <-time.After(poll):
		}
	}
	return ctx.Err()
}

// Publish puts the job's learning curve and the search's state into a study's ledger, unless that has moved on.
func (j *Job) Publish(s *settings.Settings, l *ledger.Ledger) {
	if s != j.Settings || l.Edits != j.Ledger.Edits {
		return
	}
	l.Curve = j.Ledger.Curve
	if f := &j.engine.fits; f.settings == s && f.edits == l.Edits {
		l.Search = f.encoded()
	}
}

// Suggest returns q runs: some that were waiting, and then fresh ones. fixed is nil, or as Space.Fixing takes it.
// If there is room, it adds spare fresh ones, which can stand in for any that another writer takes first.
func (j *Job) Suggest(q, spare int, fixed []float64) (retried, fresh []ledger.Run) {
	s, l, allowed := j.Settings, j.Ledger, j.Whole().Holding(fixed)
	work.Must(plan.CheckRoom(s, l, q))
	if j.Measure(false) {
		work.Abort(fault.New(fault.ErrStopped, "the %s is %s, which meets the tolerance of %v; lower it to go on",
			s.Option("metric"), strings.Trim(fmt.Sprint(l.Curve[len(l.Curve)-1][1:]), "[]"), s.Option("tolerance")))
	}
	retried = j.Due(allowed)
	retried = retried[:min(q, len(retried))]
	if len(retried) == q || !math.IsInf(allowed.Count(), 1) || s.PoolIsRestricted() ||
		plan.CheckRoom(s, l, q+spare) != nil {
		spare = 0
	}
	fresh = plan.Next(j.Team, j.View, allowed, &j.engine.opening, q+spare-len(retried))
	j.Team.Check()
	return retried, fresh
}

// HasRoom reports whether a run loop may hand out q more points.
func (j *Job) HasRoom(q int) bool {
	remaining, _ := plan.Remaining(j.Settings, j.Ledger)
	return remaining >= q
}

// Whole returns the domain with every level of a fidelity.
func (j *Job) Whole() *domain.Domain { return j.engine.whole }

// Due returns the waiting runs that lie in a domain.
func (j *Job) Due(allowed *domain.Domain) []ledger.Run {
	return linalg.Pick(j.Ledger.Waiting, array.Where(allowed.Allows(j.Points(j.Ledger.Waiting))))
}

// CheckDomain ends the job if no point, or no row of the pool, meets the constraints.
func (j *Job) CheckDomain() {
	if j.Settings.Pool.Rows == 0 {
		j.Domain.Check(j.Team)
	} else if !slices.Contains(j.Whole().Allows(j.Settings.Pool), true) {
		work.Abort(fault.Argument("no row of candidates meets the constraints"))
	}
}
