package inverse

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/testkit"
)

func randomAffine(rng *rand.Rand, rows, cols int) affine {
	return affine{design.Normal(rng, 1, rows).Data, design.Normal(rng, rows, cols)}
}

func TestNoNearbyStepBeatsTheSolution(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		for _, largest := range []int{0, 12} {
			l := linear{randomAffine(rng, 4, 3), randomAffine(rng, largest, 3), randomAffine(rng, 5, 3).times(3)}
			step, cost := l.solve(team, 0)
			for range 500 {
				other := design.Normal(rng, 1, 3).Data
				floats.AddScaledTo(other, step, math.Pow(1e-3, rng.Float64()), other)
				if l.cost(other) < cost*(1-1e-5) {
					t.Fatalf("the cost is %v, but %v at %v", cost, l.cost(other), other)
				}
			}
		}
	})
}

func TestCompressingKeepsTheLength(t *testing.T) {
	rng := testkit.Random(1, 2)
	f, step := randomAffine(rng, 50, 3), design.Normal(rng, 1, 3).Data
	testkit.Equal(t, "the rows", f.compressed().slopes.Rows, 4)
	testkit.Close(t, "the length", floats.Norm(f.compressed().at(step), 2), floats.Norm(f.at(step), 2), 1e-12)
}

func TestTheFactorAgreesWithADenseCovariance(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		s := &source{variances: []float64{1, 2, 3, 4}}
		s.Noise = s.variances
		l := likelihood{measurement: measurement{sources: []*source{s}, discrepancySlot: -1}}
		errors := covariance{linalg.Filled(4, 0.5), design.Normal(rng, 2, 4)}
		dense := mat.NewDense(4, 4, errors.patterns.Transposed().Gram().Data)
		for v, variance := range s.variances {
			dense.Set(v, v, dense.At(v, v)+variance+0.5)
		}
		var solved mat.VecDense
		residuals := design.Normal(rng, 1, 4).Data
		testkit.Must(t, solved.SolveVec(dense, mat.NewVecDense(4, residuals)))
		f, want := l.factorise(team, nil, errors), floats.Dot(residuals, solved.RawVector().Data)
		testkit.Close(t, "the log determinant", f.logDeterminant, math.Log(mat.Det(dense)), 1e-12)
		testkit.Close(t, "the distance", f.distance(residuals), want, 1e-12)
	})
}

func TestMergedReadingsKeepTheirSumOfSquares(t *testing.T) {
	s := source{scatter: make([]float64, 1), freedom: make([]float64, 1)}
	s.merge(0, []float64{1, 2, 6}, []float64{1, 4, 0.25})
	const at = 2.5
	want := (1-at)*(1-at) + (2-at)*(2-at)/4 + (6-at)*(6-at)/0.25
	testkit.Close(t, "the sum", s.scatter[0]+(s.means[0]-at)*(s.means[0]-at)/s.variances[0], want, 1e-12)
	testkit.Equal(t, "the freedom", s.freedom[0], 2)
}

func TestOnlyAClearProportionCounts(t *testing.T) {
	moves := []float64{1, -2, 3, 0.5, -1, 2}
	testkit.Close(t, "a softer part's", proportion(moves, floats.ScaleTo(make([]float64, 6), 0.15, moves)), 0.15, 1e-12)
	testkit.Close(t, "that of a constant offset", proportion(moves, linalg.Filled(6, 0.3)), 0, 0)
}
