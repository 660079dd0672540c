package linalg

import (
	"math/rand/v2"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/work"
	"libpalc/internal/testkit"
)

func random(rng *rand.Rand, rows, cols int) Matrix {
	m := New(rows, cols)
	for i := range m.Data {
		m.Data[i] = rng.NormFloat64()
	}
	return m
}

func TestFactorSolveAndInverse(t *testing.T) {
	Start()
	testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
		for _, n := range []int{1, 2, 3, 4, 5, 7, 8, 9, 13, 49, 64, 65, 255, 257, 410} {
			root, a, l := random(rng, n, n+20), New(n, n), Borrow(n, n)
			a.AddProduct(1, root, root)
			l.Copy(a)
			if !Cholesky(team, l) {
				t.Fatalf("order %d: not positive definite", n)
			}
			b, solved := random(rng, 19, n), New(19, n)
			solved.Copy(b)
			SolveRows(team, l, solved)
			for i := range n {
				for j := range i + 1 {
					testkit.Close(t, "LLᵀ", floats.Dot(l.Row(i)[:j+1], l.Row(j)[:j+1]), a.Row(i)[j], 1e-11)
				}
				for k := range b.Rows {
					testkit.Close(t, "L·L⁻¹b", floats.Dot(l.Row(i)[:i+1], solved.Row(k)[:i+1]), b.Row(k)[i], 1e-11)
				}
			}
			Invert(team, l)
			for i, value := range a.Apply(l.Apply(b.Row(0))) {
				testkit.Close(t, "A·A⁻¹b", value, b.Row(0)[i], 1e-10)
			}
		}
	})
}

func TestIndefiniteMatrixIsRefused(t *testing.T) {
	testkit.Run(t, func(team *work.Team, _ *rand.Rand) {
		a := Borrow(2, 2)
		a.Copy(Wrap([]float64{1, 2, 2, 1}, 2, 2))
		if Cholesky(team, a) {
			t.Error("factored")
		}
	})
}

// Without the lock in openblas.c, threads share OpenBLAS's buffers, and some of these products are wrong.
func TestConcurrentProductsAreRight(t *testing.T) {
	Start()
	var running sync.WaitGroup
	for thread := range 8 {
		running.Go(func() {
			a, want, got := random(testkit.Random(2, uint64(thread)), 12, 12), New(12, 12), New(12, 12)
			want.AddProduct(1, a, a)
			for range 100_000 {
				clear(got.Data)
				if got.AddProduct(1, a, a); !floats.Equal(got.Data, want.Data) {
					t.Error("a product changed")
					return
				}
			}
		})
	}
	running.Wait()
}
