// Package intake records reported runs. It finds the run that each row is about, and what the row changes.
package intake

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
)

// Row is one reported run.
type Row struct {
	// Run has the point, any results, and any reason for failing. Its Y is nil if it has no result at all.
	// Its ID is the one that the report gives, or 0. With a Key, the row is from the run's own folder: it is exact, and
	// its point is the one that was run.
	ledger.Run
	Status Status
	// Chosen means that a run loop reports it, so that its point cannot be in the wrong units or given twice.
	Chosen bool
	// Place names the row, for a message.
	Place string
}

// Outcome is what a report did.
type Outcome struct {
	Recorded, Corrected, Unchanged int
	Warnings                       []string
}

type recorder struct {
	Outcome
	settings *settings.Settings
	ledger   *ledger.Ledger
	// doubts holds the places of the rows that each warning is about, and order those warnings.
	doubts   map[string][]string
	order    []string
	replaced []string
}

func (r *recorder) doubt(row Row, warning string) {
	if r.doubts[warning] == nil {
		r.order = append(r.order, warning)
	}
	r.doubts[warning] = append(r.doubts[warning], row.Place)
}

// Record makes the changes of some rows to a clone of a ledger.
func Record(s *settings.Settings, l *ledger.Ledger, history *ledger.History, rows []Row) (Outcome, error) {
	r := &recorder{settings: s, ledger: l, doubts: map[string][]string{}}
	ended, unnamed, err := r.identify(r.final(rows))
	if err != nil {
		return Outcome{}, err
	}
	x := array.New(0, len(s.Space))
	for _, i := range unnamed {
		x.Append(ended[i].X...)
	}
	for k, claimed := range l.Claim(s.Space, s.Pool, x) {
		ended[unnamed[k]] = withOutcome(claimed, ended[unnamed[k]])
	}
	var succeeded, failed []ledger.Run
	for _, run := range ended {
		if run.Y == nil {
			failed = append(failed, run)
		} else {
			succeeded = append(succeeded, run)
		}
	}
	if len(unnamed) > 0 && !rows[0].Chosen {
		r.Warnings = append(ledger.WrongUnits(s.Space, succeeded), history.Repeats(l.Observed, succeeded)...)
	}
	l.Fail(failed...)
	l.Succeed(succeeded...)
	r.Recorded = len(ended)
	for _, warning := range r.order {
		places := r.doubts[warning]
		if len(places) > 1 {
			places[0] += fmt.Sprintf(" and %d more", len(places)-1)
		}
		r.Warnings = append(r.Warnings, places[0]+": "+warning)
	}
	if r.replaced != nil {
		r.Warnings = append(r.Warnings, "results were replaced in "+strings.Join(r.replaced, ", "))
	}
	return r.Outcome, nil
}

// final returns the rows whose runs have ended.
func (r *recorder) final(rows []Row) (ended []Row) {
	for _, row := range rows {
		switch {
		case row.Status == Unfinished && row.Y != nil:
			r.doubt(row, "the status says that the run has not finished, so its results are left out")
		case row.Status == Unfinished || (row.Status == Suggested && row.Y == nil):
		default:
			ended = append(ended, row)
		}
	}
	return ended
}

func withOutcome(run, reported ledger.Run) ledger.Run {
	run.Y, run.Fields, run.Noise = reported.Y, reported.Fields, reported.Noise
	if run.Y == nil {
		run.Reason = ledger.Brief(reported.Reason)
	}
	return run
}

// identify applies the rows that are about runs that have already ended. It returns the runs that the others end, and
// the positions among those of the runs that no ID has named.
func (r *recorder) identify(rows []Row) (ended []ledger.Run, unnamed []int, err error) {
	named := map[int]string{}
	for _, row := range rows {
		list, index, found := r.find(row)
		if earlier, twice := named[row.ID]; found && twice && row.Key == 0 {
			return nil, nil, fault.Argument("%s and %s are both about run %d; clear the id of a run that was repeated",
				earlier, row.Place, row.ID)
		}
		if found {
			named[row.ID] = row.Place
		}
		if found && list == ledger.Observed {
			if err := r.correct(index, row); err != nil {
				return nil, nil, err
			}
			continue
		}
		if row.Status == Failed && row.Y != nil {
			r.doubt(row, "the status says that the run failed, so its results are left out; clear it to keep them")
			row.Y, row.Fields, row.Noise = nil, nil, nil
		}
		switch {
		case !found:
			unnamed = append(unnamed, len(ended))
			ended = append(ended, row.Run)
		case list == ledger.Failed && row.Y == nil && row.Key == 0:
			r.Unchanged++
		default:
			ended = append(ended, withOutcome(r.ledger.Take(list, index).ReportedAt(row.X), row.Run))
		}
	}
	return ended, unnamed, nil
}

// find returns the run that a row's ID names. A table may have IDs of its own, so the point must agree too.
func (r *recorder) find(row Row) (list ledger.List, index int, found bool) {
	if row.Key != 0 {
		return r.ledger.Find(func(run *ledger.Run) bool { return run.Key == row.Key })
	}
	if row.ID < 1 || row.ID > r.ledger.LastID {
		return 0, 0, false
	}
	list, index, found = r.ledger.Find(func(run *ledger.Run) bool { return run.ID == row.ID })
	switch {
	case !found:
		r.doubt(row, "the study no longer has a run of this id, so the row is taken for a new run")
	case !(*r.ledger.List(list))[index].IsAbout(r.settings.Space, row.X, list == ledger.Observed):
		r.doubt(row, "the study's run of this id is at another point, so the row is taken for a new run")
		found = false
	}
	return list, index, found
}

// correct applies a row to an observed run. What the row leaves blank stays as it is.
func (r *recorder) correct(index int, row Row) error {
	old := r.ledger.Observed[index]
	switch {
	case row.Y == nil:
		r.doubt(row, "it has no result, but the run has one, which stays; remove the run to drop that")
		r.Unchanged++
		return nil
	case row.Status == Failed:
		failed := withOutcome(r.ledger.Take(ledger.Observed, index).ReportedAt(old.X), ledger.Run{Reason: row.Reason})
		r.ledger.Append(ledger.Failed, failed)
		r.Corrected++
		return nil
	}
	next, err := r.corrected(old, row)
	if err != nil {
		return err
	}
	if next.SameResults(old) {
		r.Unchanged++
		return nil
	}
	if row.Key == 0 {
		next.Corrections++
	} else {
		next.MarkRead()
	}
	*r.ledger.Revise(index) = next
	r.noteReplaced(old, next)
	r.Corrected++
	return nil
}

// noteReplaced puts the results that a row has replaced into a warning, since the study no longer has them.
func (r *recorder) noteReplaced(old, next ledger.Run) {
	var changes []string
	for k, value := range old.Y {
		if !math.IsNaN(value) && value != next.Y[k] {
			changes = append(changes, fmt.Sprintf("%s %v → %v", r.settings.Outputs[k].Name, value, next.Y[k]))
		}
	}
	for f, values := range old.Fields {
		if values != nil && !floats.Same(values, next.Fields[f]) {
			changes = append(changes, "the values of "+r.settings.Fields[f].Name)
		}
	}
	if changes != nil {
		r.replaced = append(r.replaced, fmt.Sprintf("run %d (%s)", old.ID, strings.Join(changes, ", ")))
	}
}

func (r *recorder) corrected(old ledger.Run, row Row) (ledger.Run, error) {
	next, exact := old, row.Key != 0
	next.Y, next.Fields = overlay(old.Y, row.Y, exact), slices.Clone(old.Fields)
	if row.Noise != nil {
		next.Noise = overlay(old.Noise, row.Noise, exact)
	}
	for f, values := range row.Fields {
		if values != nil {
			next.Fields[f] = overlay(old.Fields[f], values, exact)
		}
	}
	for k, output := range r.settings.Outputs {
		if output.Summary == "" || next.Fields[output.Field] == nil {
			continue
		}
		if row.Fields[output.Field] == nil && next.Y[k] != old.Y[k] {
			return next, fault.Argument("%s changes %q, which is worked out from the field %q: correct that instead",
				row.Place, output.Name, r.settings.Fields[output.Field].Name)
		}
	}
	r.settings.Derive(next.Y, next.Fields)
	return next, nil
}
