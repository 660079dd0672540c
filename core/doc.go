// Package core is the Study: it says what to run next, takes the results and predicts.
// Every decision that the bindings share is made here: defaults, validation, designs, stop rules
// and the file format.
//
// A study's answers are a function of its options and its runs alone. They do not depend on the
// thread count, on which calls came before, or on a save and a load in between.
//
// Any goroutine may call any method. A call that fails leaves the study as it was, except with
// ErrNotSaved. Errors count rows and columns from 1.
package core
