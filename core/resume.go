package core

import (
	"context"
	"slices"
	"strings"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/intake"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// resume gives a new study the runs of a saved one, whose settings its own replace. So a campaign's file can be edited.
// "earlier:NAME" is the value that a new input had in those runs. The answer names what has changed.
func (s *Study) resume(_ context.Context, a arguments) Answer {
	wanted := s.settings()
	path := a.text("path")
	keepSeed := a.flag("keep_seed")
	earlier := map[string]float64{}
	for name := range a {
		if input, found := strings.CutPrefix(name, "earlier:"); found {
			earlier[input] = a.number(name, 0)
		}
	}
	own, st, err := openStore(path, a.flag("recover"))
	work.Must(err)
	var changed, added []string
	working := func(ledger.Run) bool { return false }
	edit := func(st state) (state, error) {
		next, err := wanted.Succeeding(st.Settings, keepSeed)
		if err != nil {
			return st, err
		}
		if next.Layout() != st.Layout() && slices.ContainsFunc(st.Pending, working) {
			return st, fault.Argument("the inputs or outputs cannot change while another process has runs of the " +
				"study to report; let it finish, or stop it")
		}
		changed = next.Differences(st.Settings)
		isOld := func(name string) bool { return slices.Contains(st.AllNames(), name) }
		added = slices.DeleteFunc(next.AllNames(), isOld)
		return redefined(st, next, earlier)
	}
	if !a.flag("autosave") {
		st, err = edit(st)
		work.Must(err)
		s.take(st, nil, own.Warnings())
		return Answer{"changed": changed, "added": added}
	}
	working = func(r ledger.Run) bool { return own.Working(max(r.Owner, -r.Owner)) }
	st, err = own.Change(st, false, false, edit)
	work.Must(err)
	st, own, err = startAutosave(withAutosave(st, path), own, path)
	work.Must(err)
	s.take(st, own, own.Warnings())
	return Answer{"changed": changed, "added": added}
}

func withAutosave(st state, path string) state {
	st, err := reconfigured(st, Options{"autosave": path})
	work.Must(err)
	return st
}

func redefined(st state, next *settings.Settings, earlier map[string]float64) (state, error) {
	if next.SameMeaning(st.Settings) && next.SamePool(st.Settings) {
		return withSettings(st, next), nil
	}
	converted, err := intake.Convert(st.Ledger, st.Settings, next, earlier)
	if err != nil {
		return st, err
	}
	st.Ledger = converted
	st.Curve, st.Search = nil, nil
	st = withSettings(st, next)
	return st, st.Check()
}
