package region

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
)

// Clarity returns, for each row of x, 1 if it surely lies in its region and 0 if it is on a boundary. Even if all the
// members agree, a boundary may lie anywhere between two runs that face each other across it.
func Clarity(x linalg.Matrix, labels []int, certainty []float64, runs linalg.Matrix, ofRuns []int) []float64 {
	clarity, pairs := make([]float64, x.Rows), facing(runs, ofRuns)
	for i, label := range labels {
		clarity[i] = 2*certainty[i] - 1
		for _, pair := range pairs {
			if ofRuns[pair[0]] != label {
				continue
			}
			inside, outside := runs.Row(pair[0]), runs.Row(pair[1])
			gap := floats.Distance(inside, outside, 2)
			nearer := floats.Distance(x.Row(i), outside, 2) - min(floats.Distance(x.Row(i), inside, 2), gap)
			clarity[i] = min(clarity[i], nearer/gap)
		}
		clarity[i] = max(clarity[i], 0)
	}
	return clarity
}

// facing lists, in both orders, the pairs of runs of which each is the other's nearest in another region.
func facing(runs linalg.Matrix, labels []int) (pairs [][2]int) {
	nearest := make([]int, runs.Rows)
	for a := range runs.Rows {
		least := math.Inf(1)
		nearest[a] = -1
		for b, label := range labels {
			if label == labels[a] {
				continue
			}
			if distance := floats.Distance(runs.Row(a), runs.Row(b), 2); distance < least {
				nearest[a], least = b, distance
			}
		}
	}
	for a, b := range nearest {
		if b >= 0 && nearest[b] == a {
			pairs = append(pairs, [2]int{a, b})
		}
	}
	return pairs
}
