package frozen

import (
	"bufio"
	"errors"
	"io"
	"os"
	"regexp"
	"slices"
	"testing"

	"libpalc/internal/base/array"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
)

// FuzzDecode leaves out the checksum, so that changed tables reach the C that trusts them.
func FuzzDecode(f *testing.F) {
	fixture, err := os.ReadFile("../../../tests/fixtures/surrogate-1.json")
	if err != nil {
		f.Fatal(err)
	}
	numbers := regexp.MustCompile(`-?\d[\d.e+-]*`).FindAllIndex(fixture, -1)
	for i := 0; i < len(numbers); i += 37 {
		f.Add(uint(i), []string{"0", "-1", "3", "1e300", "1,2", ""}[i%6])
	}
	f.Fuzz(func(t *testing.T, place uint, replacement string) {
		span := numbers[place%uint(len(numbers))]
		var m Model
		if format.Read(slices.Concat(fixture[:span[0]], []byte(replacement), fixture[span[1]:]), &m) != nil ||
			m.check() != nil {
			return
		}
		err := work.Run(t.Context(), 1, func(team *work.Team) {
			s, x := compile(team, &m, nil),
				Points{Array: array.Array{Rows: 2, Cols: 3, Data: []float64{2, 1, 0, 40, 5, 2}}}
			s.Answer(team, simd.Means, x, 1, true)
			s.Answer(team, simd.Gradients, x, 3, false)
			s.Answer(team, simd.Regions, x, 1, true)
			s.Interval(team, x, 2, true)
			s.Sample(team, 0, x, 2, 1)
			s.Export(bufio.NewWriter(io.Discard), "wing")
		})
		if _, panicked := errors.AsType[*work.Panic](err); panicked {
			t.Fatal(err)
		}
	})
}
