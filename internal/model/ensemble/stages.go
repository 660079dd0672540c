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
	anchor := max(Anchor(n), first)
	scale := f.gapScale(s.y[:anchor])
	for row := anchor; row < n; row++ {
		if offScale(scale, s.y[row]) {
			anchor, scale = row+1, f.gapScale(s.y[:row+1])
		}
	}
	if !applies(m.large) || m.large.n != anchor {
		m.large = nil
		m.large = f.leap(team, s, m.stepped, anchor)
		m.large.fingerprint = f.Settings.fingerprint(s, first, anchor)
	}
	return f.model(team, s, m.large, n)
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

func (f *Fitter) gapScale(y []float64) transform.Scale {
	return transform.New(y, f.Settings.Log, transform.FindGaps(y))
}

// anchored returns a stage with the scale and the spikes of the first n rows, and no experts yet.
func (f *Fitter) anchored(team *work.Team, s sample, n int) *stage {
	work.Reserve(matricesNeeded(true)*n*n, "the fit")
	st := &stage{n: n, anchor: n, scale: f.gapScale(s.y[:n])}
	st.spikes = outlier.Spikes(team, s.standardised(n, st.scale).Rounded())
	if !f.Settings.Log && len(st.scale.Gaps.Open) == 0 && len(st.spikes) == 0 {
		st.scale.Gaps = transform.FindFloor(team, s.x.Slice(0, n), s.y[:n])
	}
	return st
}

// learn returns the experts after a lesson. Without any, it starts new ones.
func (f *Fitter) learn(team *work.Team, experts []expert.Expert, lesson expert.Lesson) []expert.Expert {
	learnt := make([]expert.Expert, len(expert.Kinds))
	team.For(len(learnt), func(e int) {
		if learnt[e] = expert.Kinds[e].New(); experts != nil {
			learnt[e] = experts[e]
		}
		if own := lesson; expert.Kinds[e].Name.On() {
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
		if kind.Name.On() {
			models[e] = experts[e].Model(team, f.Settings.experts(), data)
		}
	}
	return models
}

// open returns the first stage. If there are rows to spare, the experts are first scored on a quarter of them.
func (f *Fitter) open(team *work.Team, s sample, n int) *stage {
	const fewestHeldOut = 6
	st := f.anchored(team, s, n)
	data := st.data(s, n)
	if n/4 < fewestHeldOut || f.Settings.Effort == 0 {
		st.experts = f.learn(team, nil, expert.Lesson{Data: data, Added: n, Search: true})
		st.scores = f.scoreLeftOut(team, f.models(team, st.experts, data), data).Discounted()
		return st
	}
	order := f.Settings.random(forHoldingOut, n).Perm(n)
	held, rest := data.Take(order[:n/4]), data.Take(order[n/4:])
	st.experts = f.learn(team, nil, expert.Lesson{Data: rest, Search: true})
	st.scores = f.scoreUnseen(team, newScores(), f.models(team, st.experts, rest), held, 1)
	st.experts = f.learn(team, st.experts, expert.Lesson{Data: data, Added: n / 4, Search: true, Forget: true})
	return st
}

// step returns the stage with one more row, on which the experts are scored before they see it.
func (f *Fitter) step(team *work.Team, s sample, before *stage) *stage {
	n := before.n + 1
	f.model(team, s, before, before.n)
	st := &stage{n: n, anchor: before.anchor, scale: before.scale, spikes: before.spikes}
	if Anchor(n) == n || offScale(before.scale, s.y[n-1]) || !before.scale.Gaps.Fits(s.y[:n]) {
		st = f.anchored(team, s, n)
	}
	unseen := before.data(s, n).Take([]int{n - 1})
	st.scores = f.scoreUnseen(team, before.scores, before.models, unseen, tuning.Default.Fading)
	st.experts = f.learn(team, before.experts, st.lesson(s, before))
	return st
}

// lesson returns what the stage adds to an earlier one.
func (st *stage) lesson(s sample, earlier *stage) expert.Lesson {
	const fewestRemembered = 12
	sameSpikes := slices.EqualFunc(st.spikes, earlier.spikes, func(a, b outlier.Spike) bool { return a.Row == b.Row })
	return expert.Lesson{
		Data: st.data(s, st.n), Added: st.n - earlier.n, Search: st.anchor == st.n,
		Forget: earlier.anchor < fewestRemembered || !sameSpikes,
	}
}

// leap returns a stage past lastStepped. With so many rows, leave-one-out is a fair test. from may be nil.
func (f *Fitter) leap(team *work.Team, s sample, from *stage, n int) *stage {
	if from == nil {
		from = &stage{}
	} else {
		f.model(team, s, from, from.n) // so that experts that were read from a file have their data
	}
	st := f.anchored(team, s, n)
	lesson := st.lesson(s, from)
	st.experts = f.learn(team, from.experts, lesson)
	st.scores = f.scoreLeftOut(team, f.models(team, st.experts, lesson.Data), lesson.Data)
	return st
}

// model returns the fit of the first n rows, of which the stage has seen st.n.
func (f *Fitter) model(team *work.Team, s sample, st *stage, n int) *Fit {
	if st.fit == nil || st.fit.x.Rows != n {
		st.fit = nil
		st.models = f.models(team, st.experts, st.data(s, n))
		st.fit = newFit(team, f.Settings, st, s, n)
	}
	return st.fit
}
