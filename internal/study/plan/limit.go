package plan

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/design"
	"libpalc/internal/model/rare"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/settings"
)

func init() { goals[settings.Limit] = (*batch).findLimits }

func (b *batch) findLimits(q int) {
	const cloudPoints, mostPoints, tailPoints = 8192, 32768, 3072
	cloudFor := func(conditions condition.Set) acquire.Reference {
		if len(b.allowed.Varying()) > 0 {
			x, weights := b.Tail(b.team, b.rng, b.allowed, conditions, tailPoints)
			return b.safely(acquire.Reference{X: b.ToUnit(x), Weights: weights})
		}
		cloud := b.cloud(b.zones, cloudPoints)
		if cloud.X.Rows > mostPoints {
			cloud = cloud.Draw(b.rng, slices.Clone(cloud.Weights), mostPoints)
		}
		return cloud
	}
	end, limits := len(b.chosen)+q, b.conditions().OfLimits()
	if b.isTurn(followUpPeriod, q) && b.searches() {
		if zones := b.outlined(limits); len(zones) > 0 {
			own := zones[b.rng.IntN(len(zones))]
			b.followUp(own, cloudFor(condition.Set{Zones: []*condition.Zone{own}}))
		}
	}
	b.learnLimits(cloudFor(limits), end-len(b.chosen))
}

// One run in so many goes to the edge of a zone that only the runs outline, if there is one.
const followUpPeriod = 2

// outlined returns the zones of some limits that their outputs' models do not know.
func (b *batch) outlined(limits condition.Set) (zones []*condition.Zone) {
	for _, own := range b.Unforeseen(b.team, limits.Limits) {
		zones = append(zones, own.Clear)
	}
	for _, limit := range limits.Limits {
		if limit.OnPlateau() && !limit.Number.Scale.Flat {
			zones = append(zones, limit.Plateau())
		}
	}
	return zones
}

// isTurn reports whether the next q runs have one whose number is a multiple of a period.
func (b *batch) isTurn(period, q int) bool {
	taken := len(b.taken())
	return (taken+q)/period > taken/period
}

// followUp chooses a run that tells how far a zone reaches, where that matters most to a cloud.
func (b *batch) followUp(zone *condition.Zone, cloud acquire.Reference) {
	const tried = 8
	mass := zone.At(b.team, cloud.X).Chance
	for i, p := range mass {
		mass[i] = cloud.Weights[i]*p*(1-p) + 1e-300
	}
	floats.Scale(1/floats.Sum(mass), mass)
	x := b.Settings.Space.FromUnit(cloud.X.Take(design.Resample(b.rng, mass, tried)))
	c := b.offer(b.fresh(b.allowed.Mend(x)), 0)
	if c.x.Rows > 0 {
		doubts := zone.At(b.team, c.unit).Chance
		for i, p := range doubts {
			doubts[i] = p * (1 - p)
		}
		b.recommend(c, []int{floats.MaxIdx(doubts)})
	}
}

// learnLimits aims at the points of a cloud that may be on the wrong side of a limit. With p the chance that an output
// meets its limits at s, a run at x is worth
//
//	Σₛ w(s)·p(1 − p)·(the chance that the other outputs meet theirs)·correlation(x, s)².
func (b *batch) learnLimits(cloud acquire.Reference, q int) {
	const leastChance = 1e-3
	b.learn(func(targets int, _ bool) (aims []acquire.Aim) {
		informative := b.informative()
		limits := slices.DeleteFunc(b.conditions().Limits, func(l *condition.Limit) bool {
			return !slices.Contains(informative, l.Output)
		})
		if len(limits) == 0 {
			return b.accuracyAims(targets, true)
		}
		standings, all := make([]condition.Standing, len(limits)), linalg.Filled(cloud.X.Rows, 1)
		for i, limit := range limits {
			standings[i] = limit.At(b.team, cloud.X)
			for s, chance := range standings[i].Chance {
				all[s] *= max(chance, leastChance)
			}
		}
		for i, limit := range limits {
			deviations := standings[i].Deviation
			if limit.OnPlateau() {
				deviations = limit.Predicted(b.team, cloud.X).Deviation
			}
			mass, weights := make([]float64, len(all)), make([]float64, len(all))
			for s, chance := range standings[i].Chance {
				mass[s] = cloud.Weights[s]*doubt(standings[i], s)*all[s]/max(chance, leastChance) + 1e-300
				weights[s] = mass[s] / (deviations[s]*deviations[s] + 1e-30)
			}
			reference := acquire.Reference{X: cloud.X, Weights: weights}.Draw(b.rng, mass, targets)
			aims = append(aims, acquire.Aim{Model: b.Fit(limit.Output).Model, Weight: 1, Reference: reference})
		}
		return aims
	}, q)
}

// doubt returns p(1 − p) at one point, with a heavy tail: a model is sometimes wrong by many deviations.
func doubt(s condition.Standing, i int) float64 {
	const surprise = 0.05
	p, margin := s.Chance[i], min(math.Abs(s.Margin[i]), 1e6)
	variance := s.Deviation[i]*s.Deviation[i] + 1e-30
	nearness := variance / (variance + margin*margin)
	return p*(1-p) + surprise*nearness*nearness
}

// Tail returns about n points of a domain whose inputs vary by chance, drawn where a condition may be broken. The sum
// of their weights times any function estimates its mean.
func (v View) Tail(
	team *work.Team, rng *rand.Rand, within *domain.Domain, conditions condition.Set, n int,
) (x array.Array, weights []float64) {
	const designs = 1024
	chosen := within.Draw(team, rng, design.Halton, designs)
	points := func(z linalg.Matrix) array.Array {
		rows := make([]int, z.Rows)
		for i := range rows {
			rows[i] = rng.IntN(designs)
		}
		return Vary(within, chosen.Take(rows), z)
	}
	proposal := rare.Find(rng, len(within.Varying()), func(z linalg.Matrix) []float64 {
		u, chance := v.ToUnit(points(z)), linalg.Filled(z.Rows, 1e-200)
		for _, c := range conditions.All() {
			own := c.At(team, u)
			for i := range chance {
				chance[i] = max(chance[i], 1-own.Chance[i], doubt(own, i)*doubt(own, i))
			}
		}
		return chance
	})
	z, weights := proposal.Draw(rng, n)
	return points(z), weights
}

// Vary sets the inputs that vary by chance, in each row of x, from a row of independent standard normals.
func Vary(within *domain.Domain, x array.Array, z linalg.Matrix) array.Array {
	varying, all := within.Varying(), linalg.New(z.Rows, x.Cols)
	for i := range z.Rows {
		for k, j := range varying {
			all.Row(i)[j] = z.Row(i)[k]
		}
	}
	drawn := within.FromNormal(all)
	for _, j := range varying {
		x.SetColumn(j, drawn.Column(j))
	}
	return x
}
