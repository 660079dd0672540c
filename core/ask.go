package core

import (
	"context"
	"maps"
	"slices"
	"strings"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/settings"
)

// Answer holds the parts of one by name. Each is an Array or a string. "warnings" is always there, with one on each
// line.
type Answer map[string]any

// request is something that Ask can do. takes lists its arguments; one that ends in a colon is followed by a name.
type request[T any] struct {
	takes []string
	serve func(ctx context.Context, of T, a arguments) Answer
}

// Ask puts a question that has arguments, or whose answer has several parts. docs/options.md lists them.
func (s *Study) Ask(ctx context.Context, question string, arguments Options) (Answer, error) {
	answer, err := ask(ctx, s, studyRequests, question, arguments, s.warn)
	if question == "end" {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.warnings.latest, s.warnings.ofLoop = s.warnings.ofLoop, nil
		if breakdown, _ := answer["breakdown"].(string); breakdown != "" {
			s.warnings.add(breakdown)
		}
	}
	return answer, err
}

// Ask is as Study's, for "match", "calibrate", and the predictions of a field.
func (s *Surrogate) Ask(question string, arguments Options) (Answer, error) {
	return ask(context.Background(), s, surrogateRequests, question, arguments, s.warn)
}

var studyRequests, surrogateRequests = map[string]request[*Study]{}, map[string]request[*Surrogate]{}

// ask passes the answer's warnings through warn, which keeps them for the property of that name.
func ask[T any](
	ctx context.Context, of T, requests map[string]request[T], question string, given Options,
	warn func([]string) []string,
) (answer Answer, err error) {
	r, known := requests[question]
	if !known {
		return nil, fault.Argument("question is %.80q, but it must be one of %q", question,
			slices.Sorted(maps.Keys(requests)))
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		word, number := settings.Unnumbered(name)
		ofExperiment := question == "calibrate" && word != "discrepancy" && word != "seed"
		if !slices.Contains(r.takes, word) || (number > 0 && !ofExperiment) {
			return nil, fault.Argument("%s takes the arguments %q, but not %.80q", question, r.takes, name)
		}
	}
	if err := work.Catch(func() { answer = r.serve(ctx, of, arguments(given.internal())) }); err != nil {
		return nil, err
	}
	warnings, _ := answer["warnings"].([]string)
	answer["warnings"] = warn(warnings)
	for name, part := range answer {
		switch part := part.(type) {
		case array.Array:
			answer[name] = Array(part)
		case []float64:
			answer[name] = Array(array.Column(slices.Clone(part)...))
		case float64:
			answer[name] = Array(array.Column(part))
		case []string:
			answer[name] = strings.Join(part, "\n")
		}
	}
	return answer, nil
}

// arguments are those of a request. Its methods end the request if one is of the wrong kind.
type arguments settings.Options

func (a arguments) number(name string, fallback float64) float64 {
	if a[name] == nil {
		return fallback
	}
	number, ok := settings.AsNumber(a[name])
	if !ok {
		work.Abort(fault.WrongValue(name, a[name], "a number"))
	}
	return number
}

func (a arguments) flag(name string) bool { return a.number(name, 0) != 0 }

func (a arguments) count(name string, fallback int) int {
	number := a.number(name, float64(fallback))
	if !array.IsWhole(number) || number < 0 || number >= 1<<53 { // a larger one may have been rounded on its way here
		work.Abort(fault.WrongValue(name, number, "a whole number from 0 and below 2^53"))
	}
	return int(number)
}

func (a arguments) text(name string) string {
	text, ok := a[name].(string)
	if !ok && a[name] != nil {
		work.Abort(fault.WrongValue(name, a[name], "text"))
	}
	return text
}

// points returns an array that must be given.
func (a arguments) points(name string) array.Array {
	x, ok := a[name].(array.Array)
	if !ok {
		work.Abort(fault.Argument("%s must be an array, with a point in each row", name))
	}
	return x
}

// values returns those of a list or an array, or nil if it is not given.
func (a arguments) values(name string) []float64 {
	if values, ok := a[name].([]float64); ok || a[name] == nil {
		return values
	}
	if number, ok := settings.AsNumber(a[name]); ok {
		return []float64{number}
	}
	return a.points(name).Data
}

// fixed returns nil, or a value for each input, with NaN for one that is free.
func (a arguments) fixed() []float64 { return a.values("fixed") }

// unsaved returns a failed autosave as a warning, and ends the request at any other error.
func unsaved(err error) []string {
	if isUnsaved(err) {
		return []string{err.Error() + "; the next change tries again"}
	}
	work.Must(err)
	return nil
}
