// Package codec writes and reads a search's state exactly. A type describes itself once, for both directions.
package codec

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Codec is a writer or a reader. Its methods take pointers, to read from or to fill.
type Codec struct {
	Reading bool
	data    []byte
}

var errDamaged = errors.New("the state is damaged")

// Write returns what transfer describes.
func Write(transfer func(*Codec)) []byte {
	c := &Codec{}
	transfer(c)
	return c.data
}

// Read fills what transfer describes.
func Read(data []byte, transfer func(*Codec)) error {
	return work.Catch(func() { transfer(&Codec{Reading: true, data: data}) })
}

// Int transfers whole numbers.
func (c *Codec) Int(values ...*int) {
	for _, value := range values {
		if !c.Reading {
			c.data = binary.AppendVarint(c.data, int64(*value))
			continue
		}
		read, size := binary.Varint(c.data)
		if size <= 0 {
			work.Abort(errDamaged)
		}
		*value, c.data = int(read), c.data[size:]
	}
}

// Word transfers 64 bits.
func (c *Codec) Word(value *uint64) {
	switch {
	case !c.Reading:
		c.data = binary.LittleEndian.AppendUint64(c.data, *value)
	case len(c.data) < 8:
		work.Abort(errDamaged)
	default:
		*value, c.data = binary.LittleEndian.Uint64(c.data), c.data[8:]
	}
}

// Float transfers doubles.
func (c *Codec) Float(values ...*float64) {
	for _, value := range values {
		bits := math.Float64bits(*value)
		c.Word(&bits)
		if c.Reading {
			*value = math.Float64frombits(bits)
		}
	}
}

// Bool transfers flags.
func (c *Codec) Bool(values ...*bool) {
	for _, value := range values {
		number := 0
		if *value {
			number = 1
		}
		c.Int(&number)
		if c.Reading {
			*value = number != 0
		}
	}
}

// Enum transfers a named constant.
func Enum[T ~int](c *Codec, value *T) {
	number := int(*value)
	c.Int(&number)
	if c.Reading {
		*value = T(number)
	}
}

// Slice transfers a length, and then each item.
func Slice[T any](c *Codec, values *[]T, item func(*T)) {
	n := len(*values)
	c.Int(&n)
	if c.Reading && n != 0 {
		if n < 0 || n > len(c.data) { // an item takes a byte at least
			work.Abort(errDamaged)
		}
		*values = make([]T, n)
	}
	for i := range *values {
		item(&(*values)[i])
	}
}

// Optional transfers what a pointer points to, unless it is nil.
func Optional[T any](c *Codec, pointer **T, item func(*T)) {
	present := *pointer != nil
	c.Bool(&present)
	if !present {
		return
	}
	if c.Reading {
		*pointer = new(T)
	}
	item(*pointer)
}

// Floats transfers lists of doubles.
func (c *Codec) Floats(lists ...*[]float64) {
	for _, list := range lists {
		Slice(c, list, func(value *float64) { c.Float(value) })
	}
}

// Ints transfers a list of whole numbers.
func (c *Codec) Ints(list *[]int) { Slice(c, list, func(value *int) { c.Int(value) }) }

// Bools transfers a list of flags.
func (c *Codec) Bools(list *[]bool) { Slice(c, list, func(value *bool) { c.Bool(value) }) }

// Square transfers a square matrix with contiguous rows.
func (c *Codec) Square(m *linalg.Matrix) {
	c.Int(&m.Rows)
	c.Floats(&m.Data)
	if c.Reading {
		*m = linalg.Wrap(m.Data, m.Rows, m.Rows)
	}
}

// Seal is Write with a checksum.
func Seal(transfer func(*Codec)) []byte {
	data := Write(transfer)
	sum := sha256.Sum256(data)
	return append(data, sum[:]...)
}

// Unseal is Read for what Seal wrote. It reports whether the data was whole.
func Unseal(data []byte, transfer func(*Codec)) bool {
	size := len(data) - sha256.Size
	return size >= 0 && sha256.Sum256(data[:size]) == [sha256.Size]byte(data[size:]) &&
		Read(data[:size], transfer) == nil
}
