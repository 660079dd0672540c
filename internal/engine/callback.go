package engine

import (
	"math"
	"runtime"
	"syscall"
	"time"

	"libpalc/internal/array"
	"libpalc/internal/fault"
	"libpalc/internal/linalg"
	"libpalc/internal/settings"
	"libpalc/internal/work"
)

type callback struct {
	thread int
	began  time.Time
}

// blocks reports whether a call on this thread must not wait for the user's function: it comes from inside it,
// or the function has run so long that it may be waiting for this thread in turn.
func (c *callback) blocks() bool {
	const patience = 5 * time.Second
	return c.thread == syscall.Gettid() || time.Since(c.began) > patience
}

// call runs a function of the user's on this goroutine, and returns its value for each row of x.
func (j *Job) call(name string, function settings.PointFunc, x array.Array) []float64 {
	values := linalg.Filled(x.Rows, math.NaN())
	j.Pool.Check()
	runtime.LockOSThread() // so that the thread tells a call from inside the function
	defer runtime.UnlockOSThread()
	j.engine.callback.Store(&callback{thread: syscall.Gettid(), began: time.Now()})
	defer j.engine.callback.Store(nil)
	if err := function(x, values); err != nil {
		work.Abort(fault.New(fault.ErrCallback, "%s: %w", name, err))
	}
	return values
}

type coordinate struct {
	input int
	unit  float64
}

// ToUnit maps the user's points to the model's.
func (j *Job) ToUnit(x array.Array) linalg.Matrix {
	s := j.Settings.Space
	u := s.ToUnit(x)
	if j.Settings.Partition == settings.ByFunction {
		for k, value := range x.Data {
			if input := k % x.Cols; s[input].FromUnit(u.Data[k]) != value {
				j.originals[coordinate{input, u.Data[k]}] = value
			}
		}
	}
	return u
}

// askUser is the labeller that calls the partition function, with the user's own coordinates to the bit.
func (e *Engine) askUser(_ *work.Pool, u linalg.Matrix) []int {
	if u.Rows == 0 {
		return nil
	}
	j := e.current
	x := j.Settings.Space.FromUnit(u)
	for i := range u.Rows {
		for input, value := range u.Row(i) {
			if original, ok := j.originals[coordinate{input, value}]; ok {
				x.Row(i)[input] = original
			}
		}
	}
	labels, err := array.WholeNumbers("partition", j.call("partition", j.Settings.Function, x))
	work.Must(err)
	return labels
}
