package work

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
)

func TestPanicInAnyGoroutineBecomesAnError(t *testing.T) {
	for culprit := range 2 {
		var arrived atomic.Int32
		err := Run(t.Context(), 2, func(p *Team) {
			p.For(2, func(i int) {
				for arrived.Add(1); arrived.Load() < 2; { // so that each index has its own goroutine
				}
				_ = make([]int, 1)[1-(i^culprit)]
			})
		})
		if _, ok := errors.AsType[*Panic](err); !ok {
			t.Errorf("index %d: got %v", culprit, err)
		}
	}
}

func TestConcurrentNestedLoopsVisitEachIndexOnce(t *testing.T) {
	var visits [30][100]int
	err := Run(t.Context(), 5, func(p *Team) {
		p.For(30, func(i int) {
			p.Tiles(100, 7, func(lo, hi int) {
				for j := lo; j < hi; j++ {
					visits[i][j]++
				}
			})
		})
	})
	for i := range visits {
		for j, count := range visits[i] {
			if err != nil || count != 1 {
				t.Fatalf("(%d, %d) was visited %d times, error %v", i, j, count, err)
			}
		}
	}
}

func TestCancellationEndsALoop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	steps := 0
	err := Run(ctx, 1, func(p *Team) { p.For(100, func(int) { steps++; cancel() }) })
	if !errors.Is(err, context.Canceled) || steps != 1 {
		t.Errorf("%d steps, error %v", steps, err)
	}
}
