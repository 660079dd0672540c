package main

import "testing"

func TestPanicBecomesAStatus(t *testing.T) {
	const internalError = 11
	var nothing *int
	if status := guard(func() error { *nothing++; return nil }); status != internalError {
		t.Errorf("status %d", status)
	}
}
