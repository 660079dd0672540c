package cut

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/testkit"
)

// directEvidence is the restricted likelihood of a stationary GP, by scalar arithmetic and gonum's own Cholesky.
func directEvidence(hyper gp.Hyper, data gp.Data) float64 {
	n := len(data.Y)
	noise := hyper.Noise(data).Constant
	k := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i {
			r2 := 0.0
			for input, u := range hyper.KernelParams() {
				r2 += math.Pow((data.X.Row(i)[input]-data.X.Row(j)[input])/kernel.LengthPrior(data.X.Cols).Value(u), 2)
			}
			value, _ := kernel.Correlation(hyper.Kernel.Family, r2)
			k.SetSym(i, j, value)
		}
		k.SetSym(i, i, 1+noise)
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(k) || factor.InverseTo(&inverse) != nil {
		return math.NaN()
	}
	y, one, m := mat.NewVecDense(n, data.Y), mat.NewVecDense(n, linalg.Filled(n, 1)), float64(n-1)/2
	precision := mat.Inner(one, &inverse, one)
	evidence := gp.EvidenceConstant(n) - factor.LogDet()/2 - math.Log(precision)/2
	if n > 1 {
		evidence -= m * math.Log(mat.Inner(y, &inverse, y)-math.Pow(mat.Inner(y, &inverse, one),
			2)/precision+data.LeastVariance*m)
	}
	return evidence
}

func TestEvidenceOfEveryPrefixEqualsADirectComputation(t *testing.T) {
	testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
		for _, n := range []int{5, 16, 31} {
			data := gp.Data{X: design.Uniform(rng, n, 3), Y: design.Uniform(rng, n, 1).Data, LeastVariance: 1e-8}
			grid, order := Grid(gp.Stationary(kernel.RBF, linalg.Filled(data.X.Cols, 0.5), -1, 1e-3)), rng.Perm(n)
			for i, got := range NewScanner(data, grid).Prefixes(order) {
				prefix, direct := data.Take(order[:i+1]), make([]float64, len(grid))
				for g, hyper := range grid {
					direct[g] = directEvidence(hyper, prefix)
				}
				testkit.Close(t, "a prefix's evidence", got, floats.LogSumExp(direct)-math.Log(float64(len(grid))),
					1e-7)
				testkit.Close(t, "a GP's evidence", gp.Condition(team, grid[0], nil, prefix).LogEvidence, direct[0],
					1e-6)
			}
		}
	})
}

func TestTiedValuesAreNeverCut(t *testing.T) {
	data := gp.Data{X: linalg.New(24, 1), Y: make([]float64, 24), LeastVariance: 1e-8}
	for i := range data.Y {
		data.X.Data[i], data.Y[i] = float64(i/8)/2, float64(i/12) // y steps inside the middle group
	}
	s := NewScanner(data, Grid(gp.Stationary(kernel.RBF, linalg.Filled(data.X.Cols, 0.5), 0, 0.1)))
	if threshold := s.best(Feature{Values: data.X.Data, Least: 1}).Threshold; threshold != 0.25 && threshold != 0.75 {
		t.Errorf("cut at %v", threshold)
	}
}
