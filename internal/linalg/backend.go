package linalg

import (
	"sync"

	"gonum.org/v1/gonum/blas/blas64"
)

// Start installs the fastest BLAS on its first call, and returns its name.
var Start = sync.OnceValue(func() string {
	implementation, name := fastest()
	blas64.Use(implementation)
	return name
})
