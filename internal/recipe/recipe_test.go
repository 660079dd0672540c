package recipe_test

import (
	"math/rand/v2"
	"testing"

	"libpalc/internal/linalg"
	"libpalc/internal/recipe"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
	"libpalc/internal/work"
)

func TestClustersFollowAJump(t *testing.T) {
	testkit.Once(t, func(pool *work.Pool, rng *rand.Rand) {
		labeller := recipe.ByCluster(pool, rng, studykit.Data(rng, 80, 2, studykit.Step), 2)
		labels := labeller.Label(pool, linalg.FromRows([][]float64{{0.3, 0.1}, {0.3, 0.9}, {0.7, 0.1}, {0.7, 0.9}}, 2))
		testkit.Equal(t, "the labels", labels, []int{labels[0], labels[0], 1 - labels[0], 1 - labels[0]})
	})
}
