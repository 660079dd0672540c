package frozen

import (
	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/field"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/mixture"
	"libpalc/internal/study/space"
)

// Surrogate is a model that is ready to answer. Nothing in it is written to, so it needs no lock.
type Surrogate struct {
	*Model
	simd.Program
	Space space.Space

	components       [][]placed // by output
	values, mostRuns int        // the sizes of the workspace
	fields           []*field.Model
	guides           map[int]guided // by output
}

// Points are where a surrogate is asked.
type Points struct {
	array.Array
	// Labels is nil, or what the user's partition function says of each.
	Labels []float64
}

// Check returns an error unless the surrogate takes these points.
func (s *Surrogate) Check(x array.Array) error { return s.Space.CheckPoints("x", x, farthest) }

// Answer returns the first answer to a question and, if both, the second: width values for each point and output.
func (s *Surrogate) Answer(
	team *work.Team, q simd.Question, x Points, width int, both bool,
) (first, second array.Array) {
	first, second = s.fromTables(team, q, x, width, both)
	for k := 0; k < len(s.Outputs) && !s.Plain(); k++ {
		s.amend(team, q, x, k, first, second)
	}
	return first, second
}

// fromTables is Answer by the outputs' own models.
func (s *Surrogate) fromTables(
	team *work.Team, q simd.Question, x Points, width int, both bool,
) (first, second array.Array) {
	const tile = 256
	work.Reserve(2*x.Rows*width*len(s.Outputs), "the answer")
	first = array.New(x.Rows, width*len(s.Outputs))
	if both {
		second = array.New(x.Rows, first.Cols)
	}
	if len(s.Outputs) == 0 {
		return first, second
	}
	team.Tiles(x.Rows, tile, func(lo, hi int) {
		var labels, other []float64
		if x.Labels != nil {
			labels = x.Labels[lo:hi]
		}
		if both {
			other = second.Slice(lo, hi).Data
		}
		if !s.Ask(q, x.Slice(lo, hi).Data, labels, hi-lo, first.Slice(lo, hi).Data, other) {
			work.Abort(fault.Argument("x has a point that lies too far outside the bounds"))
		}
	})
	return first, second
}

// view is one component at some points.
type view struct {
	placed
	share, doubt []float64
	latent       []mixture.Component
	open         linalg.Matrix // a row for each member, with 1 where it sends the point here
	points       kernel.Embedded
	explained    linalg.Matrix // as Inspect's cross
	columns      linalg.Matrix
}

func (s *Surrogate) view(team *work.Team, c placed, x Points) view {
	o, n := &s.Outputs[c.output], x.Rows
	v := view{
		placed: c, share: make([]float64, n), doubt: make([]float64, n), latent: make([]mixture.Component, n),
		points: c.newPoints(n),
		open:   linalg.New(len(o.Members), n), explained: linalg.New(n, len(c.Runs)+1),
		columns: linalg.New(n, len(s.Columns)),
	}
	values, cross := make([]float64, s.values), make([]float64, s.mostRuns)
	for i := range n {
		team.Check()
		label := 0.0
		if x.Labels != nil {
			label = x.Labels[i]
		}
		mean, variance, doubt := s.Inspect(c.output, c.index, x.Row(i), label, values, cross)
		c.setPoint(v.points, i, values)
		copy(v.explained.Row(i), cross)
		copy(v.columns.Row(i), linalg.Pick(values, s.Columns))
		for k, member := range c.Members {
			v.open.Row(member)[i] = values[c.gates[k]]
			v.share[i] += o.Members[member] * values[c.gates[k]]
		}
		noise := c.Variance * (c.NewNoise[0] + c.NewNoise[1]*v.points.Variance(i))
		v.doubt[i], v.latent[i] = doubt, mixture.Component{Weight: v.share[i], Mean: mean, Variance: variance,
			Noise: noise, Warp: c.warp()}
	}
	return v
}

// Interval returns the quantiles of each output that stand for ∓z in a standard normal, of a result if noisy.
func (s *Surrogate) Interval(team *work.Team, x Points, z float64, noisy bool) (lower, upper array.Array) {
	const tile = 64
	work.Reserve(2*x.Rows*len(s.Outputs), "the answer")
	lower, upper = array.New(x.Rows, len(s.Outputs)), array.New(x.Rows, len(s.Outputs))
	team.Tiles(x.Rows, tile, func(lo, hi int) {
		part := Points{Array: x.Slice(lo, hi)}
		if x.Labels != nil {
			part.Labels = x.Labels[lo:hi]
		}
		for k := range s.Outputs {
			o, marginals := &s.Outputs[k], make([]mixture.Marginal, hi-lo)
			final := s.recentre(team, k, part)
			var v view
			for _, c := range s.components[k] {
				v = s.view(team, c, part)
				for i, component := range v.latent {
					if component.Weight > 0 {
						marginals[i] = append(marginals[i], component)
					}
				}
			}
			for i, m := range marginals {
				if m.Widen(o.Widening, v.doubt[i]); noisy {
					m.AddNoise()
				}
				lower.Row(lo + i)[k] = final(i, o.scale().Value(m.Quantile(-z)))
				upper.Row(lo + i)[k] = final(i, o.scale().Value(m.Quantile(z)))
			}
		}
	})
	return lower, upper
}

// TablesOf returns the tables of a *core.Surrogate, or nil if they are not enough. Package core sets it,
// which keeps the tables out of its public surface.
var TablesOf func(surrogate any) *simd.Program
