package engine

import (
	"math"
	"runtime"
	"time"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/system"
	"libpalc/internal/base/work"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/settings"
)

type callback struct {
	thread uint64
	began  time.Time
}

// blocks reports whether a call on this thread must not wait for the user's function: it comes from inside it,
// or the function has run so long that it may be waiting for this thread in turn.
func (c *callback) blocks() bool {
	const patience = 5 * time.Second
	return c.thread == system.Thread() || time.Since(c.began) > patience
}

// call runs a function of the user's on this goroutine, and returns its value for each row of x.
func (j *Job) call(name string, function settings.PointFunc, x array.Array) []float64 {
	values := linalg.Filled(x.Rows, math.NaN())
	j.Team.Check()
	runtime.LockOSThread() // so that the thread tells a call from inside the function
	defer runtime.UnlockOSThread()
	j.engine.callback.Store(&callback{thread: system.Thread(), began: time.Now()})
	defer j.engine.callback.Store(nil)
	if err := function(x, values); err != nil {
		work.Abort(fault.New(fault.ErrCallback, "%s: %w", name, err))
	}
	return values
}

// toUnit maps the user's points to the model's.
func (j *Job) toUnit(x array.Array) linalg.Matrix {
	if j.Settings.Partition == settings.ByFunction {
		return j.originals.ToUnit(j.Settings.Space, x)
	}
	return j.Settings.Space.ToUnit(x)
}

// askUser is the labeller that calls the partition function, with the user's own coordinates to the bit.
func (e *Engine) askUser(_ *work.Team, u linalg.Matrix) []int {
	if u.Rows == 0 {
		return nil
	}
	j := e.current
	x := j.originals.FromUnit(j.Settings.Space, u)
	labels, err := array.WholeNumbers("partition", j.call("partition", j.Settings.Function, x))
	work.Must(err)
	return labels
}

// newDomain returns the points that may be run.
func (e *Engine) newDomain(s *settings.Settings) *domain.Domain {
	constraints := domain.Constraints{Inequalities: s.Inequalities, Equalities: s.Equalities}
	if s.Feasible != nil {
		constraints.Function = func(x array.Array) []bool {
			feasible := make([]bool, x.Rows)
			for i, value := range e.current.call("feasible", s.Feasible, x) {
				feasible[i] = value == 1
				if value != 0 && value != 1 {
					work.Abort(fault.Argument("feasible: at %v the function gave %v, but it must give true or false",
						x.Row(i), value))
				}
			}
			return feasible
		}
	}
	return domain.New(s.Space, constraints, s.Seed)
}
