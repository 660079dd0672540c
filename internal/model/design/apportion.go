package design

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
)

// Apportion divides a set of members, given as bits, among options in proportion to their odds (Sainte-Laguë).
func Apportion(members uint64, logOdds []float64) []uint64 {
	claims, top := make([]float64, len(logOdds)), floats.Max(logOdds)
	counts := make([]int, len(logOdds))
	for i := range claims {
		claims[i] = math.Exp(logOdds[i] - top)
	}
	for range bits.OnesCount64(members) {
		i := floats.MaxIdx(claims)
		counts[i]++
		claims[i] *= float64(2*counts[i]-1) / float64(2*counts[i]+1)
	}
	// Consecutive members go to one option, so that choices made further down stay proportional.
	shares := make([]uint64, len(logOdds))
	for i, count := range counts {
		for range count {
			shares[i] |= members & -members
			members &= members - 1
		}
	}
	return shares
}
