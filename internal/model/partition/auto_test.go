package partition_test

import (
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

func TestSearchFindsAJumpAndItsStateRestoresIt(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		data, options := studykit.Data(rng, 40, 2, studykit.Step),
			partition.Settings{Families: []kernel.Family{kernel.Matern52}}
		found, read := partition.Search(team, data, options, nil), new(partition.Auto)
		testkit.Must(t, codec.Read(codec.Write(found.Transfer), read.Transfer))
		read.Restore(team, data, options)
		x := linalg.FromRows([][]float64{{0.35, 0.5}, {0.65, 0.5}}, 2)
		mean, _ := mixture.Mean(team, found.Model(team, data), x)
		again, _ := mixture.Mean(team, read.Model(team, data), x)
		testkit.Equal(t, "the restored means", again, mean)
		for i := range mean {
			testkit.Close(t, "a mean", mean[i], studykit.Step(x.Row(i)), 0.03)
		}
	})
}
