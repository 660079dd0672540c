package ensemble

import (
	"math"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/network"
	"libpalc/internal/model/outlier"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/transform"
)

const (
	fewestStaged = 4
	// lastStepped is the most rows up to which each run is a stage. It is the last whose anchor a search remembers.
	lastStepped = 207
)

// The gradients of the likelihood that sampling takes, at an effort of 1.
const gradientsPerRun, gradientsAtFirst = 800.0, 8000.0

// stage is the default model's state after n rows. The first stage comes from the given runs. Each later one
// comes from the one before, up to lastStepped rows; past that there is one at each anchor, which comes from there.
type stage struct {
	n           int
	fingerprint uint64
	// The scale, the spikes and the trees come from the first anchor rows.
	anchor int
	scale  transform.Scale
	spikes []outlier.Spike
	trees  *partition.Auto

	sampler network.Sampler
	trials  trials

	plain    *gp.Hyper   // from the first anchor rows, once it is needed
	restored bool        // the trees have their data
	draws    []*gp.Model // given the rows of the latest fit
	fit      *Fit
}

func (f *Fitter) fitInStages(team *work.Team, s sample) *Fit {
	n, m := len(s.y), &f.Memory
	first := max(Anchor(s.given), s.firstVaried, s.firstNoisy, fewestStaged)
	applies := func(st *stage) bool {
		return st != nil && st.n <= n && st.fingerprint == f.Settings.fingerprint(s, first, st.n)
	}
	if !applies(m.stepped) {
		m.stepped = nil
	}
	if m.stepped == nil && first <= lastStepped {
		m.stepped = f.open(team, s, first)
		m.stepped.fingerprint = f.Settings.fingerprint(s, first, first)
	}
	for m.stepped != nil && m.stepped.n < min(n, lastStepped) {
		next := f.step(team, s, m.stepped)
		next.fingerprint = f.Settings.fingerprint(s, first, next.n)
		m.stepped = next
	}
	if n <= lastStepped {
		m.large = nil
		return f.model(team, s, m.stepped, n)
	}
	anchor := max(Anchor(n), first)
	scale := f.robustScale(s.y[:anchor])
	for row := anchor; row < n; row++ {
		if offScale(scale, s.y[row]) {
			anchor, scale = row+1, f.robustScale(s.y[:row+1])
		}
	}
	if !applies(m.large) || m.large.n != anchor {
		m.large = nil
		m.large = f.leap(team, s, m.stepped, anchor)
		m.large.fingerprint = f.Settings.fingerprint(s, first, anchor)
	}
	return f.model(team, s, m.large, n)
}

func (f *Fitter) robustScale(y []float64) transform.Scale {
	return transform.New(y, f.Settings.Log, transform.FindGaps(y))
}

// data returns the first n rows as the stage's models see them.
func (st *stage) data(s sample, n int) gp.Data {
	data := s.standardised(n, st.scale)
	if len(st.spikes) > 0 {
		data.Ignored = make([]bool, n)
	}
	for _, spike := range st.spikes {
		data.Y[spike.Row], data.Ignored[spike.Row] = spike.Expected, true
	}
	return data
}

// search returns a stage with the scale, the spikes and the trees of the first n rows. earlier may be nil.
func (f *Fitter) search(team *work.Team, s sample, earlier *stage, n int) *stage {
	const fewestRemembered = 12
	work.Reserve(matricesNeeded(true)*n*n, "the fit")
	st := &stage{n: n, anchor: n, scale: f.robustScale(s.y[:n]), restored: true}
	st.spikes = outlier.Spikes(team, s.standardised(n, st.scale).Rounded())
	var trees *partition.Auto
	if earlier != nil && earlier.anchor >= fewestRemembered && slices.EqualFunc(st.spikes, earlier.spikes, sameRow) {
		trees = f.trees(team, s, earlier)
	}
	st.trees = partition.Search(team, st.data(s, n), f.Settings.search(), trees)
	return st
}

func sameRow(a, b outlier.Spike) bool { return a.Row == b.Row }

func (f *Fitter) trees(team *work.Team, s sample, st *stage) *partition.Auto {
	if !st.restored {
		st.trees.Restore(team, st.data(s, st.anchor), f.Settings.search())
		st.restored = true
	}
	return st.trees
}

// fitPlain returns the likeliest GP with the same length in every input. It has too little freedom to be misled, as
// the others are when the equal results of a symmetric design pass for proof that most inputs do not matter.
func (f *Fitter) fitPlain(team *work.Team, data gp.Data) *gp.Hyper {
	const shortest, longest, step = -3, 2, 0.25 // whitened
	var best *gp.Model
	for _, family := range f.Settings.Families {
		var starts []gp.Hyper
		for length := float64(shortest); length <= longest; length += step {
			for _, noise := range []float64{1e-11, 1e-5, 1e-2, 0.3} {
				starts = append(starts, gp.Stationary(family, linalg.Filled(data.X.Cols, 0.5), length, noise))
			}
		}
		if model := gp.Condition(team, gp.Likeliest(team, starts, data.Rounded()), nil, data); best == nil || model.LogEvidence > best.LogEvidence {
			best = model
		}
	}
	return new(best.Hyper)
}

// plainAt returns the stage's stationary GP, given the first n rows.
func (f *Fitter) plainAt(team *work.Team, s sample, st *stage, n int) *gp.Model {
	if st.plain == nil {
		st.plain = f.fitPlain(team, st.data(s, st.anchor))
	}
	return gp.Condition(team, *st.plain, nil, st.data(s, n))
}

// advance returns the sampler after the effort's share of some gradients, on data or a random part of it.
// A gradient costs n² to n³, so a large study takes fewer.
func (f *Fitter) advance(team *work.Team, from network.Sampler, data gp.Data, gradients float64, mostRows int) network.Sampler {
	const cheapRows = 100
	if f.Settings.Effort == 0 {
		return from
	}
	n, rng := len(data.Y), f.Settings.random(forSampling, len(data.Y))
	if n > mostRows {
		data, n = data.Take(rng.Perm(n)[:mostRows]), mostRows
	}
	gradients *= f.Settings.Effort * math.Pow(min(cheapRows/float64(n), 1), 2)
	return from.Advance(team, rng, data.Rounded(), int(gradients))
}

// open returns the first stage. If there are rows to spare, the kinds of model are first tried on a quarter of them.
func (f *Fitter) open(team *work.Team, s sample, n int) *stage {
	const fewestHeldOut = 6
	st := f.search(team, s, nil, n)
	data, gradients := st.data(s, n), gradientsAtFirst
	if n/4 >= fewestHeldOut && f.Settings.Effort > 0 {
		order := f.Settings.random(forHoldingOut, n).Perm(n)
		held, rest := data.Take(order[:n/4]), data.Take(order[n/4:])
		gradients /= 2
		st.sampler = f.advance(team, st.sampler, rest, gradients, n)
		trees := partition.Search(team, rest, f.Settings.search(), nil).Model(team, rest)
		plain := gp.Condition(team, *f.fitPlain(team, rest), nil, rest)
		st.trials = st.trials.with(team, rivals{trees, st.sampler.Condition(team, rest, mostDraws), plain}, held, 1)
	}
	st.sampler = f.advance(team, st.sampler, data, gradients, n)
	if st.trials.count == 0 {
		r := rivals{trees: st.trees.Model(team, data), draws: st.sampler.Condition(team, data, mostDraws)}
		st.trials = leaveOneOutTrials(team, r, data).hint()
	}
	return st
}

// step returns the stage with one more row, on which the kinds of model are tried before they see it.
func (f *Fitter) step(team *work.Team, s sample, before *stage) *stage {
	n := before.n + 1
	trees := f.model(team, s, before, before.n).Model.(*blend).trees
	tried := rivals{trees, before.draws, f.plainAt(team, s, before, before.n)}
	st := &stage{n: n, anchor: before.anchor, scale: before.scale, spikes: before.spikes, trees: before.trees, plain: before.plain, restored: true}
	if Anchor(n) == n || offScale(before.scale, s.y[n-1]) || len(transform.FindGaps(s.y[:n]).Open) != len(before.scale.Gaps.Open) {
		st = f.search(team, s, before, n)
	}
	st.trials = before.trials.with(team, tried, before.data(s, n).Take([]int{n - 1}), fading)
	st.sampler = f.advance(team, before.sampler, st.data(s, n), gradientsPerRun, n)
	return st
}

// leap returns a stage past lastStepped. With so many rows, leave-one-out is a fair trial. from may be nil.
func (f *Fitter) leap(team *work.Team, s sample, from *stage, n int) *stage {
	const warmUpRows, mostRows = 128, 320
	st := f.search(team, s, from, n)
	data := st.data(s, n)
	if from != nil {
		st.sampler = from.sampler
	} else {
		st.sampler = f.advance(team, st.sampler, data, gradientsAtFirst/3, warmUpRows)
	}
	st.sampler = f.advance(team, st.sampler, data, gradientsAtFirst/2, mostRows)
	st.draws = st.sampler.Condition(team, data, drawsAt(n))
	st.trials = leaveOneOutTrials(team, rivals{trees: st.trees.Model(team, data), draws: st.draws}, data)
	if st.trials.members().network == 0 {
		st.draws = nil
	}
	return st
}

// model returns the fit of the first n rows, of which the stage has seen st.n.
func (f *Fitter) model(team *work.Team, s sample, st *stage, n int) *Fit {
	if st.fit != nil && st.fit.x.Rows == n {
		return st.fit
	}
	data := st.data(s, n)
	if st.fit != nil && st.fit.x.Rows > n {
		st.draws = nil
	}
	st.fit = nil
	if st.draws == nil && (st.n <= lastStepped || st.trials.members().network > 0) {
		st.draws = st.sampler.Condition(team, data.Take(linalg.Indices(st.n)), drawsAt(st.n))
	}
	team.For(len(st.draws), func(i int) {
		if len(st.draws[i].Data.Y) < n {
			st.draws[i] = st.draws[i].Extend(team, data)
		}
	})
	r := rivals{trees: f.trees(team, s, st).Model(team, data), draws: st.draws}
	if st.trials.members().plain > 0 {
		r.plain = f.plainAt(team, s, st, n)
	}
	st.fit = newFit(team, f.Settings, st, s, r, data)
	return st.fit
}
