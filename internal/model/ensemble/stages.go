package ensemble

import (
	"slices"

	"libpalc/internal/base/work"
	"libpalc/internal/model/expert"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/outlier"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/transform"
	"libpalc/internal/model/tuning"
	"libpalc/internal/model/weigh"
)

const (
	fewestStaged = 4
	// lastStepped is the most rows up to which each run is a stage. It is the last whose anchor a search remembers.
	lastStepped = 207
)

// stage is the default model's state after n rows. The first stage comes from the given runs. Each later one
// comes from the one before, up to lastStepped rows; past that there is one at each anchor, which comes from there.
type stage struct {
	n           int
	fingerprint uint64
	// The scale and the spikes come from the first anchor rows.
	anchor  int
	scale   transform.Scale
	spikes  []outlier.Spike
	experts []expert.Expert
	scores  weigh.Scores
	// networks is the further expert of a field.
	networks networks
	// trials has the latest predictions of rows that had not been seen, if a derived output needs them.
	trials []trial

	// These are of the latest fit.
	models []partition.Model
	fit    *Fit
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
	anchor := f.lastFar(s, max(Anchor(n), first))
	if !applies(m.large) || m.large.n != anchor {
		m.large = nil
		m.large = f.leap(team, s, m.stepped, anchor)
		m.large.fingerprint = f.Settings.fingerprint(s, first, anchor)
	}
	return f.model(team, s, m.large, n)
}

// lastFar returns an anchor, moved on to take in any later row that would not share its scale.
func (f *Fitter) lastFar(s sample, anchor int) int {
	scaleOf := func(n int) transform.Scale {
		if f.Settings.Field != nil {
			return transform.Scale{Basis: &transform.Basis{Cloud: transform.NewCloud(s.results.Head(n))}}
		}
		return f.gapScale(s, n)
	}
	scale := scaleOf(anchor)
	for row := anchor; row < len(s.y); row++ {
		if !s.fits(scale, row) {
			anchor, scale = row+1, scaleOf(row+1)
		}
	}
	return anchor
}

// data returns the first n rows as the stage's models see them.
func (st *stage) data(team *work.Team, s sample, n int) gp.Data {
	if st.scale.Basis != nil {
		s = s.without(st.spikes, st.anchor)
	}
	data := s.standardised(team, n, st.scale)
	if len(st.spikes) > 0 {
		data.Ignored = make([]bool, n)
	}
	for _, spike := range st.spikes {
		data.Ignored[spike.Row] = true
		if data.Field == nil {
			data.Y[spike.Row] = spike.Expected
		}
	}
	return data
}

// gapScale returns the scale of a number's first n rows, with far results drawn in.
func (f *Fitter) gapScale(s sample, n int) transform.Scale {
	gaps := transform.FindGaps(s.y[:n])
	if len(gaps.Open) == 0 && f.Settings.Field == nil {
		gaps = transform.FindTails(s.x.Slice(0, n), s.y[:n])
	}
	return transform.New(s.y[:n], f.Settings.Log, gaps)
}

// anchored returns a stage with the scale and the spikes of the first n rows, and no experts yet.
func (f *Fitter) anchored(team *work.Team, s sample, n int) *stage {
	work.Reserve(matricesNeeded(true)*n*n, "the fit")
	st := &stage{n: n, anchor: n, scale: f.gapScale(s, n)}
	if f.Settings.Field != nil {
		st.scale = f.Settings.fieldScale(team, s, n)
	}
	st.spikes = outlier.Spikes(team, s.standardised(team, n, st.scale).Rounded())
	if f.Settings.Field != nil && len(st.spikes) == 0 {
		st.spikes = loneFarRuns(s, n, st.scale.Basis)
	}
	switch {
	case f.Settings.Field != nil && len(st.spikes) > 0:
		st.scale = f.Settings.fieldScale(team, s.without(st.spikes, n), n)
	case f.Settings.Field == nil && !f.Settings.Log && len(st.scale.Gaps.Open) == 0 && len(st.spikes) == 0:
		st.scale.Gaps = transform.FindFloor(team, s.x.Slice(0, n), s.y[:n])
	}
	return st
}

func (s Settings) uses(kind expert.Kind) bool {
	return kind.Name.On() && !(s.Unsplit && kind.Splits)
}

// learn returns the experts after a lesson. Without any, it starts new ones.
func (f *Fitter) learn(team *work.Team, experts []expert.Expert, lesson expert.Lesson) []expert.Expert {
	learnt := make([]expert.Expert, len(expert.Kinds))
	team.For(len(learnt), func(e int) {
		learnt[e] = expert.Kinds[e].New()
		if experts != nil {
			learnt[e] = experts[e]
		}
		if own := lesson; f.Settings.uses(expert.Kinds[e]) {
			own.Settings, own.Random = f.Settings.experts(), f.Settings.random(forExperts+e, len(lesson.Data.Y))
			learnt[e] = learnt[e].Learn(team, own)
		}
	})
	return learnt
}

// models returns each expert's model of data, or nil.
func (f *Fitter) models(team *work.Team, experts []expert.Expert, data gp.Data) []partition.Model {
	models := make([]partition.Model, len(experts))
	for e, kind := range expert.Kinds {
		if f.Settings.uses(kind) {
			models[e] = experts[e].Model(team, f.Settings.experts(), data)
		}
	}
	return models
}

// open returns the first stage. If there are rows to spare, the experts are first scored on a quarter of them.
func (f *Fitter) open(team *work.Team, s sample, n int) *stage {
	const fewestHeldOut = 6
	st := f.anchored(team, s, n)
	st.networks = newNetworks()
	data := st.data(team, s, n)
	if n/4 < fewestHeldOut || f.Settings.Effort == 0 {
		st.experts = f.learn(team, nil, expert.Lesson{Data: data, Added: n, Search: true})
		st.scores = f.scoreLeftOut(team, f.models(team, st.experts, data), data).Discounted()
		f.teachNetworks(team, s, st)
		return st
	}
	order := f.Settings.random(forHoldingOut, n).Perm(n)
	held, rest := order[:n/4], order[n/4:]
	st.experts = f.learn(team, nil, expert.Lesson{Data: data.Take(rest), Search: true})
	st.models = f.models(team, st.experts, data.Take(rest))
	st.scores = f.scoreUnseen(team, newScores(), st.models, data.Take(held), 1)
	if f.Settings.Field != nil || f.Settings.Derived {
		f.trainNetworks(team, s, st, rest)
		f.try(team, s, st, f.blended(team, s, st, data.Take(rest)), held, 1)
	}
	st.experts = f.learn(team, st.experts, expert.Lesson{Data: data, Added: n / 4, Search: true, Forget: true})
	f.teachNetworks(team, s, st)
	return st
}

// step returns the stage with one more row, on which the experts are scored before they see it.
func (f *Fitter) step(team *work.Team, s sample, before *stage) *stage {
	n := before.n + 1
	fit := f.model(team, s, before, before.n)
	st := &stage{n: n, anchor: before.anchor, scale: before.scale, spikes: before.spikes}
	if Anchor(n) == n || !s.fits(before.scale, n-1) || (f.Settings.Field == nil && !before.scale.Gaps.Fits(s.y[:n])) {
		st = f.anchored(team, s, n)
	}
	unseen := before.data(team, s, n).Take([]int{n - 1})
	st.scores = f.scoreUnseen(team, before.scores, before.models, unseen, tuning.Default.Fading)
	st.networks, st.trials = before.networks, before.trials
	f.try(team, s, st, fit, []int{n - 1}, tuning.Default.Fading)
	st.experts = f.learn(team, before.experts, st.lesson(team, s, before))
	f.teachNetworks(team, s, st)
	return st
}

// lesson returns what the stage adds to an earlier one.
func (st *stage) lesson(team *work.Team, s sample, earlier *stage) expert.Lesson {
	const fewestRemembered = 12
	sameSpikes := slices.EqualFunc(st.spikes, earlier.spikes, func(a, b outlier.Spike) bool { return a.Row == b.Row })
	return expert.Lesson{
		Data: st.data(team, s, st.n), Added: st.n - earlier.n, Search: st.anchor == st.n,
		Forget: earlier.anchor < fewestRemembered || !sameSpikes,
	}
}

// leap returns a stage past lastStepped. With so many rows, leave-one-out is a fair test. from may be nil.
func (f *Fitter) leap(team *work.Team, s sample, from *stage, n int) *stage {
	if from == nil {
		from = &stage{networks: newNetworks()}
	} else {
		f.model(team, s, from, from.n) // so that experts that were read from a file have their data
	}
	st := f.anchored(team, s, n)
	lesson := st.lesson(team, s, from)
	st.experts = f.learn(team, from.experts, lesson)
	st.scores = f.scoreLeftOut(team, f.models(team, st.experts, lesson.Data), lesson.Data)
	st.networks = from.networks
	f.teachNetworks(team, s, st)
	return st
}

// model returns the fit of the first n rows, of which the stage has seen st.n.
func (f *Fitter) model(team *work.Team, s sample, st *stage, n int) *Fit {
	if st.fit == nil || st.fit.X.Rows != n {
		st.fit = nil
		if f.Settings.Field != nil && st.scale.Basis == nil { // a file has neither these nor the coordinates
			st.scale = f.Settings.fieldScale(team, s.without(st.spikes, st.anchor), st.anchor)
			st.networks.restore(f.Settings.Field.Where)
		}
		data := st.data(team, s, n)
		st.models = f.models(team, st.experts, data)
		st.fit = f.blended(team, s, st, data)
	}
	return st.fit
}
