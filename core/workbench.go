package core

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	"libpalc/internal/linalg"
	"libpalc/internal/partition"
	"libpalc/internal/surrogate"
	"libpalc/internal/work"
)

// workbench is where a study computes. One call uses it at a time.
type workbench struct {
	turn     chan struct{}
	callback atomic.Pointer[callback] // the call of the partition function now under way

	current    *job
	fitted     fitted
	remembered surrogate.Memory
	opening    opening
}

type callback struct {
	thread int
	began  time.Time
}

// patience is how long a call waits for a partition function on another thread, which may be waiting for it in turn.
const patience = 5 * time.Second

// job is one call's use of the workbench, on a snapshot of the study.
type job struct {
	state
	*workbench
	crew *work.Pool
	// originals undoes the rounding in a trip to the unit cube and back, for the partition function.
	originals map[coordinate]float64
}

type coordinate struct {
	input int
	unit  float64
}

// compute runs body when it is this call's turn.
func (s *Study) compute(ctx context.Context, body func(*job)) error {
	b := &s.bench
	if err := b.await(ctx); err != nil {
		return err
	}
	defer func() { b.current = nil; <-b.turn }()
	b.current = &job{state: s.snapshot(), workbench: b, originals: map[coordinate]float64{}}
	err := work.Run(ctx, b.current.threads(), func(crew *work.Pool) {
		b.current.crew = crew
		body(b.current)
	})
	if err == nil {
		s.mu.Lock()
		b.remember(&s.state)
		s.mu.Unlock()
	}
	if errors.Is(err, partition.ErrTooManyRegions) {
		return badArgument("%w", err)
	}
	return err
}

func (b *workbench) await(ctx context.Context) error {
	for ctx.Err() == nil {
		if c := b.callback.Load(); c != nil && (c.thread == syscall.Gettid() || time.Since(c.began) > patience) {
			return failure(ErrBusy, "the study is inside its partition function, so it cannot suggest or predict")
		}
		select {
		case b.turn <- struct{}{}:
			return nil
		case <-time.After(10 * time.Millisecond):
		}
	}
	return ctx.Err()
}

// unit maps points to the unit cube.
func (j *job) unit(x Array) linalg.Matrix {
	u := j.space.toUnit(x)
	if j.partition() == "function" {
		for k, value := range x.Data {
			if input := k % x.Cols; j.space[input].fromUnit(u.Data[k]) != value {
				j.originals[coordinate{input, u.Data[k]}] = value
			}
		}
	}
	return u
}

func (j *job) unitOf(runs []run) linalg.Matrix { return j.unit(points(runs, len(j.space))) }

// askUser is the labeller that calls the partition function, with the user's own coordinates to the bit.
func (b *workbench) askUser(crew *work.Pool, u linalg.Matrix) []int {
	if u.Rows == 0 {
		return nil
	}
	x, labels := b.current.space.fromUnit(u), linalg.Filled(u.Rows, nan)
	for i := range u.Rows {
		for input, value := range u.Row(i) {
			if original, ok := b.current.originals[coordinate{input, value}]; ok {
				x.row(i)[input] = original
			}
		}
	}
	crew.Check()
	runtime.LockOSThread() // so that the thread tells a call from inside the function
	defer runtime.UnlockOSThread()
	b.callback.Store(&callback{thread: syscall.Gettid(), began: time.Now()})
	defer b.callback.Store(nil)
	if err := b.current.options["partition"].(PartitionFunc)(x, labels); err != nil {
		must(failure(ErrCallback, "partition: %w", err))
	}
	must(checkLabels("partition", labels))
	return wholeNumbers(labels)
}

func wholeNumbers(values []float64) []int {
	converted := make([]int, len(values))
	for i, value := range values {
		converted[i] = int(value)
	}
	return converted
}

// remember puts the search's latest state where the next save finds it.
func (b *workbench) remember(st *state) {
	if memory := b.fitted.fitter.Memory; memory != b.remembered {
		st.memory, b.remembered = memory.Encode(), memory
	}
}
