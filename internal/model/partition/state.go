package partition

import (
	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/boundary"
	"libpalc/internal/model/gp"
)

// Transfer writes or reads what a search found. After reading, call Restore.
func (a *Auto) Transfer(c *codec.Codec) {
	for _, n := range []**node{&a.root, &a.retained} {
		codec.Optional(c, n, func(n *node) { n.transfer(c) })
	}
}

func (n *node) transfer(c *codec.Codec) {
	c.Ints(&n.points)
	c.Bool(&n.inherited)
	codec.Slice(c, &n.hypotheses, func(o *hypothesis) {
		c.Float(&o.logPrior)
		codec.Optional(c, &o.leaf, func(l *fitted) {
			l.Fit.Transfer(c)
			c.Float(&l.LogEvidence, &l.Occam)
		})
		codec.Optional(c, &o.split, func(s *split) {
			c.Bools(&s.side)
			codec.Optional(c, &s.boundary, func(b *boundary.Boundary) { b.Transfer(c) })
			for k := range s.children {
				codec.Optional(c, &s.children[k], func(child *node) { child.transfer(c) })
			}
		})
	})
}

// Restore gives a structure that has been read its settings, and data that begins with what it was found from.
func (a *Auto) Restore(team *work.Team, data gp.Data, settings Settings) {
	if a.settings.Families != nil {
		return
	}
	x := data.Rounded().X
	if a.retained != nil {
		a.retained.restore(x, func(*node, *fitted) {})
	}
	a.root.restore(x, func(n *node, l *fitted) { l.model = gp.Condition(team, l.Fit.Hyper, nil, data.Take(n.points)) })
	a.settings = settings
}

func (n *node) restore(x linalg.Matrix, visit func(*node, *fitted)) {
	for _, o := range n.hypotheses {
		if o.leaf != nil {
			visit(n, o.leaf)
			continue
		}
		o.split.boundary.Restore(x.Take(n.points))
		for _, child := range o.split.children {
			child.restore(x, visit)
		}
	}
}
