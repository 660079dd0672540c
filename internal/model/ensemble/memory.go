package ensemble

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"libpalc/internal/base/codec"
	"libpalc/internal/model/expert"
	"libpalc/internal/model/field"
	"libpalc/internal/model/outlier"
)

// method numbers the default model. Raise it with any change to what a stage holds, or to how it is reached.
const method = 7

// Memory is the default model's latest stages. Without it, a fit must go through every stage again.
type Memory struct{ stepped, large *stage }

// fingerprint identifies the stage of n rows whose first stage had first.
func (s Settings) fingerprint(rows sample, first, n int) uint64 {
	const noisyBits = 16
	sum := sha256.Sum256(codec.Write(func(c *codec.Codec) {
		c.Int(new(method), &first)
		c.Word(&s.Seed)
		c.Bool(&s.Log, &s.Unsplit, &s.Derived)
		if s.Field != nil {
			c.Int(&s.Field.Where.Rows, &s.Field.Components)
			for _, summary := range s.Field.Summaries {
				c.Int(new(slices.Index(field.Summaries, summary)))
			}
		}
		c.Float(&s.Effort)
		for _, family := range s.Families {
			codec.Enum(c, &family)
		}
		// Rounded, since another system's logarithm may differ in the last bit.
		for _, value := range slices.Concat(rows.x.Data[:n*rows.x.Cols], rows.y[:n], rows.noise[:n]) {
			if math.IsNaN(value) {
				value = -1
			}
			c.Word(new((math.Float64bits(value) + 1<<(noisyBits-1)) >> noisyBits))
		}
	}))
	return binary.LittleEndian.Uint64(sum[:])
}

// Encode returns the memory with a checksum, or nil if it is empty.
func (m Memory) Encode() []byte {
	if m == (Memory{}) {
		return nil
	}
	return codec.Seal(m.transfer)
}

// Decode returns the memory in data, or an empty one if that is damaged or from another method.
func Decode(data []byte) (m Memory) {
	if !codec.Unseal(data, m.transfer) {
		return Memory{}
	}
	return m
}

func (m *Memory) transfer(c *codec.Codec) {
	written := method
	c.Int(&written)
	if written != method {
		return
	}
	for _, st := range []**stage{&m.stepped, &m.large} {
		codec.Optional(c, st, func(st *stage) {
			c.Int(&st.n, &st.anchor)
			c.Word(&st.fingerprint)
			st.scale.Transfer(c)
			codec.Slice(c, &st.spikes, func(spike *outlier.Spike) {
				c.Int(&spike.Row)
				c.Float(&spike.Expected)
			})
			for e, kind := range expert.Kinds {
				if c.Reading {
					st.experts = append(st.experts, kind.New())
				}
				st.experts[e].Transfer(c)
			}
			st.scores.Transfer(c)
			st.networks.transfer(c)
			codec.Slice(c, &st.trials, func(t *trial) {
				c.Int(&t.row)
				c.Floats(&t.values)
			})
		})
	}
}
