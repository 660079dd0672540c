package kernel

import "libpalc/internal/base/codec"

// Transfer writes or reads a kernel that a search can find.
func (k *Kernel) Transfer(c *codec.Codec) {
	codec.Enum(c, &k.Family)
	codec.Slice(c, &k.Terms, func(term *Term) {
		transferAs(c, term, func(b *Base) { c.Floats(&b.Centre) })
		transferAs(c, term, func(g *Gate) {
			c.Int(&g.Inputs)
			c.Bool(&g.Front)
		})
		transferAs(c, term, func(r *Ridge) { c.Int(&r.Inputs, &r.Directions) })
		transferAs(c, term, func(r *Rest) { c.Int(&r.Inputs) })
	})
}

// transferAs transfers whether a term is a T, and if so its fields.
func transferAs[T Term](c *codec.Codec, term *Term, fields func(*T)) {
	value, is := (*term).(T)
	c.Bool(&is)
	if !is {
		return
	}
	fields(&value)
	if c.Reading {
		*term = value
	}
}
