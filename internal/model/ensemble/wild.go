package ensemble

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
)

// tame returns the trees and the draws that are not wild. A GP can fit every run and still swing far between
// them, where its amplitude is huge. It is wild if it leaves the results' range by much more than most others do.
func tame(team *work.Team, trees partition.Model, draws []*gp.Model, y []float64, cloud linalg.Matrix) (uint64, []*gp.Model) {
	const allowed, contrast = 0.5, 3.0 // in ranges, and over the typical draw's excursion
	if len(draws) == 0 {
		return everyMember, nil
	}
	low, high := floats.Min(y), floats.Max(y)
	excursion := func(mean float64) float64 { return max(mean-high, low-mean, 0) / (high - low) }
	ofDraws := make([]float64, len(draws))
	team.For(len(draws), func(i int) {
		for _, mean := range draws[i].MeanAt(cloud) {
			ofDraws[i] = max(ofDraws[i], excursion(mean))
		}
	})
	ofTrees, _ := mixture.Mean(team, trees, cloud)
	most := 1 + contrast*max(excursion(floats.Max(ofTrees)), excursion(floats.Min(ofTrees))) // for when most draws are wild
	bar := allowed + contrast*min(slices.Sorted(slices.Values(ofDraws))[len(draws)/2], most)
	var sound []*gp.Model
	for i, draw := range draws {
		if !(ofDraws[i] > bar) {
			sound = append(sound, draw)
		}
	}
	wild := uint64(0)
	for _, share := range trees.Route(team, cloud).Shares {
		rows := share.Rows()
		for i, mean := range share.Leaf.MeanAt(cloud.Take(rows)) {
			if excursion(mean) > bar {
				wild |= share.Members[rows[i]]
			}
		}
	}
	return ^wild, sound
}
