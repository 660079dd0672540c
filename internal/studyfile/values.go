package studyfile

import (
	"encoding/json"
	"fmt"
	"strconv"

	"libpalc/internal/array"
)

// number refuses null, which encoding/json would read as 0.
type number float64

func (n *number) UnmarshalJSON(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return fmt.Errorf("%.40s stands where a number should", text)
	}
	*n = number(value)
	return nil
}

type numbers []float64

func (v *numbers) UnmarshalJSON(text []byte) error {
	var list []number
	if err := json.Unmarshal(text, &list); err != nil {
		return err
	}
	*v = make(numbers, len(list))
	for i, value := range list {
		(*v)[i] = float64(value)
	}
	return nil
}

// whole also takes 1.0, as some JSON writers have it.
type whole int

func (w *whole) UnmarshalJSON(text []byte) error {
	var value number
	if value.UnmarshalJSON(text) != nil || !array.IsWhole(float64(value)) {
		return fmt.Errorf("%.40s stands where a whole number should", text)
	}
	*w = whole(value)
	return nil
}
