package codec

import (
	"math"
	"testing"

	"libpalc/internal/testkit"
)

type state struct {
	count  int
	values []float64
	next   *state
}

func (s *state) transfer(c *Codec) {
	c.Int(&s.count)
	c.Floats(&s.values)
	Optional(c, &s.next, func(next *state) { next.transfer(c) })
}

func TestStateComesBackExactlyOrNotAtAll(t *testing.T) {
	written := state{-7, []float64{0.1, 5e-324}, &state{1 << 40, []float64{math.Inf(1)}, nil}}
	data := Write(written.transfer)
	var read state
	testkit.Must(t, Read(data, read.transfer))
	testkit.Equal(t, "the state", read, written)
	for size := range data {
		if Read(data[:size], new(state).transfer) == nil {
			t.Errorf("%d of %d bytes were accepted", size, len(data))
		}
	}
}
