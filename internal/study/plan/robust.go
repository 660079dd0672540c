package plan

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/acquire"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/design"
	"libpalc/internal/model/rare"
	"libpalc/internal/study/domain"
)

// Robust is the search for the design with the best expected objective whose risk is small enough. It uses sample
// averages: every design meets the same few draws of the inputs that vary. A design is safe if its margin to the limits
// is positive in all but a share Risk of the weight.
type Robust struct {
	View
	team *work.Team
	rng  *rand.Rand
	// within is the whole domain, and designs that with the varying inputs held at their medians.
	within, designs *domain.Domain
	// usual are plain draws of those inputs. tail draws them where limits are reached first.
	usual linalg.Matrix
	tail  rare.Proposal
	// Conditions are what a safe design meets.
	Conditions condition.Set
}

// NewRobust prepares the search in a domain.
func NewRobust(team *work.Team, rng *rand.Rand, v View, within *domain.Domain) *Robust {
	const pairs = 12
	held := slices.Clone(within.Space)
	for _, j := range within.Varying() {
		median := held[j].FromNormal(0)
		held[j].Lower, held[j].Upper, held[j].Mixing = median, median, nil
	}
	k := len(within.Varying())
	usual := rare.Even(rng, pairs, k)
	usual = linalg.Stack(usual, usual)
	floats.Scale(-1, usual.Data[:pairs*k])
	for j := range k { // so that the mean of a square is right too
		column := array.Array{Rows: usual.Rows, Cols: k, Data: usual.Data}
		values := column.Column(j)
		floats.Scale(math.Sqrt(2*pairs)/floats.Norm(values, 2), values)
		column.SetColumn(j, values)
	}
	return &Robust{
		View: v, team: team, rng: rng, within: within, designs: within.Within(held), usual: usual,
		tail: rare.Proposal{Centres: linalg.New(0, k)}, Conditions: v.Conditions(team, v.Settings.Objective).Likely(),
	}
}

// Cross returns every design with every draw, the draws varying fastest.
func (r *Robust) Cross(designs array.Array, z linalg.Matrix) array.Array {
	drawn, x := Vary(r.within, array.New(z.Rows, designs.Cols), z), array.New(designs.Rows*z.Rows, designs.Cols)
	varying := r.within.Varying()
	for i := range x.Rows {
		copy(x.Row(i), designs.Row(i/z.Rows))
		for _, j := range varying {
			x.Row(i)[j] = drawn.Row(i % z.Rows)[j]
		}
	}
	return x
}

// gains returns each design's expected objective, in units of its spread and signed so that more is better.
func (r *Robust) gains(designs array.Array) []float64 {
	gains := make([]float64, designs.Rows)
	if k := r.Settings.Objective; k >= 0 {
		fit := r.Fit(k)
		for i, value := range fit.Mean(r.team, r.ToUnit(r.Cross(designs, r.usual))) {
			gains[i/r.usual.Rows] += r.Direction() * (value - fit.Scale.Value(0)) / fit.Scale.Slope(0) /
				float64(r.usual.Rows)
		}
	}
	return gains
}

// margins returns the least margin of some conditions at each row of x, less so many deviations.
func (r *Robust) margins(conditions []condition.Condition, x array.Array, caution float64) []float64 {
	u, least := r.ToUnit(x), linalg.Filled(x.Rows, math.MaxFloat32)
	for _, c := range conditions {
		var margins []float64
		if caution == 0 {
			margins = c.Margins(r.team, u)
		} else {
			standing := c.At(r.team, u)
			margins = floats.AddScaledTo(standing.Margin, standing.Margin, -caution, standing.Deviation)
		}
		for i, margin := range margins {
			least[i] = min(least[i], margin)
		}
	}
	return least
}

// Allowed is the greatest risk that a design may have.
func (r *Robust) Allowed() float64 {
	const unstated = 0.025
	return cmp.Or(r.Settings.Risk, unstated)
}

// level is the risk that is aimed for. It leaves room for the error of sampling.
func (r *Robust) level() float64 {
	const room = 0.95
	return room * r.Allowed()
}

// quantile returns the value below which the given weight lies.
func quantile(values, weights []float64, level float64) float64 {
	order := array.Descending(values)
	slices.Reverse(order)
	for _, i := range order {
		level -= weights[i]
		if level <= 0 {
			return values[i]
		}
	}
	return values[order[len(order)-1]]
}

// aim adds to the tail the places where a design reaches each limit first, by the cross-entropy method.
func (r *Robust) aim(point array.Array) {
	const draws, rounds, fewestElite, centres = 512, 3, 48, 2
	k, radius := r.usual.Cols, -distuv.UnitNormal.Quantile(r.level())
	for _, c := range r.Conditions.All() {
		proposal := rare.Proposal{Centres: linalg.New(1, k)}
		for range rounds {
			z, _ := proposal.Draw(r.rng, draws)
			for i := range z.Rows { // onto the sphere on which the tail begins
				floats.Scale(max(radius, 1)/floats.Norm(z.Row(i), 2), z.Row(i))
			}
			worst := array.Descending(r.margins([]condition.Condition{c}, r.Cross(point, z), 0))[z.Rows-fewestElite:]
			proposal = rare.Fit(r.rng, z.Take(worst), linalg.Filled(fewestElite, 1), centres)
			for c := range centres {
				floats.Scale(radius/(floats.Norm(proposal.Centres.Row(c), 2)+1e-9), proposal.Centres.Row(c))
			}
		}
		r.tail.Centres = linalg.Stack(r.tail.Centres, proposal.Centres)
	}
}

// Search returns the designs that it tried, best first. Margins count less so many of the model's deviations.
// The first passes find the tail, and each corrects the few draws by many at the best design so far.
func (r *Robust) Search(passes, children int, caution float64) array.Array {
	const starts, aimedPasses, fewDraws, manyDraws, unsafe = 48, 2, 96, 4096, -1e6
	x := r.designs.Draw(r.team, r.rng, design.Halton, starts)
	best, limited := array.Array{Rows: 1, Cols: x.Cols, Data: r.designs.Centre(r.team)}, r.Conditions.All()
	if len(limited) == 0 {
		return r.designs.ClimbWith(r.rng, x, r.gains, 2*children)
	}
	var few, many linalg.Matrix
	var fewWeights, manyWeights []float64
	for pass := range passes {
		if pass < aimedPasses {
			r.aim(best)
			few, fewWeights = r.tail.Draw(r.rng, max(fewDraws, 6*r.tail.Centres.Rows))
			many, manyWeights = r.tail.Draw(r.rng, manyDraws)
		}
		offset := quantile(r.margins(limited, r.Cross(best, many), caution), manyWeights, r.level()) -
			quantile(r.margins(limited, r.Cross(best, few), 0), fewWeights, r.level())
		x = r.designs.ClimbWith(r.rng, x.Slice(0, min(x.Rows, starts)), func(designs array.Array) []float64 {
			merits, margins := r.gains(designs), r.margins(limited, r.Cross(designs, few), 0)
			for i := range merits {
				margin := offset + quantile(margins[i*few.Rows:][:few.Rows], fewWeights, r.level())
				if margin < 0 || r.Settings.Objective < 0 {
					merits[i] = unsafe + margin
				}
			}
			return merits
		}, children)
		best = x.Slice(0, 1)
	}
	return x
}

// refineDesign chooses q points for the best design under uncertainty. They go to the limits of the designs that are
// at least as good as the best safe one, or else to the objective of those that may be.
func (b *batch) refineDesign(q int) {
	const passes, children, scattered, near, turns, knownObjective, blur = 2, 16, 96, 96, 3, 0.01, 0.5
	r := NewRobust(b.team, b.rng, b.View, b.allowed)
	best := r.Search(passes, children, 0).Slice(0, 1)
	designs := array.Stack(array.Stack(best, r.designs.Near(b.rng, best, near, 0.15, 0.005)),
		r.designs.Draw(b.team, b.rng, design.Halton, scattered))
	gains, x := r.gains(designs), r.Cross(designs, r.usual)
	doubts, chances := make([]float64, designs.Rows), make([]float64, designs.Rows)
	fit := b.Fit(b.Settings.Objective)
	_, deviations := fit.Predict(b.team, b.ToUnit(x))
	for i, sd := range deviations {
		doubts[i/r.usual.Rows] += sd / fit.Scale.Slope(0) / float64(r.usual.Rows)
	}
	for i := range chances {
		chances[i] = distuv.UnitNormal.CDF((gains[i]-gains[0])/(doubts[i]+doubts[0]+knownObjective)) + 1e-9
	}
	each := func(draws int) (weights []float64) {
		for _, chance := range chances {
			weights = append(weights, slices.Repeat([]float64{chance}, draws)...)
		}
		return weights
	}
	taken, forObjective := len(b.taken()), q
	if centres := r.tail.Centres; centres.Rows > 0 {
		forObjective = (taken+q)/turns - taken/turns
		if doubts[0] < knownObjective {
			forObjective = 0
		}
		z := design.Normal(b.rng, r.usual.Rows, centres.Cols)
		for i := range z.Rows {
			floats.AddScaledTo(z.Row(i), centres.Row(i%centres.Rows), blur, z.Row(i))
		}
		shell := r.Cross(designs, z)
		b.learnLimits(b.safely(acquire.Reference{X: b.ToUnit(shell), Weights: each(z.Rows)}), q-forObjective)
		margins := r.margins(r.Conditions.All(), shell, -1)
		for i := range chances[1:] {
			if floats.Sum(margins[(i+1)*z.Rows:][:z.Rows]) < 0 { // surely unsafe
				chances[i+1] = 1e-9
			}
		}
	}
	b.learnAround(x, each(r.usual.Rows), forObjective)
}
