package expert

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/network"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/tuning"
)

// sampled is draws of a GP on the features of a small network, for curved ridges, fronts and kinks.
type sampled struct {
	sampler network.Sampler
	rows    int   // of the last lesson
	chosen  []int // the draws that predict

	draws []*gp.Model // those, given the latest data
}

func (s *sampled) Learn(team *work.Team, lesson Lesson) Expert {
	const warmUpRows, mostRows = 128, 320
	if lesson.Effort == 0 {
		return s
	}
	t, n := tuning.Default, len(lesson.Data.Y)
	next := &sampled{sampler: s.sampler, rows: n}
	if s.rows == 0 {
		next.advance(team, lesson, t.MostGradients, warmUpRows)
	}
	next.advance(team, lesson, min(t.GradientsPerRun*float64(lesson.Added), t.MostGradients), mostRows)

	const affordable, fewest = 1_500_000, 2 // a draw takes n² of memory, and of time for a point
	draws := next.sampler.Condition(team, lesson.Families[0], lesson.Data,
		linalg.Indices(max(fewest, affordable/(n*n))))
	next.chosen = herd(team, draws, design.Halton(lesson.Random, 256, lesson.Data.X.Cols),
		max(fewest, min(t.Draws, t.DrawRows/n)))
	next.draws = linalg.Pick(draws, next.chosen)
	return next
}

// advance takes the effort's share of some gradients, on the data or a random part of it.
// A gradient costs n² to n³, so a large study takes fewer.
func (s *sampled) advance(team *work.Team, lesson Lesson, gradients float64, mostRows int) {
	const cheapRows = 100
	data := lesson.Data
	if n := len(data.Y); n > mostRows {
		data = data.Take(lesson.Random.Perm(n)[:mostRows])
	}
	gradients *= lesson.Effort * math.Pow(min(cheapRows/float64(len(data.Y)), 1), 2)
	s.sampler = s.sampler.Advance(team, lesson.Random, lesson.Families[0], data.Rounded(), int(gradients))
}

// herd picks up to count draws, one by one, whose mean on a cloud of points stays nearest to the median of them all
// (kernel herding: Chen, Welling and Smola, 2010). A few then predict as well as many, and a wild one is never picked.
func herd(team *work.Team, draws []*gp.Model, cloud linalg.Matrix, count int) (chosen []int) {
	offsets := make([][]float64, len(draws))
	team.For(len(draws), func(k int) { offsets[k] = draws[k].MeanAt(cloud) })
	column := make([]float64, len(draws))
	for i := range cloud.Rows {
		for k := range draws {
			column[k] = offsets[k][i]
		}
		slices.Sort(column)
		for k := range draws {
			offsets[k][i] = float64(float32(offsets[k][i] - (column[len(draws)/2]+column[(len(draws)-1)/2])/2))
		}
	}
	wanted := make([]float64, cloud.Rows) // what would cancel the offsets so far
	for range min(count, len(draws)) {
		for k, offset := range offsets {
			column[k] = floats.Distance(offset, wanted, 2)
			if slices.Contains(chosen, k) {
				column[k] = math.Inf(1)
			}
		}
		chosen = append(chosen, floats.MinIdx(column))
		floats.Sub(wanted, offsets[chosen[len(chosen)-1]])
	}
	return chosen
}

func (s *sampled) Model(team *work.Team, settings Settings, data gp.Data) partition.Model {
	if s.rows == 0 {
		return nil
	}
	if s.draws == nil || len(s.draws[0].Data.Y) > len(data.Y) {
		s.draws = s.sampler.Condition(team, settings.Families[0], data.Take(linalg.Indices(s.rows)), s.chosen)
	}
	draws := slices.Clone(s.draws)
	if len(draws[0].Data.Y) < len(data.Y) {
		team.For(len(draws), func(k int) { draws[k] = draws[k].Extend(team, data) })
	}
	s.draws = draws
	return partition.Unsplit(draws)
}

func (s *sampled) Transfer(c *codec.Codec) {
	s.sampler.Transfer(c)
	c.Int(&s.rows)
	c.Ints(&s.chosen)
}
