package core

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/acquire"
	"libpalc/internal/design"
	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
	"libpalc/internal/partition"
)

// planner works out one batch.
type planner struct {
	*job
	rng    *rand.Rand
	zone   zone
	chosen []run
}

// plan returns q new runs: from the opening design while it lasts, and then by the strategy.
func (j *job) plan(q int) []run {
	if q == 0 {
		return nil
	}
	must(reserve(4*len(j.pool.Data), "the pool"))
	p := &planner{job: j, rng: j.random(forSuggestion, len(j.all())), zone: j.workingZone()}
	size := j.nInitial
	if j.text("strategy") == "lhd" {
		size = j.budget
	}
	if wanted := min(q, size-len(j.observed)-len(j.pending)-len(j.waiting)); wanted > 0 {
		p.spread(p.offer(j.openingDesign(size), 0), wanted)
		p.fill(wanted - len(p.chosen))
	}
	switch left := q - len(p.chosen); {
	case left == 0:
	case j.text("strategy") == "random":
		m := p.offer(p.everything(design.Uniform, left), left)
		p.choose(m, p.rng.Perm(m.unit.Rows)[:left])
	case j.passive || (!j.hyperparametersFixed() && (len(j.observed) < 2 || j.fit().Scale.Flat)):
		p.fill(left)
	default:
		p.fill(p.probesDue(left))
		if left = q - len(p.chosen); left > 0 {
			p.learn(left)
		}
	}
	return p.chosen
}

func (p *planner) choose(m menu, picks []int) {
	m = m.take(picks)
	x := p.space.fromUnit(m.unit)
	for i := range picks {
		r := run{X: x.row(i)}
		if m.rows != nil {
			r = run{X: p.pool.row(m.rows[i]), PoolRow: whole(m.rows[i] + 1)}
		}
		p.chosen = append(p.chosen, r)
	}
}

func (p *planner) taken() []run { return append(p.all(), p.chosen...) }

// spread chooses up to q points of the menu, each as far as can be from all runs.
func (p *planner) spread(m menu, q int) {
	p.choose(m, design.Farthest(p.crew, m.unit, p.unitOf(p.taken()), min(q, m.unit.Rows)))
}

// fill chooses q points in the largest gaps.
func (p *planner) fill(q int) {
	if q > 0 {
		p.spread(p.offer(p.everything(design.Hypercube, q), q), q)
	}
}

// everything returns the pool, or ample fresh points for a batch of q.
func (p *planner) everything(draw func(rng *rand.Rand, n, d int) linalg.Matrix, q int) menu {
	if p.pool.Rows > 0 {
		return menu{unit: p.unit(p.pool), rows: linalg.Indices(p.pool.Rows)}
	}
	return menu{unit: draw(p.rng, max(cmp.Or(p.count("n_candidates"), 1000), 2*q), len(p.space))}
}

// probesDue returns how many of the next q runs go to the largest gaps: every fifth, once the default
// model is sure of itself. Its remaining variance is then worth less than a feature that no run has touched.
func (p *planner) probesDue(q int) int {
	const period, sure = 5, 0.02 // sure is a fraction of the response's deviation
	due := (len(p.taken())+q)/period - len(p.taken())/period
	if due == 0 || p.partition() != "auto" || p.options.has("reference") || p.options.has("weights") {
		return 0
	}
	reference := p.reference()
	if _, variance := mixture.Predict(p.crew, p.fit().Planning, reference.X); floats.Dot(variance, reference.Weights) > sure*sure {
		return 0
	}
	return due
}

// learn chooses q points by the strategy's rule.
func (p *planner) learn(q int) {
	const proposals, shortlist, fewestTargets, mostTargets, mostFailed = 160, 1024, 256, 4096, 500
	model, rule := p.fit().Planning, p.rule
	// A failed point counts as running, or the variance that it could not lower would draw its neighbours.
	running := p.unitOf(slices.Concat(p.failed[max(len(p.failed)-mostFailed, 0):], p.pending, p.waiting, p.chosen))
	averaged := p.partition() == "auto"
	rule.Global = rule.Global && !averaged && p.partition() != "none"
	refine := averaged && !rule.Variance && p.pool.Rows == 0 && !p.options.has("n_candidates")

	var m menu
	var reference acquire.Reference
	if size := min(fewestTargets+4*(running.Rows+q-1), mostTargets); refine {
		reference = p.targets(model, max(cloudSize(p.fit().Model), 2*size), size)
		m = menu{unit: acquire.Propose(p.crew, p.rng, model, reference, proposals+3*q)}
	} else {
		reference, m = p.targets(model, max(size, 1000), mostTargets), p.everything(design.Hypercube, q)
	}
	m = p.offer(m, q)
	m = m.take(acquire.Shortlist(p.crew, p.rng, model, rule, m.unit, reference, shortlist+3*q))
	points := m.unit.Rows + running.Rows
	must(reserve(2*(points+reference.X.Rows)*(points+len(p.observed)), "this batch"))
	p.choose(m, acquire.Choose(p.crew, model, rule, m.unit, running, reference, q))
	for i := len(p.chosen) - q; i < len(p.chosen); i++ {
		p.chosen[i].Learnt = true
	}
}

// cloudSize is how many points the targets are drawn from. It takes many to find the band along a boundary.
func cloudSize(model partition.Model) int {
	leaves := 0.0 // of the mean member
	for _, holding := range model.Holdings() {
		leaves += holding.Weight
	}
	if leaves > 1.1 {
		return 4096
	}
	return 1024
}

// targets returns at most kept reference points: the fixed ones, or else from a fresh cloud over the box.
func (p *planner) targets(model mixture.Model, cloud, kept int) acquire.Reference {
	var reference acquire.Reference
	if p.pool.Rows > 0 || p.options.has("reference") {
		reference = p.reference()
	} else {
		reference = uniformReference(p.rng, cloud, len(p.space))
	}
	for i, chance := range p.zone.chance(p.crew, reference.X) {
		reference.Weights[i] *= max(chance, 1e-6)
	}
	return reference.Thin(p.crew, p.rng, model, kept)
}
