package ensemble

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/tuning"
)

// wildMembers returns a set for each model that has weight. A GP can fit every run and still swing far between them.
// It is wild if, on a cloud of points, it leaves the range of the results by much more than the others do.
func wildMembers(
	team *work.Team,
	models []partition.Model,
	weights []float64,
	data gp.Data,
	cloud linalg.Matrix,
) []uint64 {
	t, wild := tuning.Default, make([]uint64, len(models))
	excursions := make([][]float64, len(models))
	typical := 0.0
	least := math.Inf(1)
	for e, model := range models {
		if model != nil {
			excursions[e] = excursionsOf(team, model, data, cloud)
			median := slices.Sorted(slices.Values(excursions[e]))[mixture.MaxMembers/2]
			typical, least = typical+weights[e]*median, min(least, median)
		}
	}
	bar := t.WildMargin + t.WildContrast*min(typical, 1+t.WildContrast*least) // most members may be wild
	for e := range models {
		for member, excursion := range excursions[e] {
			if excursion > bar && tuning.Taming.On() {
				wild[e] |= 1 << member
			}
		}
	}
	return wild
}

// excursionsOf returns how far each member's mean leaves the range of any column of the results, in the widest range.
func excursionsOf(team *work.Team, model partition.Model, data gp.Data, cloud linalg.Matrix) []float64 {
	lows, highs := []float64{floats.Min(data.Y)}, []float64{floats.Max(data.Y)}
	for k := range data.MinorCount() {
		column := data.Field.Y.Column(k)
		lows, highs = append(lows, floats.Min(column)), append(highs, floats.Max(column))
	}
	widest := floats.Distance(highs, lows, math.Inf(1))
	excursions := make([]float64, mixture.MaxMembers)
	for _, share := range model.Route(team, cloud).Shares {
		rows := share.Rows()
		means := share.Leaf.ColumnsAt(cloud.Take(rows))
		for k, mean := range means.Data {
			column, row := k/len(rows), rows[k%len(rows)]
			if excursion := max(mean-highs[column], lows[column]-mean) / widest; excursion > 0 {
				for member := range mixture.Each(share.Members[row]) {
					excursions[member] = max(excursions[member], excursion)
				}
			}
		}
	}
	return excursions
}
