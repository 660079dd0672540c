package field

import (
	"os"
	"strconv"
)

func Tune(name string, value float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return v
	}
	return value
}

var (
	tunePower   = Tune("POWER", 2)
	tuneFreedom = Tune("FREE", 8)
	tuneNearby  = Tune("NEARBY", 1) > 0
	tuneSteady  = Tune("STEADY", 0.1)
	tuneSpread  = Tune("SPREAD", 0.5)
	tuneLess    = Tune("LESS", 0.3)
)
