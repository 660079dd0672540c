package frozen

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"reflect"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/document"
	"libpalc/internal/base/work"
)

var format = document.Format{Name: "palc-surrogate", Noun: "surrogate", Version: 3}

// Encode writes the file, with each key and each item of a list of records on a line of its own.
func (m *Model) Encode(w *bufio.Writer) {
	encode(w, reflect.ValueOf(*m), "\n")
	w.WriteString("\n")
}

func encode(w *bufio.Writer, v reflect.Value, line string) {
	switch item := v.Interface().(type) {
	case document.Packed:
		item.Encode(w)
	case Model, Output, Component, Field, Weighing, Origin, Block:
		for i := range v.NumField() {
			fmt.Fprintf(w, "%c%s %q: ", "{,"[min(i, 1)], line, v.Type().Field(i).Tag.Get("json"))
			encode(w, v.Field(i), line+" ")
		}
		w.WriteString(line + "}")
	case []Input, []Output, []Component, []Field, []Weighing, []Origin, []Guide, []circuit.Node, [][]float64:
		w.WriteString("[")
		for i := range v.Len() {
			w.WriteString(","[:min(i, 1)] + line + " ")
			encode(w, v.Index(i), line+" ")
		}
		w.WriteString("]")
	default:
		if v.Kind() == reflect.Slice && v.Len() == 0 {
			item = []int{}
		}
		w.Write(document.Compact(item))
	}
}

// Decode reads a file of any format so far.
func Decode(team *work.Team, text []byte) (*Surrogate, error) {
	var m Model
	if err := format.Read(text, &m); err != nil {
		return nil, err
	}
	if err := m.check(); err != nil {
		return nil, fmt.Errorf("it is damaged, at the key %w", err)
	}
	if m.Checksum != m.checksum() {
		return nil, errors.New(`it is damaged: its values do not match the key "checksum"`)
	}
	return compile(team, &m, nil), nil
}

// checksum is the CRC-32 of the values in order, so that it survives reformatting.
func (m Model) checksum() string {
	sum := crc32.NewIEEE()
	var add func(v reflect.Value)
	add = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Struct:
			for _, field := range v.Fields() {
				add(field)
			}
		case reflect.Slice:
			if packed, ok := v.Interface().(document.Packed); ok {
				document.WriteDoubles(sum, packed)
				return
			}
			for i := range v.Len() {
				add(v.Index(i))
			}
		case reflect.Float64:
			sum.Write(binary.LittleEndian.AppendUint64(nil, math.Float64bits(v.Float()+0))) // −0 counts as 0
		default:
			fmt.Fprint(sum, v.Interface(), "\n")
		}
	}
	m.Checksum = ""
	add(reflect.ValueOf(m))
	return fmt.Sprintf("%08x", sum.Sum32())
}
