// Package inverse finds the inputs that give certain outputs: the nearest, or draws of all that could have.
package inverse

import (
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/field"
	"libpalc/internal/model/posterior"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/settings"
)

// Models is what a study and a Surrogate both offer.
type Models struct {
	Settings *settings.Settings
	// Domain is where to search, and Starts are points to begin at. If Listed, no other point will do.
	Domain *domain.Domain
	Starts array.Array
	Listed bool
	// Number returns the posterior of an output, and Unknown whether that has had no result.
	Number  func(k int) *posterior.Number
	Unknown func(k int) bool
	// Record is what the runs gave.
	Record *condition.Record
	// Field returns a field's model, and Derived that of a derived output, or nil.
	Field   func(f int) *field.Model
	Derived func(k int) *field.Derived
	ToUnit  func(array.Array) linalg.Matrix
}

// Part is what is wanted of one output, or was measured. Weights and Noise are nil, or have one for each value.
type Part struct {
	settings.Target
	Weights, Noise []float64
}

// Table is numbers in named groups. Each row begins with the index of its group.
type Table struct {
	Groups []string
	Values array.Array
}

func (t *Table) add(group string, row ...float64) {
	if !slices.Contains(t.Groups, group) {
		t.Groups = append(t.Groups, group)
	}
	t.Values.Append(append([]float64{float64(slices.Index(t.Groups, group))}, row...)...)
}

// known returns the posterior of an output, and ends the job if that has had no result.
func (m Models) known(k int) *posterior.Number {
	if m.Unknown(k) {
		work.Abort(fault.Argument("the answer depends on the output %q, which has no result yet",
			m.Settings.Outputs[k].Name))
	}
	return m.Number(k)
}

// spread is how much an output varies over the runs.
func (m Models) spread(k int) float64 { return m.Number(k).Scale.Slope(0) }

func single(point []float64) array.Array { return array.Array{Rows: 1, Cols: len(point), Data: point} }

func asArray(m linalg.Matrix) array.Array {
	return array.Array{Rows: m.Rows, Cols: m.Cols, Data: m.Data}
}

func asMatrix(a array.Array) linalg.Matrix { return linalg.Wrap(a.Data, a.Rows, a.Cols) }
