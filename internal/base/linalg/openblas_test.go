//go:build openblas

package linalg

import "testing"

func TestOpenBLASPassesItsCheck(t *testing.T) {
	if name := Start(); name != "openblas" {
		t.Errorf("fell back to %s", name)
	}
}
