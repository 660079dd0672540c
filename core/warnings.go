package core

import (
	"slices"
	"strings"
)

// warnings are what looked like a mistake in the latest call that can warn. A run loop counts as one call.
type warnings struct {
	latest []string
	// unreported came up in a call that cannot warn, and go with the next that can.
	unreported []string
	// ofLoop is nil, or has all since a run loop began.
	ofLoop []string
}

// begin starts those of a call.
func (w *warnings) begin() {
	unreported := w.unreported
	w.latest, w.unreported = nil, nil
	w.add(unreported...)
}

func (w *warnings) add(lines ...string) {
	const most = 100
	for _, line := range lines {
		if !slices.Contains(w.latest, line) {
			w.latest = append(w.latest, line)
		}
		if w.ofLoop != nil && len(w.ofLoop) < most && !slices.Contains(w.ofLoop, line) {
			w.ofLoop = append(w.ofLoop, line)
		}
	}
}

func (w *warnings) text() string { return strings.Join(slices.Concat(w.latest, w.unreported), "\n") }

// warn replaces the study's warnings by those of a call that has changed nothing, and returns all that it should give.
func (s *Study) warn(lines []string) []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.warnings.begin()
	s.warnings.add(lines...)
	return slices.Clone(s.warnings.latest)
}

// latestWarnings returns those of the latest change, and some more.
func (s *Study) latestWarnings(more ...string) []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.warnings.add(more...)
	return slices.Clone(s.warnings.latest)
}
