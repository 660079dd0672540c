package smc_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/smc"
	"libpalc/internal/testkit"
)

var effort = smc.Effort{Particles: 500, Snapshots: 4, MostMoves: 40}

func posterior(uniform []bool, log func(z []float64) float64) smc.Posterior {
	return smc.Posterior{Uniform: uniform, LogLikelihood: func(z linalg.Matrix) (logs []float64) {
		for i := range z.Rows {
			logs = append(logs, log(z.Row(i)))
		}
		return logs
	}}
}

func TestTwoNarrowModesGetTheirShares(t *testing.T) {
	const width = 0.01
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		z, effective := posterior(make([]bool, 2), func(z []float64) float64 {
			return -math.Pow((math.Abs(z[0]-0.25)-1)/width, 2) / 2
		}).Sample(team, rng, effort)
		var right, distances []float64
		for _, value := range z.Column(0) {
			right, distances = append(right, max(math.Copysign(1, value), 0)), append(distances, math.Abs(value-0.25))
		}
		testkit.Close(t, "the share of the mode at 1.25", stat.Mean(right, nil), 1/(1+math.Exp(0.5)), 0.05)
		testkit.Close(t, "a mode's width", stat.StdDev(distances, nil)/width, 1, 0.1)
		testkit.Close(t, "the deviation of the free value", stat.StdDev(z.Column(1), nil), 1, 0.1)
		testkit.Close(t, "the share that is effective", effective/2000, 0.7, 0.3)
	})
}

func TestAThinSlabOfACubeIsCentred(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		normals := design.Normal(rng, 8, 16)
		centre := normals.Apply(linalg.Filled(16, 0.5))
		z, _ := posterior(slices.Repeat([]bool{true}, 16), func(z []float64) float64 {
			return -math.Pow(floats.Distance(normals.Apply(z), centre, 2)/0.003, 2) / 2
		}).Sample(team, rng, effort)
		for j := range z.Cols {
			mean, sd := stat.MeanStdDev(z.Column(j), nil)
			testkit.Close(t, "a mean's distance from the centre, in deviations", (mean-0.5)/sd, 0, 0.2)
		}
	})
}

func TestDrawsThatCannotMixSaySo(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		_, effective := posterior(make([]bool, 6), func(z []float64) float64 {
			return -math.Pow((floats.Norm(z, 2)-1)/1e-7, 2)
		}).Sample(team, rng, smc.Effort{Particles: 200, Snapshots: 2, MostMoves: 4})
		testkit.Close(t, "the effective size on a thin shell", effective, 0, 20)
	})
}
