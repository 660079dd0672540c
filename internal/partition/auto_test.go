package partition_test

import (
	"math/rand/v2"
	"testing"

	"libpalc/internal/codec"
	"libpalc/internal/kernel"
	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
	"libpalc/internal/partition"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
	"libpalc/internal/work"
)

func TestSearchFindsAJumpAndItsStateRestoresIt(t *testing.T) {
	testkit.Once(t, func(pool *work.Pool, rng *rand.Rand) {
		data, options := studykit.Data(rng, 40, 2, studykit.Step), partition.Settings{Families: []kernel.Family{kernel.Matern52}}
		found, read := partition.Search(pool, data, options, nil), new(partition.Auto)
		testkit.Must(t, codec.Read(codec.Write(found.Transfer), read.Transfer))
		read.Restore(pool, data, options)
		x := linalg.FromRows([][]float64{{0.35, 0.5}, {0.65, 0.5}}, 2)
		mean, _ := mixture.Mean(pool, found.Model(pool, data), x)
		again, _ := mixture.Mean(pool, read.Model(pool, data), x)
		testkit.Equal(t, "the restored means", again, mean)
		for i := range mean {
			testkit.Close(t, "a mean", mean[i], studykit.Step(x.Row(i)), 0.03)
		}
	})
}
