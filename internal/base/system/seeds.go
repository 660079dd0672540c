package system

import (
	"os"
	"strconv"
	"sync"
)

// SeedShift is the variable PALC_SEED_SHIFT, which is added to every seed. It lets the tests, in all their languages,
// meet other random numbers than those that they were written with.
var SeedShift = sync.OnceValue(func() uint64 {
	shift, _ := strconv.ParseUint(os.Getenv("PALC_SEED_SHIFT"), 10, 64)
	return shift
})
