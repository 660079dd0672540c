// Package work runs numerical code in parallel, cancellably, and without letting a panic escape.
package work

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Team lends a bounded number of threads to one call.
type Team struct {
	ctx     context.Context
	helpers chan struct{}
}

// Panic is a recovered panic: a bug in this library.
type Panic struct {
	Value any
	Stack []byte
}

func (p *Panic) Error() string { return fmt.Sprintf("internal error: %v\n%s", p.Value, p.Stack) }

// abort unwinds to Run, so that numerical code needs no error results for cancellation.
type abort struct{ err error }

// Run calls job on this goroutine. Cancellation, Abort and panics in any of its loops become the error.
func Run(ctx context.Context, threads int, job func(*Team)) error {
	threads, err := affordable(threads)
	if err != nil {
		return err
	}
	team := &Team{ctx: ctx, helpers: make(chan struct{}, max(threads-1, 0))}
	return Catch(func() { job(team) })
}

// Abort ends the enclosing Run with err.
func Abort(err error) { panic(abort{err}) }

// Must ends the enclosing Run if there is an error.
func Must(err error) {
	if err != nil {
		Abort(err)
	}
}

// Check ends the enclosing Run if it was cancelled.
func (p *Team) Check() {
	if err := p.ctx.Err(); err != nil {
		Abort(err)
	}
}

// For calls body(i) for i in [0, n), on as many threads as are free. Loops may nest.
func (p *Team) For(n int, body func(i int)) {
	var (
		next    atomic.Int64
		failure atomic.Pointer[error]
		running sync.WaitGroup
	)
	step := func() bool {
		i := int(next.Add(1)) - 1
		if i >= n || failure.Load() != nil {
			return false
		}
		if err := Catch(func() { p.Check(); body(i) }); err != nil {
			failure.CompareAndSwap(nil, &err)
		}
		return true
	}
	for more := true; more; more = step() {
		for spare := n - int(next.Load()) - 1; spare > 0 && p.hire(); spare-- {
			running.Go(func() {
				defer func() { <-p.helpers }()
				for step() {
				}
			})
		}
	}
	running.Wait()
	if err := failure.Load(); err != nil {
		Abort(*err)
	}
}

// Tiles calls body on consecutive ranges of [0, n). They depend on size alone, never on the thread count.
func (p *Team) Tiles(n, size int, body func(lo, hi int)) {
	p.For((n+size-1)/size, func(t int) { body(t*size, min((t+1)*size, n)) })
}

func (p *Team) hire() bool {
	select {
	case p.helpers <- struct{}{}:
		return true
	default:
		return false
	}
}

// Catch calls job, and returns its Abort or its panic as an error.
func Catch(job func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abort:
			err = r.err
		default:
			err = &Panic{Value: r, Stack: debug.Stack()}
		}
	}()
	job()
	return nil
}
