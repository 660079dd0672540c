package inverse

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/field"
	"libpalc/internal/model/posterior"
)

// comparison predicts the values of a part that count.
type comparison struct {
	Part
	posterior posterior.Posterior
	model     *field.Model // nil for a number
	// sources lists those values, within one replicate; and kept has where each is in the posterior's answer.
	sources, kept []int
}

// compare prepares a part. Of a field, it keeps at most so many values, or fewer if they are costly.
func (m Models) compare(team *work.Team, p Part, most int) comparison {
	const networkCost = 8
	if p.Field < 0 {
		return comparison{Part: p, posterior: m.known(p.Output).AsField(), sources: []int{0}, kept: []int{0}}
	}
	whole := comparison{Part: p, model: m.Field(p.Field)}
	if p.At.Rows > 0 {
		move, err := m.Settings.Fields[p.Field].To(team, p.At)
		work.Must(err)
		whole.model = whole.model.Moved(move)
	}
	counts, known := make([]bool, p.Size), whole.model.Known()
	for v, value := range p.Values {
		counts[v%p.Size] = counts[v%p.Size] || (known[v%p.Size] && !math.IsNaN(value))
	}
	whole.sources = array.Where(counts)
	whole.kept = whole.sources
	if len(whole.kept) == 0 {
		work.Abort(fault.Argument("no run has given %q a value at any of the places that are asked for", p.Name))
	}
	if whole.model.Costly() {
		most /= networkCost
	}
	if p.Weights != nil {
		return whole.weightedSample(max(most/p.Components, 1))
	}
	return whole.restrict(whole.sample(max(most/p.Components, 1)))
}

// weightedSample returns the comparison at some places, by priority sampling: a heavy place is always among them, and
// a light one gains the weight of those that it stands for.
func (c comparison) weightedSample(mostPlaces int) comparison {
	rng, all := rand.New(rand.NewPCG(1, 1)), linalg.Indices(len(c.kept))
	heaviest, priorities := make([]float64, c.Size/c.Components), make([]float64, c.Size/c.Components)
	for _, v := range c.sources {
		heaviest[v/c.Components] = max(heaviest[v/c.Components], c.Weights[v])
	}
	count := len(c.places(all))
	if count <= mostPlaces {
		return c.restrict(all)
	}
	for place, weight := range heaviest {
		priorities[place] = weight / (1 - rng.Float64())
	}
	bar := priorities[array.Descending(priorities)[mostPlaces]]
	part := c.restrict(slices.DeleteFunc(all, func(v int) bool { return priorities[c.sources[v]/c.Components] <= bar }))
	part.Weights = slices.Clone(c.Weights)
	for _, v := range part.sources {
		part.Weights[v] *= max(1, bar/heaviest[v/c.Components]) * float64(mostPlaces) / float64(count)
	}
	return part
}

// places lists those of the model that some of the values are at.
func (c comparison) places(values []int) (places []int) {
	for _, v := range values {
		places = append(places, c.kept[v]/c.Components)
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// sample lists the values at some places, drawn at random if there are more.
func (c comparison) sample(mostPlaces int) []int {
	all := linalg.Indices(len(c.kept))
	places := c.places(all)
	if len(places) <= mostPlaces {
		return all
	}
	places = linalg.Pick(places, rand.New(rand.NewPCG(1, 1)).Perm(len(places))[:mostPlaces])
	slices.Sort(places)
	return slices.DeleteFunc(all, func(v int) bool {
		_, found := slices.BinarySearch(places, c.kept[v]/c.Components)
		return !found
	})
}

// restrict returns the comparison of some of its values.
func (c comparison) restrict(values []int) comparison {
	if c.model == nil {
		return c
	}
	places := c.places(values)
	part := comparison{Part: c.Part, model: c.model.Restrict(places), sources: linalg.Pick(c.sources, values)}
	part.posterior = part.model
	for _, v := range linalg.Pick(c.kept, values) {
		place, _ := slices.BinarySearch(places, v/c.Components)
		part.kept = append(part.kept, place*c.Components+v%c.Components)
	}
	return part
}

// mean returns a row for each row of u. Each takes the region of the same row of anchors.
func (c comparison) mean(team *work.Team, u, anchors linalg.Matrix) linalg.Matrix {
	if c.model == nil {
		return c.posterior.Mean(team, u)
	}
	return c.model.MeanFrom(team, u, anchors).TakeColumns(c.kept)
}

func (c comparison) predict(team *work.Team, u linalg.Matrix) (mean, sd linalg.Matrix) {
	mean, sd = c.posterior.Predict(team, u)
	return mean.TakeColumns(c.kept), sd.TakeColumns(c.kept)
}

// spreadOf returns how much some of a comparison's values vary over the runs.
func (m Models) spreadOf(c comparison, values []int) float64 {
	if c.model == nil {
		return m.spread(c.Output)
	}
	y, spread := c.model.Runs().TakeColumns(linalg.Pick(c.kept, values)), 0.0
	for i := range y.Rows {
		gap := floats.Distance(y.Row(i), y.Row((i+1)%y.Rows), 2)
		spread = math.Hypot(spread, gap/math.Sqrt(float64(2*y.Rows*y.Cols)))
	}
	return spread + 1e-150
}

// coordinates returns those of a part's places, or no rows.
func (m Models) coordinates(p Part) array.Array {
	if p.Field < 0 || p.At.Rows > 0 {
		return p.At
	}
	return m.Settings.Fields[p.Field].Where
}

// kinds returns how many quantities take turns among a part's values.
func (m Models) kinds(p Part) int {
	if p.Field < 0 {
		return 1
	}
	return m.Settings.Fields[p.Field].Kinds
}

// shown returns the group of one of a part's values in a picture, and where it is drawn.
func (m Models) shown(p Part, value int) (group string, place float64) {
	group, place = p.Name, float64(value/m.kinds(p))
	if m.kinds(p) > 1 {
		group = fmt.Sprintf("%s, component %d", p.Name, 1+value%m.kinds(p))
	}
	if where := m.coordinates(p); where.Rows > 0 && where.Cols == 1 {
		place = where.Data[value/p.Components]
	}
	return group, place
}

// mostShown is the most values of one part that a picture gets.
const mostShown = 4096
