package answer_test

import (
	"math"
	"testing"

	"libpalc/internal/study/answer"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/settings"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

func TestAnswersForAPlane(t *testing.T) {
	s := studykit.Square(t, settings.Options{"goal": "maximize", "limits": []float64{math.Inf(-1), 2.5}})
	studykit.Compute(t, s, studykit.Runs(20, func(x []float64) float64 { return x[0] + 2*x[1] }), func(j *engine.Job) {
		testkit.Close(t, "the best result", answer.Best(j.Team, j.View, nil).Mean[0], 2.5, 0.01)
		testkit.Close(t, "the risk", answer.Exceedance(j.Team, j.View, nil).Probability, 1.0/16, 0.002)
		indices := answer.Sensitivity(j.Team, j.View, 0)
		for input, want := range []float64{0.2, 0.8} {
			testkit.Close(t, "a first-order index", indices.First[input], want, 0.005)
			testkit.Close(t, "a total index", indices.Total[input], want, 0.005)
		}
	})
}
