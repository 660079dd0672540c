package frozen

import (
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/field"
	"libpalc/internal/model/posterior"
	"libpalc/internal/study/space"
)

// Posteriors is one call's use of a surrogate.
type Posteriors struct {
	*Surrogate
	team *work.Team
	// partition is nil, or gives what the user's function says of their own points.
	partition func(x array.Array) []float64
	originals space.Originals
}

// With returns the surrogate's posteriors. partition is nil, or the user's function.
func (s *Surrogate) With(team *work.Team, partition func(x array.Array) []float64) *Posteriors {
	return &Posteriors{Surrogate: s, team: team, partition: partition, originals: space.Originals{}}
}

// ToUnit maps the user's points to the model's.
func (p *Posteriors) ToUnit(x array.Array) linalg.Matrix {
	x = p.Space.AtLastLevel(x)
	if p.partition == nil {
		return p.Space.ToUnit(x)
	}
	return p.originals.ToUnit(p.Space, x)
}

func (p *Posteriors) labelled(t thawed) thawed {
	if p.partition != nil {
		t.label = func(u linalg.Matrix) []float64 { return p.partition(p.originals.FromUnit(p.Space, u)) }
	}
	return t
}

// mixture returns that of an output, which is thawed when it is first needed.
func (p *Posteriors) mixture(output int) thawed {
	p.thawing.Lock()
	defer p.thawing.Unlock()
	if p.thawed[output].Output == nil {
		p.thawed[output] = thaw(p.team, &p.Outputs[output], len(p.Columns), nil)
	}
	return p.labelled(p.thawed[output])
}

// Number returns the posterior of one.
func (p *Posteriors) Number(output int) *posterior.Number {
	return &posterior.Number{Mixture: p.mixture(output), Scale: p.Outputs[output].scale(), Guide: p.guide(output)}
}

func (p *Posteriors) guide(output int) *posterior.Guide {
	i := slices.IndexFunc(p.Guides, func(g Guide) bool { return g.Output == output })
	if i < 0 {
		return nil
	}
	g, derived := p.Guides[i], p.Derived(output)
	guide := &posterior.Guide{At: derived.At, Doubt: derived.Doubt, Share: g.Share, Shrinkage: g.Shrinkage}
	for _, origin := range p.Study {
		guide.Reach = origin.Reaches[output]
	}
	return guide
}

// Derived returns what predicts an output from its field, or nil.
func (p *Posteriors) Derived(output int) *field.Derived {
	i := slices.IndexFunc(p.Guides, func(g Guide) bool { return g.Output == output })
	if i < 0 {
		return nil
	}
	return p.derived[i].Using(p.Field(p.Guides[i].Field).Weigher)
}

// Field returns the posterior of one.
func (p *Posteriors) Field(index int) *field.Model {
	if p.fields[index] == nil {
		work.Abort(fault.Argument("the field %q had no result when the surrogate was made", p.Fields[index].Name))
	}
	model := *p.fields[index]
	if w, mixed := model.Weigher.(*field.MixtureWeigher); mixed {
		own := *w
		own.Mixture = p.labelled(w.Mixture.(thawed))
		model.Weigher = &own
	}
	return &model
}

// IsUnknown reports whether an output had no result.
func (m *Model) IsUnknown(output int) bool { return slices.Contains(m.Unknown, output) }
