package boundary

import (
	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
)

// Transfer writes or reads the posterior. After reading, call Restore.
func (b *Boundary) Transfer(c *codec.Codec) {
	c.Float(&b.LogEvidence)
	c.Bools(&b.side)
	codec.Slice(c, &b.families, func(f *family) {
		c.Ints(&f.inputs)
		codec.Enum(c, &f.shape)
		if c.Reading {
			f.basis = newBasis(f.inputs, f.shape)
		}
		c.Float(&f.noise, &f.logOdds, &f.logEvidence)
		c.Floats(&f.mean)
		c.Square(&f.covariance)
	})
}

// Restore gives a boundary that has been read its points, which are the first rows of x.
func (b *Boundary) Restore(x linalg.Matrix) { b.x = x.Slice(0, len(b.side)) }
