package core

import (
	"math/rand/v2"
	"slices"
	"strings"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/answer"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/inverse"
	"libpalc/internal/study/settings"
)

// ofModels adds a question that a study and a surrogate both answer from their models.
func ofModels(name string, takes []string, serve func(*work.Team, *rand.Rand, inverse.Models, arguments) Answer) {
	fitted(name, takes, func(j *engine.Job, a arguments) Answer {
		work.Must(j.CheckLevel())
		return serve(j.Team, j.Settings.Random(settings.ForQuestion, 0), j.Models(j.Domain), a)
	})
	ofSurrogate(name, takes, func(team *work.Team, s *Surrogate, a arguments) Answer {
		return serve(team, rand.New(rand.NewPCG(1, 1)), s.posteriors(team).Models(), a)
	})
}

func init() {
	ofModels("match", []string{
		"target:", "at:", "fixed", "weights:", "norm", "noise_sd:", "penalty", "at_most", "rest", "lower", "upper",
		"limits:", "confidence", "after", "seen:", "seen_at:",
	}, match)
	ofModels("calibrate", []string{"measured:", "at:", "noise_sd:", "fixed", "discrepancy", "seed"}, calibrate)
}

func must[T any](value T, err error) T {
	work.Must(err)
	return value
}

// checkAbout ends the request if something is given for an output that none of some targets has.
func (a arguments) checkAbout(word string, targets []settings.Target, of string) {
	for _, name := range settings.Options(a).Named(word) {
		if !slices.ContainsFunc(targets, func(t settings.Target) bool { return t.Name == name }) {
			work.Abort(fault.Argument("%s names %.80q, which is not in %s", word, name, of))
		}
	}
}

// wish reads the arguments of a match.
func (a arguments) wish(s *settings.Settings) inverse.Wish {
	given := settings.Options(a)
	targets := must(s.Targets(given, "target", "at"))
	a.checkAbout("weights", targets, "the target")
	a.checkAbout("noise_sd", targets, "the target")
	w := inverse.Plain(targets)
	for i, t := range targets {
		w.Parts[i].Weights = must(t.Each(given, "weights"))
		w.Parts[i].Noise = must(t.Each(given, "noise_sd"))
	}
	switch a.text("norm") {
	case "max":
		w.Largest = true
	case "rms", "":
	default:
		work.Abort(fault.WrongValue("norm", a.text("norm"), `"rms" or "max"`))
	}
	w.Penalty, w.Confidence = a.number("penalty", 0), a.number("confidence", w.Confidence)
	w.AtMost = a.count("at_most", w.AtMost)
	w.Fixed = a.fixed()
	w.Rest = a.values("rest")
	w.Lower = a.values("lower")
	w.Upper = a.values("upper")
	w.Limits = map[string][]float64{}
	for _, name := range given.Named("limits") {
		w.Limits[name] = a.values("limits:" + name)
	}
	w.After, w.Seen = a.values("after"), must(s.Targets(given, "seen", "seen_at"))
	return w
}

func match(team *work.Team, rng *rand.Rand, m inverse.Models, a arguments) Answer {
	design, found := answer.Match(team, rng, m, a.wish(m.Settings))
	parts := designed(design)
	parts["rest"], parts["groups"], parts["values"] = found.Rest, found.Shown.Groups, found.Shown.Values
	return parts
}

// experiments reads those of a calibration.
func (a arguments) experiments(s *settings.Settings) (experiments []inverse.Experiment) {
	given := settings.Options(a)
	count := max(given.Numbered("measured:"), given.Numbered("at:"))
	if count > 0 && given.Named("measured") != nil {
		work.Abort(fault.Argument("measured must be one experiment, or numbered ones, but not both"))
	}
	for _, word := range []string{"fixed", "noise_sd:"} {
		if own := given.Numbered(word); own > max(count, 1) || (word == "fixed" && own > 0 && own < count) {
			work.Abort(fault.Argument("%s has %d entries and the experiments have %d: they must have the same length",
				strings.TrimSuffix(word, ":"), own, max(count, 1)))
		}
	}
	for k := min(count, 1); k <= count; k++ {
		own, suffix := settings.Suffix(max(k, 1)), settings.Suffix(k)
		measured := must(s.Measurements(given, "measured"+suffix, "at"+suffix))
		if measured == nil {
			work.Abort(fault.Argument("calibrate needs a measurement in each experiment, of one of the outputs %q",
				s.AllNames()))
		}
		a.checkAbout("noise_sd"+own, measured, "that experiment")
		e := inverse.Experiment{Fixed: a.eitherFixed("fixed" + own)}
		for _, t := range measured {
			noise := must(t.Each(given, "noise_sd"+own))
			if noise == nil {
				noise = must(t.Each(given, "noise_sd"))
			}
			e.Parts = append(e.Parts, inverse.Part{Target: t, Noise: noise})
		}
		experiments = append(experiments, e)
	}
	for _, name := range given.Named("noise_sd") { // one list of noises may serve calls that measure different outputs
		if !slices.Contains(s.AllNames(), name) {
			work.Abort(fault.Argument("noise_sd names %.80q, which is not one of the outputs %q", name, s.AllNames()))
		}
	}
	return experiments
}

// eitherFixed returns the inputs that one experiment holds, or else those that all do.
func (a arguments) eitherFixed(own string) []float64 {
	if a[own] != nil && a["fixed"] != nil {
		work.Abort(fault.Argument("fixed must be given for all experiments at once, or for each, but not both"))
	}
	if a[own] != nil {
		return a.values(own)
	}
	return a.fixed()
}

func calibrate(team *work.Team, rng *rand.Rand, m inverse.Models, a arguments) Answer {
	if a["seed"] != nil {
		rng = rand.New(rand.NewPCG(uint64(a.count("seed", 0)), 2))
	}
	fit := m.Calibrate(team, rng, a.experiments(m.Settings), a.flag("discrepancy"))
	return Answer{
		"samples": fit.Samples, "effective_size": fit.EffectiveSize, "noise_outputs": fit.Noises.Groups,
		"noise_sd": fit.Noises.Values, "groups": fit.Shown.Groups, "values": fit.Shown.Values, "warnings": fit.Warnings,
	}
}
