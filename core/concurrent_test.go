package core

import (
	"errors"
	"math"
	"slices"
	"sync"
	"testing"

	"libpalc/internal/base/array"
)

func newSquare(t testing.TB, options Options) *Study {
	t.Helper()
	s, err := New([]float64{0, 0}, []float64{1, 1}, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func step(t testing.TB, s *Study) {
	x, err := s.Suggest(t.Context(), 1)
	if err == nil {
		err = s.Observe(x, []float64{math.Sin(4*x.Data[0]) + math.Floor(x.Data[0]+x.Data[1])})
	}
	if err != nil {
		t.Error(err)
	}
}

func observed(t testing.TB, s *Study) []float64 {
	x, err := s.Get(t.Context(), "x")
	if err != nil {
		t.Error(err)
	}
	return x.Data
}

func TestConcurrentStudiesMatchALoneOneForAnyThreadCount(t *testing.T) {
	campaign := func(threads int) []float64 {
		s := newSquare(t, Options{"seed": 3, "threads": threads})
		for range 17 {
			step(t, s)
		}
		return observed(t, s)
	}
	want := campaign(1)
	var running sync.WaitGroup
	for threads := 1; threads <= 4; threads++ {
		running.Go(func() {
			if !slices.Equal(campaign(threads), want) {
				t.Errorf("%d threads give other points", threads)
			}
		})
	}
	running.Wait()
}

func TestConcurrentCallsOnOneStudyUseEachRowOnce(t *testing.T) {
	pool := Array(array.New(24, 2))
	for i := range pool.Data {
		pool.Data[i] = math.Mod(float64(i*i)*0.137, 1)
	}
	s := newSquare(t, Options{"seed": 1, "candidates": pool, "autosave": t.TempDir() + "/study"})
	var running sync.WaitGroup
	for range 6 {
		running.Go(func() {
			for range 4 {
				step(t, s)
				_, predictErr := s.Predict(t.Context(), pool)
				_, curveErr := s.Get(t.Context(), "learning_curve")
				if err := errors.Join(predictErr, curveErr, s.Configure(Options{"threads": 2})); err != nil {
					t.Error(err)
				}
			}
		})
	}
	running.Wait()
	if !slices.Equal(slices.Sorted(slices.Values(observed(t, s))), slices.Sorted(slices.Values(pool.Data))) {
		t.Error("the runs are not the pool's rows")
	}
}

func TestConcurrentCallAwaitedByThePartitionFunctionGetsAnError(t *testing.T) {
	var s *Study
	var inner error
	x := Array{Rows: 1, Cols: 2, Data: []float64{0.5, 0.5}}
	s = newSquare(t, Options{"partition": func(_ Array, labels []float64) error {
		var other sync.WaitGroup
		other.Go(func() { _, inner = s.Mean(t.Context(), x) })
		other.Wait()
		clear(labels)
		return nil
	}})
	if _, err := s.Mean(t.Context(), x); err != nil || !errors.Is(inner, ErrBusy) {
		t.Errorf("outer error %v, inner error %v", err, inner)
	}
}

func TestPanicInThePartitionFunctionLeavesTheStudyUsable(t *testing.T) {
	s := newSquare(t, Options{"n_initial": 0, "variance": 1, "lengths": 1, "partition": func(Array, []float64) error {
		panic("no")
	}})
	if _, err := s.Suggest(t.Context(), 1); err == nil {
		t.Fatal("no error")
	}
	if err := s.Configure(Options{"partition": "none"}); err != nil {
		t.Fatal(err)
	}
	step(t, s)
}
