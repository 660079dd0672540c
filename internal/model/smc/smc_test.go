package smc_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/smc"
	"libpalc/internal/testkit"
)

func TestTwoNarrowModesAreBothSampled(t *testing.T) {
	const width = 0.01
	z := smc.Sample(testkit.Random(1, 2), 2, func(z linalg.Matrix) (logs []float64) {
		for i := range z.Rows {
			logs = append(logs, -math.Pow((math.Abs(z.Row(i)[0])-1)/width, 2)/2)
		}
		return logs
	})
	var signs, sizes, free []float64
	for i := range z.Rows {
		signs, sizes = append(signs, math.Copysign(1, z.Row(i)[0])), append(sizes, math.Abs(z.Row(i)[0]))
		free = append(free, z.Row(i)[1])
	}
	testkit.Close(t, "the balance of the modes", stat.Mean(signs, nil), 0, 0.15)
	testkit.Close(t, "a mode's width", stat.StdDev(sizes, nil)/width, 1, 0.1)
	testkit.Close(t, "the deviation of the free value", stat.StdDev(free, nil), 1, 0.1)
}
