package frozen

import (
	"math"
	"sync"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/field"
	"libpalc/internal/model/posterior"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Surrogate is a model that is ready to answer. Its tables are never written to, so they need no lock.
type Surrogate struct {
	*Model
	simd.Program
	Space space.Space
	// Settings is as much of the study's as the surrogate knows.
	Settings *settings.Settings

	components       []placed
	factors          int              // how many numbers those of all components have
	values, mostRuns int              // the sizes of the tables' workspace
	fields           []*field.Model   // nil for one without results
	derived          []*field.Derived // for each guide

	thawing sync.Mutex
	thawed  []thawed // by output
}

// Check returns an error unless the surrogate takes these points.
func (s *Surrogate) Check(x array.Array) error { return s.Space.CheckPoints("x", x, farthest) }

// Plain reports whether the tables alone give every answer about the outputs.
func (s *Surrogate) Plain() bool { return len(s.Outputs) > 0 && len(s.Guides)+len(s.Unknown) == 0 }

// Answer returns the first answer to a question and, if both, the second: width values for each point and output.
// They come from the tables, which are quicker than the posteriors, as far as those can give them.
func (p *Posteriors) Answer(q simd.Question, x array.Array, width int, both bool) (first, second array.Array) {
	first, second = p.fromTables(q, x, width, both)
	for k := 0; k < len(p.Outputs) && !p.Plain() && q != simd.Regions; k++ {
		switch guide := p.guide(k); {
		case p.IsUnknown(k):
			for i := range x.Rows {
				copy(first.Row(i)[k*width:], linalg.Filled(width, math.NaN()))
			}
			second.SetColumn(k, linalg.Filled(second.Rows, math.NaN()))
		case guide != nil && q == simd.Means:
			number := posterior.Number{Scale: p.Outputs[k].scale(), Guide: guide}
			mean, sd := number.Guided(p.team, p.ToUnit(x), first.Column(k), second.Column(k))
			first.SetColumn(k, mean)
			second.SetColumn(k, sd)
		case guide != nil:
			gradient := p.Space.Gradient(x, p.Number(k).AsField().Gradient(p.team, p.ToUnit(x)))
			for i := range x.Rows {
				copy(first.Row(i)[k*width:], gradient.Row(i))
			}
		}
	}
	return first, second
}

// fromTables is Answer by the outputs' own models.
func (p *Posteriors) fromTables(q simd.Question, x array.Array, width int, both bool) (first, second array.Array) {
	const tile = 256
	work.Reserve(2*x.Rows*width*len(p.Outputs), "the answer")
	first = array.New(x.Rows, width*len(p.Outputs))
	if both {
		second = array.New(x.Rows, first.Cols)
	}
	if len(p.Outputs) == 0 || x.Rows == 0 {
		return first, second
	}
	var labels []float64
	if p.partition != nil {
		labels = p.partition(x)
	}
	p.team.Tiles(x.Rows, tile, func(lo, hi int) {
		var own, other []float64
		if labels != nil {
			own = labels[lo:hi]
		}
		if both {
			other = second.Slice(lo, hi).Data
		}
		if !p.Ask(q, x.Slice(lo, hi).Data, own, hi-lo, first.Slice(lo, hi).Data, other) {
			work.Abort(fault.Argument("x has a point that lies too far outside the bounds"))
		}
	})
	for i := 0; i < len(first.Data) && q == simd.Regions && labels != nil; i++ {
		first.Data[i], second.Data[i] = labels[i/first.Cols], 1
	}
	return first, second
}

// TablesOf returns the tables of a *core.Surrogate, or nil if they are not enough. Package core sets it,
// which keeps the tables out of its public surface.
var TablesOf func(surrogate any) *simd.Program
