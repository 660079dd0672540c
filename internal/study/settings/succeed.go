package settings

import (
	"maps"
	"reflect"
	"slices"

	"libpalc/internal/study/space"
)

// Succeeding returns the settings as they take the place of a study's earlier ones. An input remembers its widest
// bounds, so that narrowing changes no prediction. With keepSeed, the seed stays the study's.
func (s *Settings) Succeeding(earlier *Settings, keepSeed bool) (*Settings, error) {
	options, box := maps.Clone(s.options), make(space.Space, len(s.Space))
	if keepSeed {
		options["seed"] = earlier.options["seed"]
	}
	for j, a := range s.Space {
		box[j] = space.Axis{Lower: a.Lower, Upper: a.Upper, From: a.From, To: a.To}
		if k := earlier.FindInput(s.Space.Title(j)); k >= 0 && a.Kind != space.Choice {
			if old := earlier.Space[k]; old.Kind == a.Kind && old.Law == nil && (!a.Log || old.From > 0) {
				box[j].From, box[j].To = min(a.From, old.From), max(a.To, old.To)
			}
		}
	}
	return build(box, options)
}

// FindInput returns the index of the input with a title, or −1.
func (s *Settings) FindInput(title string) int {
	for j := range s.Space {
		if s.Space.Title(j) == title {
			return j
		}
	}
	return -1
}

// Differences lists the saved options in which two settings differ, and "bounds" if those do.
func (s *Settings) Differences(other *Settings) (names []string) {
	own, others := s.Saved(), other.Saved()
	both := maps.Clone(own)
	maps.Copy(both, others)
	for _, name := range slices.Sorted(maps.Keys(both)) {
		if !reflect.DeepEqual(own[name], others[name]) && (name != "n_initial" || s.Initial != other.Initial) {
			names = append(names, name)
		}
	}
	if !reflect.DeepEqual(s.Space.Bounds(), other.Space.Bounds()) {
		names = append(names, "bounds")
	}
	return names
}

// SameMeaning reports whether two settings agree in the options that configure cannot change, apart from the pool.
func (s *Settings) SameMeaning(other *Settings) bool {
	for name := range s.options {
		if !isNotWhere(name) && !reflect.DeepEqual(s.options[name], other.options[name]) {
			return false
		}
	}
	return !slices.ContainsFunc(permanent, func(name string) bool {
		return name != "candidates" && !reflect.DeepEqual(s.options[name], other.options[name])
	})
}
