package frozen

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"testing"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/testkit"
)

func fixture(t testing.TB, version int) []byte {
	text, err := os.ReadFile(fmt.Sprintf("../../../tests/fixtures/surrogate-%d.json", version))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// askEverything puts each kind of question, at two corners of the bounds.
func askEverything(team *work.Team, s *Surrogate) {
	bounds := s.Space.Bounds()
	x := array.Array{Rows: 2, Cols: len(s.Space), Data: slices.Concat(bounds[0], bounds[1])}
	p := s.With(team, nil)
	p.Answer(simd.Means, x, 1, true)
	p.Answer(simd.Gradients, x, x.Cols, false)
	p.Answer(simd.Regions, x, 1, true)
	for k := range s.Outputs {
		p.Number(k).Interval(team, p.ToUnit(x), 2, true)
		p.Number(k).Sample(team, testkit.Random(1, 1), p.ToUnit(x), 2)
	}
	for k := range s.Fields {
		p.Field(k).Interval(team, p.ToUnit(x), 2, true)
		p.Field(k).Sample(team, testkit.Random(1, 1), p.ToUnit(x), 2)
	}
	if s.CheckExport() == nil {
		s.Export(bufio.NewWriter(io.Discard), "wing")
	}
}

// FuzzDecode leaves out the checksum, so that changed tables reach the C that trusts them.
func FuzzDecode(f *testing.F) {
	linalg.Start()
	texts := [][]byte{fixture(f, 1), fixture(f, 2), fixture(f, 3)}
	var numbers [][][]int
	for version, text := range texts {
		numbers = append(numbers, regexp.MustCompile(`[ ,\[](-?\d[\d.e+-]*)`).FindAllSubmatchIndex(text, -1))
		for i := 0; i < len(numbers[version]); i += 1 + len(numbers[version])/100 {
			f.Add(uint(version), uint(i), []string{"0", "-1", "3", "1e300", "1,2", ""}[i%6])
		}
	}
	f.Fuzz(func(t *testing.T, version, place uint, replacement string) {
		text, spans := texts[version%3], numbers[version%3]
		span := spans[place%uint(len(spans))][2:]
		var m Model
		if format.Read(slices.Concat(text[:span[0]], []byte(replacement), text[span[1]:]), &m) != nil {
			return
		}
		err := work.Run(t.Context(), 1, func(team *work.Team) {
			work.Must(m.check())
			askEverything(team, compile(team, &m, nil))
		})
		if _, panicked := errors.AsType[*work.Panic](err); panicked {
			t.Fatal(err)
		}
	})
}

func TestTheTablesAgreeWithThePosteriors(t *testing.T) {
	for version := 1; version <= 3; version++ {
		testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
			s, err := Decode(team, fixture(t, version))
			testkit.Must(t, err)
			p := s.With(team, nil)
			x := s.Space.FromUnit(design.Uniform(rng, 20, len(s.Columns)))
			means, deviations := p.Answer(simd.Means, x, 1, true)
			for k := range s.Outputs {
				mean, sd := p.Number(k).Predict(team, p.ToUnit(x))
				for i := range mean {
					testkit.Close(t, "a mean", means.Row(i)[k], mean[i], 1e-7)
					testkit.Close(t, "a deviation", deviations.Row(i)[k], sd[i], 1e-4)
				}
			}
		})
	}
}
