package engine

import (
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/transform"
	"libpalc/internal/study/plan"
)

// addBounds adds the runs that gave only a part of a derived output's field, if that part already goes beyond what the
// whole runs predict. The peak of a history that stopped is at least what it had reached. A bound that the prediction
// meets says little, and as a result it would be too low.
func (j *Job) addBounds(output int, t *plan.Training, f *outputFit) {
	sign := j.Settings.Outputs[output].Summary.Sign()
	seen := j.record().Seen.Column(output)
	partial := slices.DeleteFunc(linalg.Indices(len(seen)), func(run int) bool {
		return math.IsNaN(seen[run]) || (t.Log && seen[run] <= 0)
	})
	whole := j.Dear(t.Observed)
	if len(partial) == 0 || len(whole) == 0 {
		return
	}
	whole = whole[:ensemble.Anchor(len(whole))]
	points := func(runs []int) linalg.Matrix { return j.record().X.Take(runs) }
	key := fmt.Sprint(linalg.Pick(t.Observed, whole))
	if f.plainOf != key {
		f.plain = f.fitter.Settings.Plain(j.Team, points(linalg.Pick(t.Observed, whole)), t.Take(whole))
		f.plainOf = key
	}
	bounds := transform.Numbers(linalg.Pick(seen, partial), nil)
	if t.Log {
		bounds = bounds.Logarithm()
	}
	for i, predicted := range f.plain.Mean(j.Team, points(partial)) {
		if sign*bounds.Y[i][0] <= sign*predicted {
			continue
		}
		place, _ := slices.BinarySearch(t.Observed, partial[i])
		t.Observed = slices.Insert(t.Observed, place, partial[i])
		t.Y = slices.Insert(t.Y, place, bounds.Y[i])
		t.Noise = slices.Insert(t.Noise, place, nil)
	}
}
