package core

import (
	"libpalc/internal/base/array"
	"libpalc/internal/study/settings"
)

// Options sets a study's options by name; docs/options.md lists them. A value is a string, a bool,
// an int, a float64, a []string, a []float64, an Array or a PartitionFunc. Nil means the default.
type Options map[string]any

// PartitionFunc sets labels[i] to a whole number: the region of row i of x.
// As the option feasible, it sets 1 or 0.
// It runs on the goroutine that called the study.
type PartitionFunc = func(x Array, labels []float64) error

// internal returns the options in the types that package settings takes.
func (o Options) internal() settings.Options {
	converted := settings.Options{}
	for name, value := range o {
		converted[name] = value
		if a, ok := value.(Array); ok {
			converted[name] = array.Array(a)
		}
		if f, ok := value.(PartitionFunc); ok && f != nil {
			converted[name] = settings.PointFunc(func(x array.Array, values []float64) error {
				return f(Array(x), values)
			})
		}
	}
	return converted
}
