package core

import "libpalc/internal/work"

const (
	maxInputs      = 100
	maxRuns        = 10_000 // observed, and again failed
	maxBatch       = 1_000
	maxPending     = 2_000
	maxOptionRows  = 1_000_000
	maxOptionCells = 20_000_000
	maxLabelled    = 5_000
	maxFileBytes   = 2 << 30
	maxTextBytes   = 4096
	// maxMagnitude keeps squares finite.
	maxMagnitude = 1e150
	// maxOutside is how many widths beyond the bounds a point may lie. Farther is a mistake of units.
	maxOutside = 1000
)

var reserve = work.Room

// must ends the enclosing work.Run if there is an error.
func must(err error) {
	if err != nil {
		work.Abort(err)
	}
}
