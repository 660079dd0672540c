// Package outlier finds spikes: lone results that their neighbours contradict.
package outlier

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/tuning"
)

// Spike is a row, and what the other rows predict there.
type Spike struct {
	Row      int
	Expected float64
}

const (
	fewestRows = 10
	mostRows   = 200 // that are screened together
	// A spike misses by this many times the largest miss of any sound row, and its own predicted deviation.
	contrast = 6.0
	// leastMiss is the least miss that matters, against the deviation of the sound rows.
	leastMiss = 0.2
	fitSteps  = 25
)

// Spikes returns the spikes in data.
func Spikes(team *work.Team, data gp.Data) []Spike {
	blocks := divide(data.X, linalg.Indices(len(data.Y)))
	found := make([][]Spike, len(blocks))
	team.For(len(blocks), func(b int) {
		found[b] = peel(team, data.Take(blocks[b]))
		for i, spike := range found[b] {
			found[b][i].Row = blocks[b][spike.Row]
		}
	})
	return slices.Concat(found...)
}

// divide halves the rows along their widest input, until each block is small enough.
func divide(x linalg.Matrix, rows []int) [][]int {
	if len(rows) <= mostRows {
		return [][]int{rows}
	}
	spreads, column := make([]float64, x.Cols), make([]float64, len(rows))
	for j := range spreads {
		for i, row := range rows {
			column[i] = x.Row(row)[j]
		}
		spreads[j] = stat.Variance(column, nil)
	}
	j := floats.MaxIdx(spreads)
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(x.Row(a)[j], x.Row(b)[j]) })
	return append(divide(x, rows[:len(rows)/2]), divide(x, rows[len(rows)/2:])...)
}

// peel sets aside the most surprising row, again and again, and returns the most that a GP on the rest finds far out
// of line. It goes on past the first, since a large spike hides a smaller one.
func peel(team *work.Team, data gp.Data) (found []Spike) {
	n := len(data.Y)
	if n < fewestRows || !tuning.Spikes.On() {
		return nil
	}
	sound, aside := linalg.Indices(n), []int{}
	fit := gp.Fit{Hyper: gp.Stationary(kernel.Matern52, linalg.Filled(data.X.Cols, 0.5), -0.5, 1e-2)}
	for len(aside) <= min(3+n/10, 7) { // the sound neighbour of a spike may be set aside before it
		rest := data.Take(sound)
		fit = fit.Continue(team, rest, fitSteps)
		model := gp.Condition(team, fit.Hyper, nil, rest)
		leftOut := model.LeaveOneOut(team)
		misses, surprise := leftOut.Misses(rest), make([]float64, len(rest.Y))
		for i, miss := range misses {
			surprise[i] = miss / math.Sqrt(leftOut.Variance[i])
		}
		bar := max(contrast*floats.Max(misses), leastMiss*stat.StdDev(rest.Y, nil))
		if spikes := confirm(team, model, data, aside, bar); len(spikes) > len(found) &&
			floats.Max(rest.Y) > floats.Min(rest.Y) {
			found = spikes
		}
		worst := floats.MaxIdx(surprise)
		aside, sound = append(aside, sound[worst]), slices.Delete(sound, worst, worst+1)
	}
	return found
}

// confirm returns the rows set aside that miss by more than bar, unless two neighbours agree: those are a feature.
func confirm(team *work.Team, model *gp.Model, data gp.Data, aside []int, bar float64) (spikes []Spike) {
	p := model.At(team, data.X.Take(aside))
	defer p.Release()
	var misses []float64
	for i, row := range aside {
		miss := data.Miss(row, p.Mean[i], p.Minor.Row(i))
		misses = append(misses, miss)
		if miss > max(bar, contrast*math.Sqrt(p.Variance[i]+p.Noise[i])) {
			spikes = append(spikes, Spike{Row: row, Expected: p.Mean[i]})
		} else if miss > bar/contrast {
			return nil // a result in between: this is a tail
		}
	}
	for _, spike := range spikes {
		neighbour, _ := design.Neighbour(data.X, data.X.Row(spike.Row), spike.Row)
		agrees := data.Distance(spike.Row, neighbour) < misses[slices.Index(aside, spike.Row)]/2
		if agrees && slices.ContainsFunc(spikes, func(other Spike) bool { return other.Row == neighbour }) {
			return nil
		}
	}
	return spikes
}
