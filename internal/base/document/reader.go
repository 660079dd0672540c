package document

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"libpalc/internal/base/array"
)

// Gappy is a list in which null stands for NaN. A list of one is written as a plain number.
type Gappy []float64

// MarshalJSON implements json.Marshaler.
func (g Gappy) MarshalJSON() ([]byte, error) {
	values := make([]*float64, len(g))
	for i := range g {
		if !math.IsNaN(g[i]) {
			values[i] = &g[i]
		}
	}
	if len(g) == 1 {
		return json.Marshal(values[0])
	}
	return json.Marshal(values)
}

// reader fills values from valid JSON. Unlike encoding/json it refuses null, takes 1.0 for 1, and knows where it is.
// An `any` becomes a float64, a bool, a string, a []string, a []float64 or an array.Array.
type reader struct {
	*json.Decoder
	key string // the latest
}

func (r *reader) value(v reflect.Value) error {
	if raw, ok := v.Addr().Interface().(*json.RawMessage); ok {
		return r.Decode(raw)
	}
	token, err := r.Token()
	if err != nil {
		return err
	}
	return r.fill(v, token)
}

func (r *reader) fill(v reflect.Value, token json.Token) (err error) {
	switch target := v.Addr().Interface().(type) {
	case *float64:
		*target, err = number(token)
	case *int:
		value, err := number(token)
		*target = int(value)
		if err != nil || !array.IsWhole(value) {
			return misplaced(token, "a whole number")
		}
	case *bool:
		return set(target, token, "true or false")
	case *Gappy:
		return r.gappy(target, token)
	case *Packed:
		return target.read(token)
	case *any:
		*target, err = r.loose(token)
	default:
		if v.Kind() == reflect.String {
			var text string
			err = set(&text, token, "text")
			v.SetString(text)
			return err
		}
		if v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 0, 0))
			return r.list(token, func(item json.Token) error {
				v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
				return r.fill(v.Index(v.Len()-1), item)
			})
		}
		return r.object(v, token)
	}
	return err
}

func misplaced(token json.Token, wanted string) error {
	shown := string(Compact(token))
	if delimiter, ok := token.(json.Delim); ok {
		shown = delimiter.String()
	}
	return fmt.Errorf("%.40s stands where %s should", shown, wanted)
}

func set[T any](target *T, token json.Token, wanted string) error {
	value, ok := token.(T)
	*target = value
	if !ok {
		return misplaced(token, wanted)
	}
	return nil
}

func number(token json.Token) (float64, error) {
	text, _ := token.(json.Number)
	value, err := text.Float64()
	if err != nil {
		return 0, misplaced(token, "a number")
	}
	return value, nil
}

func (r *reader) list(opening json.Token, item func(json.Token) error) error {
	if opening != json.Delim('[') {
		return misplaced(opening, "a list")
	}
	for {
		token, err := r.Token()
		if err != nil || token == json.Delim(']') {
			return err
		}
		if err := item(token); err != nil {
			return err
		}
	}
}

func (r *reader) gappy(g *Gappy, token json.Token) error {
	add := func(item json.Token) error {
		value, err := number(item)
		if item == nil {
			value, err = math.NaN(), nil
		}
		*g = append(*g, value)
		return err
	}
	if token == json.Delim('[') {
		return r.list(token, add)
	}
	return add(token)
}

func (r *reader) object(v reflect.Value, opening json.Token) error {
	if opening != json.Delim('{') {
		return misplaced(opening, "an object")
	}
	if v.Kind() == reflect.Map {
		v.Set(reflect.MakeMap(v.Type()))
	}
	for {
		token, err := r.Token()
		if err != nil || token == json.Delim('}') {
			return err
		}
		key := token.(string)
		r.key = key
		var target reflect.Value
		if v.Kind() == reflect.Map {
			target = reflect.New(v.Type().Elem()).Elem()
		} else {
			target = field(v, key)
		}
		if !target.IsValid() {
			return errors.New("the key is unknown")
		}
		if err := r.value(target); err != nil {
			return err
		}
		if v.Kind() == reflect.Map {
			v.SetMapIndex(reflect.ValueOf(key), target)
		}
	}
}

func field(v reflect.Value, key string) reflect.Value {
	for i := range v.NumField() {
		tag, _, _ := strings.Cut(v.Type().Field(i).Tag.Get("json"), ",")
		if v.Type().Field(i).IsExported() && strings.EqualFold(cmp.Or(tag, v.Type().Field(i).Name), key) {
			return v.Field(i)
		}
	}
	return reflect.Value{}
}

// loose reads a value whose type only its content tells.
func (r *reader) loose(token json.Token) (any, error) {
	switch token.(type) {
	case string, bool:
		return token, nil
	case json.Number, nil:
		return number(token)
	}
	var lines []string
	var values []float64
	var rows array.Array
	addNumber := func(item json.Token) error {
		value, err := number(item)
		values = append(values, value)
		return err
	}
	err := r.list(token, func(item json.Token) error {
		switch line, isText := item.(string); {
		case isText && len(values) == 0:
			lines = append(lines, line)
			return nil
		case len(lines) > 0:
			return misplaced(item, "text")
		case rows.Rows == 0 && (len(values) > 0 || item != json.Delim('[')):
			return addNumber(item)
		}
		before := len(values)
		if err := r.list(item, addNumber); err != nil {
			return err
		}
		if rows.Rows > 0 && len(values)-before != rows.Cols {
			return fmt.Errorf("row %d has %d values, but the first has %d", rows.Rows+1, len(values)-before, rows.Cols)
		}
		rows = array.Array{Rows: rows.Rows + 1, Cols: len(values) - before, Data: values}
		return nil
	})
	switch {
	case len(lines) > 0:
		return lines, err
	case rows.Rows > 0:
		return rows, err
	}
	return values, err
}
