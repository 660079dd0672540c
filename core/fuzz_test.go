package core

import (
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"libpalc/internal/base/work"
	"libpalc/internal/study/settings"
)

// exercise fails if a study that was accepted panics, predicts a NaN, or cannot be saved and loaded whole.
func exercise(t *testing.T, s *Study) {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	x, err := s.Suggest(ctx, 1)
	if err == nil {
		var p Array
		if p, err = s.Predict(ctx, x); slices.ContainsFunc(p.Data, math.IsNaN) {
			t.Fatalf("predicted %v", p.Data)
		}
	}
	if _, panicked := errors.AsType[*work.Panic](err); panicked {
		t.Fatal(err)
	}
	text, _ := s.GetText(t.Context(), "json")
	again, err := FromJSON([]byte(text), nil)
	if err != nil {
		t.Fatal(err)
	}
	if second, _ := again.GetText(t.Context(), "json"); second != text {
		t.Fatalf("saved\n%s\nand then\n%s", text, second)
	}
}

func FuzzLoad(f *testing.F) {
	for _, name := range []string{"format-1.palc", "format-2.palc"} {
		fixture, err := os.ReadFile("../tests/fixtures/" + name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(fixture)
	}
	f.Add([]byte(`{"format":"palc-study","version":1,"lower":[0],"upper":[1],
		"options":{"seed":"1","n_initial":0,"variance":1,"lengths":[1],"candidates":[[0],[1]]},
		"observed":[{"x":[0],"y":1,"pool_row":1}],"pending":[],"waiting":[],"failed":[]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		if s, err := FromJSON(text, nil); err == nil {
			exercise(t, s)
		} else if !errors.Is(err, ErrFile) && !errors.Is(err, ErrArgument) {
			t.Fatal(err)
		}
	})
}

func FuzzOptions(f *testing.F) {
	names := slices.DeleteFunc(settings.Names(), func(name string) bool { return name == "autosave" })
	for i := range names {
		f.Add(uint8(i), uint8(i), uint8(0), "rbf", 1.0, 0.5, 1, 2)
	}
	f.Fuzz(func(t *testing.T, first, second, kinds uint8, text string, a, b float64, rows, cols int) {
		values := []any{a, b, text, rows, []float64{a, b}, Array{Rows: rows, Cols: cols, Data: []float64{a, b}},
			[]string{text, "b"}, nil}
		s, err := New([]float64{0.1, 0.1}, []float64{1, 1}, Options{
			"n_initial": 0, names[int(first)%len(names)]: values[kinds%8],
			names[int(second)%len(names)]: values[kinds/8%8],
		})
		if err != nil {
			if !errors.Is(err, ErrArgument) {
				t.Fatal(err)
			}
			return
		}
		y := []float64{1, 2, 4, 3}[:2*len(s.snapshot().Settings.Outputs)]
		if err := s.Observe(Array{Rows: 2, Cols: 2, Data: []float64{0.2, 0.3, 0.9, 0.6}}, y); err != nil {
			t.Fatal(err)
		}
		exercise(t, s)
	})
}
