package intake

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/text"
)

// Status is what a row says of its run, apart from the results.
type Status int

// The statuses.
const (
	// Finished is also that of a row that says nothing. If it has no result, the run has failed.
	Finished Status = iota
	// Failed makes the row's results void.
	Failed
	// Suggested is how libpalc prints a run that it has handed out. A user may fill in results and leave the word.
	Suggested
	// Unfinished means that any results are not yet final.
	Unfinished
)

var statusWords = [...][]string{
	Finished: {"", "observed", "ok", "okay", "done", "success", "successful", "succeeded", "complete", "completed",
		"finished", "converged", "valid", "good", "solved", "true"},
	Failed: {"failed", "fail", "failure", "error", "crashed", "crash", "diverged", "aborted", "killed", "timeout",
		"timed out", "not converged", "unconverged", "no convergence", "did not converge", "not ok", "invalid",
		"out of memory", "false"},
	Suggested: {"pending"},
	Unfinished: {"running", "queued", "waiting", "submitted", "started", "in progress", "planned", "todo", "not run",
		"cancelled", "canceled", "skipped"},
}

// StatusOf returns the status that a phrase begins with, if it is known. "Completed with errors" is not.
func StatusOf(phrase string) (status Status, known bool) {
	isMark := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	words := strings.FieldsFunc(text.Fold(phrase), isMark)
	if len(words) == 0 {
		return Finished, strings.Trim(phrase, " -") == ""
	}
	for length := len(words); length > 0 && !known; length-- {
		status = Status(slices.IndexFunc(statusWords[:], func(own []string) bool {
			return slices.Contains(own, strings.Join(words[:length], " "))
		}))
		known = status >= 0
	}
	if !known || (status == Finished && slices.ContainsFunc(words, trouble.MatchString)) {
		return Finished, false
	}
	return status, true
}

var trouble = regexp.MustCompile(`^(fail|error|diverg|abort|unconverg|not$|but$|partial)`)

// ReadStatuses sets the status of each row from a column of words. An unknown word is refused, unless every row has it:
// it then sets no run apart.
func ReadStatuses(rows []Row, words []string) (warnings []string, err error) {
	for i, word := range words {
		status, known := StatusOf(word)
		switch {
		case known:
			rows[i].Status = status
		case slices.ContainsFunc(words, func(other string) bool { return other != word }):
			return nil, fault.Argument(`%s, column "status": %.40q is not a known status; write "observed", "failed" `+
				`or "running", or give the column another name`, rows[i].Place, word)
		default:
			return []string{fmt.Sprintf("every row has the status %.40q, which is not known; the runs are taken to "+
				"have finished", word)}, nil
		}
		if status == Failed && rows[i].Reason == "" && text.Fold(word) != "failed" {
			rows[i].Reason = word
		}
	}
	return nil, nil
}
