// Package tune overrides constants from the environment variable TUNE, as "name=value name=value".
package tune

import (
	"os"
	"strconv"
	"strings"
)

var values = func() map[string]float64 {
	m := map[string]float64{}
	for _, pair := range strings.Fields(os.Getenv("TUNE")) {
		name, text, _ := strings.Cut(pair, "=")
		m[name], _ = strconv.ParseFloat(text, 64)
	}
	return m
}()

// F returns the named number, or the fallback.
func F(name string, fallback float64) float64 {
	if v, ok := values[name]; ok {
		return v
	}
	return fallback
}

// I returns the named integer, or the fallback.
func I(name string, fallback int) int { return int(F(name, float64(fallback))) }
