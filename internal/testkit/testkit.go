// Package testkit holds what the numerical tests share.
package testkit

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"libpalc/internal/base/simd"
	"libpalc/internal/base/system"
	"libpalc/internal/base/work"
)

// Random returns a test's random numbers, which PALC_SEED_SHIFT changes.
func Random(seed, stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed+system.SeedShift(), stream))
}

// Run calls body once for each instruction set that this processor has, with a team and the same random numbers.
func Run(t *testing.T, body func(team *work.Team, rng *rand.Rand)) {
	t.Helper()
	for level := simd.Portable; level <= simd.AVX512; level++ {
		if simd.Select(level) != level {
			t.Logf("this processor lacks instruction set %d; tests/c/lanes.c checks its vector width", level)
			continue
		}
		err := work.Run(t.Context(), 2, func(team *work.Team) { body(team, Random(1, 2)) })
		if err != nil {
			t.Fatalf("instruction set %d: %v", level, err)
		}
	}
}

// Close fails the test unless got is within tolerance of want, relative to the larger of want and 1.
func Close(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// Once calls body with a team and seeded random numbers, for code that no instruction set matters to.
func Once(t *testing.T, body func(team *work.Team, rng *rand.Rand)) {
	t.Helper()
	Must(t, work.Run(t.Context(), 2, func(team *work.Team) { body(team, Random(1, 2)) }))
}

// Must fails the test if there is an error.
func Must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal fails the test unless got and want are deeply equal.
func Equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// Refused fails the test unless there is an error with some words in its message.
func Refused(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("the error is %v, want one with %q", err, words)
	}
}
