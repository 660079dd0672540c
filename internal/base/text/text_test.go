package text_test

import (
	"math"
	"strconv"
	"testing"

	"libpalc/internal/base/text"
	"libpalc/internal/testkit"
)

func TestEncodings(t *testing.T) {
	for _, data := range []string{
		"5 €\r\n", "\xef\xbb\xbf5 €\r", "5 \x80\n", "\xff\xfe5\x00 \x00\xac\x20\n\x00", "\x005\x00 \x20\xac\x00\n",
	} {
		got, err := text.Decode([]byte(data))
		testkit.Must(t, err)
		testkit.Equal(t, strconv.Quote(data), got, "5 €\n")
	}
	_, err := text.Decode([]byte("PK\x03\x04"))
	testkit.Refused(t, err, "workbook")
	_, err = text.Decode([]byte("y 1\nz\x00 \x002\x00"))
	testkit.Refused(t, err, "null bytes")
}

func TestNumbers(t *testing.T) {
	for word, want := range map[string]float64{
		"1.250": 1.25, "-.5": -0.5, "5.": 5, "0,5": 0.5, "0.25D-01": 0.025, "0.5771-104": 0.5771e-104, "1.5+100": 1.5e100,
		"−2": -2, "1,234.5": 1234.5, "1.234,5": 1234.5, "1.234.567": 1234567, "1 234,5": 1234.5, "1'234": 1234,
		"-Infinity": math.Inf(-1), "1.#INF": math.Inf(1), "1e999": math.Inf(1),
	} {
		got, err := text.Marks{}.Number(word, false)
		testkit.Must(t, err)
		testkit.Equal(t, word, got, want)
	}
	for _, word := range []string{"", "-", "2.5-3", "1-100", "0x10", "1_000", "12.5k", "1,23,4", "e5", "1.2.3"} {
		testkit.Equal(t, word+" is a number", text.IsNumber(word), false)
	}
}

func TestOneMarkNeedsTheOtherNumbers(t *testing.T) {
	const refused = -1
	for _, c := range []struct {
		seen, word string
		grouping   bool
		want       float64
	}{
		{"7", "1,250", false, refused}, {"0,5", "1,250", false, 1.25}, {"0.5", "1,250", false, refused},
		{"0.5", "1,250", true, 1250}, {"0,5", "1.250", false, refused}, {"0,5", "1.250", true, 1250},
		{"1.000.000", "1,250", false, 1.25}, {"0.5", "1.250", true, 1.25},
	} {
		var marks text.Marks
		marks.See(c.seen)
		got, err := marks.Number(c.word, c.grouping)
		if err == text.ErrAmbiguous {
			got = refused
		}
		testkit.Equal(t, c.word+" beside "+c.seen, got, c.want)
	}
}
