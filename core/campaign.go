package core

import (
	"context"
	"slices"
	"strings"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/study/intake"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// These are the requests that run loops and the command need: they hand out runs, and read and write tables.
func init() {
	add := func(name string, serve func(*Study, context.Context, arguments) Answer, takes ...string) {
		studyRequests[name] = request[*Study]{takes, func(ctx context.Context, s *Study, a arguments) Answer {
			return serve(s, ctx, a)
		}}
	}
	add("begin", (*Study).beginLoop, "budget", "cost", "isolated", "patience")
	add("next", (*Study).nextRuns, "q")
	add("end", (*Study).endLoop)
	add("fail", (*Study).failPoints, "x", "reason")
	add(
		"record",
		(*Study).observeRows,
		"x",
		"y",
		"noise_sd",
		"noise_sd:",
		"ids",
		"statuses",
		"reasons",
		"keys",
		"chosen",
	)
	add("observe", (*Study).observeText, "path", "text")
	add("read", (*Study).readPoints, "path", "text")
	add("read_results", (*Study).readResults, "path", "at:")
	add("read_coordinates", (*Study).readCoordinates, "path")
	add("table", (*Study).writeTable, "x", "predict", "fields")
	add("runs", (*Study).listRuns)
	add("retry", (*Study).retryRuns, "ids")
	add("remove", (*Study).removeRuns, "ids")
	add("restore", (*Study).restoreRuns, "x", "ids", "keys")
	add("attempts", (*Study).noteAttempts, "stamps")
	add("resume", (*Study).resume, "path", "earlier:", "keep_seed", "autosave", "recover")
}

func (s *Study) beginLoop(_ context.Context, a arguments) Answer {
	loop := plan.Loop{
		Budget: a.count("budget", 0), Cost: a.number("cost", 0), Isolated: a.flag("isolated"),
		Patience: a.count("patience", 0),
	}
	return Answer{"warnings": s.latestWarnings(unsaved(s.begin(loop, true))...)}
}

func (s *Study) nextRuns(ctx context.Context, a arguments) Answer {
	runs, err := s.next(ctx, a.count("q", 1))
	warnings := unsaved(err)
	if len(runs) > 0 {
		warnings = s.latestWarnings(warnings...)
	}
	return Answer{
		"warnings": warnings, "x": ledger.Points(runs, len(s.settings().Space)), "ids": identities(runs),
		"keys": keys(runs), "stamps": stamps(runs),
	}
}

func (s *Study) endLoop(context.Context, arguments) Answer {
	work.Must(s.end())
	st := s.snapshot()
	return Answer{"warnings": s.latestWarnings(), "breakdown": plan.Breakdown(st.Settings, &st.Ledger)}
}

// changed is the answer of a request that has only changed the study.
func (s *Study) changed() Answer { return Answer{"warnings": s.latestWarnings()} }

func (s *Study) failPoints(_ context.Context, a arguments) Answer {
	work.Must(s.fail(Array(a.points("x")), a.text("reason")))
	return s.changed()
}

func keys(runs []ledger.Run) (words []string) {
	for _, r := range runs {
		words = append(words, r.Key.String())
	}
	return words
}

func stamps(runs []ledger.Run) (words []string) {
	for _, r := range runs {
		words = append(words, r.Stamp.String())
	}
	return words
}

func readKey(word string) ledger.Hash {
	key := ledger.ReadHash(word)
	if key == 0 {
		work.Abort(fault.WrongValue("a key", word, "a run's"))
	}
	return key
}

// listRuns describes every run at one moment.
func (s *Study) listRuns(context.Context, arguments) Answer {
	st := s.listedSnapshot()
	var runs []ledger.Run
	var statuses []string
	var corrections []float64
	for _, list := range []ledger.List{ledger.Observed, ledger.Failed, ledger.Pending, ledger.Waiting} {
		runs = append(runs, *st.List(list)...)
		statuses = append(statuses, slices.Repeat([]string{list.String()}, len(*st.List(list)))...)
	}
	for _, r := range runs {
		corrections = append(corrections, float64(r.Corrections))
	}
	return Answer{
		"corrections": corrections, "stamps": stamps(runs),
		"study": st.ID, "ids": identities(runs), "keys": keys(runs), "statuses": statuses, "reasons": reasons(runs),
		"x": ledger.Points(runs, len(st.Space)), "y": ledger.Results(st.Observed, len(st.Outputs)),
	}
}

func (a arguments) ids() (ids []int) {
	for _, id := range a.values("ids") {
		ids = append(ids, arguments{"an id": id}.count("an id", 0))
	}
	return ids
}

func (s *Study) retryRuns(_ context.Context, a arguments) Answer {
	ids := a.ids()
	work.Must(s.change(false, func(_ *settings.Settings, l *ledger.Ledger) error { return intake.Retry(l, ids) }))
	return s.changed()
}

func (s *Study) removeRuns(_ context.Context, a arguments) Answer {
	ids := a.ids()
	work.Must(s.change(false, func(_ *settings.Settings, l *ledger.Ledger) error {
		_, err := intake.Remove(l, ids)
		return err
	}))
	return s.changed()
}

// noteAttempts takes the stamps that runs had as their folders were made. It answers with those that are news, which an
// older copy of the study had not come to.
func (s *Study) noteAttempts(_ context.Context, a arguments) Answer {
	var attempts []ledger.Hash
	for word := range strings.FieldsSeq(a.text("stamps")) {
		attempts = append(attempts, readKey(word))
	}
	news := []string{}
	work.Must(s.change(false, func(_ *settings.Settings, l *ledger.Ledger) error {
		known := l.Known()
		for _, stamp := range attempts {
			if !known[stamp] {
				l.Retire(stamp)
				news = append(news, stamp.String())
			}
		}
		return nil
	}))
	return Answer{"news": news, "warnings": s.latestWarnings()}
}

// restoreRuns takes the runs that the command finds in their folders.
func (s *Study) restoreRuns(_ context.Context, a arguments) Answer {
	rows, err := pointRows(s.settings(), Array(a.points("x")))
	work.Must(err)
	ids, words := a.ids(), strings.Fields(a.text("keys"))
	if len(ids) != len(rows) || len(words) != len(rows) {
		work.Abort(fault.Argument("each row of x needs an id and a key"))
	}
	runs := make([]ledger.Run, len(rows))
	for i, row := range rows {
		runs[i] = ledger.Run{ID: ids[i], Key: readKey(words[i]), X: slices.Clone(row.X)}
	}
	work.Must(s.change(false, func(c *settings.Settings, l *ledger.Ledger) error {
		intake.Restore(c, l, runs)
		return nil
	}))
	return s.changed()
}
