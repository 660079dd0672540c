package recipe_test

import (
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/recipe"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

func TestClustersFollowAJump(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		labeller := recipe.ByCluster(team, rng, studykit.Data(rng, 80, 2, studykit.Step), 2)
		labels := labeller.Label(team, linalg.FromRows([][]float64{{0.3, 0.1}, {0.3, 0.9}, {0.7, 0.1}, {0.7, 0.9}}, 2))
		testkit.Equal(t, "the labels", labels, []int{labels[0], labels[0], 1 - labels[0], 1 - labels[0]})
	})
}
