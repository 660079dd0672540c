package table_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"libpalc/internal/base/array"
	"libpalc/internal/base/work"
	"libpalc/internal/study/intake"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/table"
	"libpalc/internal/testkit"
)

func study(t testing.TB, options settings.Options) *settings.Settings {
	s, err := settings.New([]float64{0, 0}, []float64{2000, 2}, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

var plain = settings.Options{"names": "a\nb", "outputs": "stress\nmass"}

// check compares what was read with want, or the error with the words after a "!".
func check(t *testing.T, text, got string, err error, want string) {
	t.Helper()
	if words, refused := strings.CutPrefix(want, "!"); refused {
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%q gives %s, %v; want an error with %q", text, got, err, words)
		}
	} else if err != nil || got != want {
		t.Errorf("%q gives %s, %v; want %s", text, got, err, want)
	}
}

func TestTables(t *testing.T) {
	const one, gap = "[0.1 0.2][0.9 2.5]", "[0.1 0.2][NaN 2.5]"
	for text, want := range map[string]string{
		"# a b stress mass\n0.1 0.2 0.9 2.5\n":                                      one,
		"# a,b,stress,mass\n# a remark, 1, 2\n0.1,0.2,0.9,2.5":                      one,
		"% a\tb\tstress\tmass\n1.0D-01\t.2\t9.000-001\t2.5\n":                       one,
		"stress and mass for a b\n\na b stress mass\n-----\n0.1 0.2 0.9 2.5 # ok\n": one,
		"| a | b | stress | mass |\n|---|---|---|---|\n| 0.1 | 0.2 | 0.9 | 2.5 |\n": one,
		"run no  a    b    stress  mass\n1       0.1  0.2  0.9     2.5\n":           one,
		"     a    b  stress  mass\n0  0.1  0.2     0.9   2.5\n":                    one,
		"a,b,stress,mass,note\n0.1,0.2,0.9,2.5,\"two\nlines, 6\"\" long\"\n":        one,
		"note,a,b,stress,mass\n#3,0.1,0.2,0.9,2.5\n":                                one,
		"a,b,stress,mass\n0.1,0.2,0.9,2.5\na,b,stress,mass\n0.1,0.2,,2.5\n":         one + gap,
		"a    b    stress  mass\n0.1  0.2          2.5\n":                           gap,
		"stress,a,b,mass\n#N/A,0.1,0.2,2.5\n":                                       gap,
		"a;b;stress;mass\n2;0,5;12.500;1\n3;1;980;1\n":                              "[2 0.5][12500 1][3 1][980 1]",
		"a,b,stress,mass,status\n1,1,0,0,FAILED\n1,2,***,1,running\n2,2,3,4,done\n": "[1 1]failed[1 2]unfinished[2 2][3 4]",
		"id,a,b,stress,mass\n1,0.1,0.2,0.9,2.5\n#2,1,1,9,9\n":                       one,
		"# a b stress\n1 1 2\n# a b mass\n1 2 3\n":                                  "!line 3 is another header",
		"a,b,stress\n1,1,2\na,b,stress,mass\n1,2,3,4\n":                             "!line 3 is another header",
		"a b stress mass\n0.1 0.2 2.5\n":                                            "!line 2 has 3 cells",
		"a;b;stress;mass\n2;1;12.500;1\n":                                           `!column "stress": "12.500" is ambiguous`,
		"a\tb\tstress\tmass\n2\t1\t12.500\t1\n2\t1\t980\t1\n":                       "!is ambiguous",
		"a,b,stress,mass\n0.1,1,305,2\n0.2,1,4":                                     "!row 2 (line 3) has only 3",
		"a,b,stress,mass,note\n0.1,1,3,2,\"fine\n0.2,1,4,3,ok\n":                    "!line 2 has a quote",
		"a,b,stress,mass,note\n0.1,1,3,2,\"fine\n0.2,1,4,3,6\" pipe\n":              "!line 2 has a quote",
		"a,b,stress,mass,status\n1,1,3,4,0\n1,2,3,4,1\n":                            `!column "status"`,
		"a,b,stress,mass\n0,1,0,2,0,9,2,5\n":                                        "!has 8 cells",
	} {
		read, err := table.Read([]byte(text), study(t, plain), true)
		got := ""
		for _, row := range read.Rows {
			outcome := map[intake.Status]string{intake.Failed: "failed", intake.Unfinished: "unfinished"}[row.Status]
			if outcome == "" {
				outcome = fmt.Sprint(row.Y)
			}
			got += fmt.Sprint(row.X) + outcome
		}
		check(t, text, got, err, want)
	}
}

func TestResults(t *testing.T) {
	s := study(t, settings.Options{"outputs": "CL\nCl\npeak load", "fields": "u\t3"})
	only := func(cl float64) string { return fmt.Sprint([]any{cl, "NaN NaN NaN NaN NaN"}) }
	const field = "[NaN NaN NaN 1 -2.5 3]"
	for text, want := range map[string]string{
		"CL 0.8\nCl -0.01\nPEAK LOAD: 7 kN\nu\n1 2\n3\nsteps 12\n4": "[0.8 -0.01 7 1 2 3]",
		"CL = 0.98 at= 2e-3\n":                         only(0.98),
		"time = 3, CL = 0.5, other=1\n":                only(0.5),
		"CL=1 Cl=2\n":                                  "[1 2 NaN NaN NaN NaN]",
		"CL analysis done\nmax CL = 9\nCL [-] = 0,5\n": only(0.5),
		"CL 1\nCL 2 # converged\n":                     only(2),
		"CL 0.5771-104":                                only(0.5771e-104),
		"# CL drag\n0.5 3\n":                           only(0.5),
		"CL,Cl\r\n1,2\r\n":                             "[1 2 NaN NaN NaN NaN]",
		"t;u\n0;1\n1;-2,5\n2;3\n":                      field,
		"u = [1, -2.5, 3]":                             field,
		"u (1 -2,5 3)":                                 field,
		"u,1,-2.5,3":                                   field,
		"u 0.1000E+01-0.2500E+01 0.3000E+01":           field,
		"u 2*1.5, 3":                                   "[NaN NaN NaN 1.5 1.5 3]",
		`{"CL": NaN, "Cl": null, "u": [[1], [-2.5], [3]], "n": "NaN"}`: field,
		"# peak Cl\nCL 0.5\n":                    only(0.5),
		"CL = 0.5 max Cl = 3\n":                  only(0.5),
		"CL = 1 kN Cl = 2\n":                     "[1 2 NaN NaN NaN NaN]",
		"status: running\nCL 0.5\n":              only(0.5),
		"CL 1\nStatus: FAILED (singular matrix)": "!its status",
		"CL = 1 status = did not converge":       "!its status",
		`{"CL": 1, "Status": false}`:             "!its status",
		"CL 1 not converged":                     `!says "not converged"`,
		"cl 1":                                   `!"cl", which could be any of`,
		"CL ******":                              `!line 1 has "******"`,
		"CL oops":                                `!line 1 has "oops"`,
		"CL 1.5 E+03":                            `!"E+03"`,
		"CL 1.5 k":                               `!"k"`,
		"CL 1 m 2":                               `!"m"`,
		"CL 1,250":                               "!ambiguous",
		"u 1 2":                                  "!u has 2 values, but it needs 3",
		"CL Cl\n1 2\n3 4\n":                      "!CL has 2 values",
		"CL 1\nstatus: diverged":                 `!its status is "diverged"`,
		`{"CL": 1, "status": "error"}`:           "!its status",
		"{\n\"CL\": 1,\n}":                       "!line 3",
		"drag 1":                                 "!names none of the outputs",
	} {
		testkit.Once(t, func(team *work.Team, _ *rand.Rand) {
			row, _, err := table.Results(team, []byte(text), s, nil)
			check(t, text, fmt.Sprint(row), err, want)
		})
	}
}

func TestCoordinates(t *testing.T) {
	for text, want := range map[string]string{
		"0.5\n1.25\n":                     "{2 1 [0.5 1.25]}",
		"0.5, 1.25":                       "{2 1 [0.5 1.25]}",
		"z\n0,5\n1,25\n":                  "{2 1 [0.5 1.25]}",
		"0\n1,25\n":                       "{2 1 [0 1.25]}",
		"x,y\n0,5\n1,25\n":                "{2 2 [0 5 1 25]}",
		"0,0\n0,1\n1,0\n1,1\n":            "{4 2 [0 0 0 1 1 0 1 1]}",
		"0,5 1,5\n2,5 3\n":                "{2 2 [0.5 1.5 2.5 3]}",
		"# x y\n(0 1.5)\n(2 3D0) # end\n": "{2 2 [0 1.5 2 3]}",
		"node;x\n7;0,5\n9;1\n":            "{2 1 [0.5 1]}",
		"0,5\n1,25\n2,75\n":               "!decimal comma",
		"0,0\n0,5\n1,0\n1,5\n":            "!decimal comma",
		"y,x,note\n1.5,2,ok\n3,4,no\n":    "{2 2 [2 1.5 4 3]}",
		"x,y\nn/a,2.5\n1.5,2\n":           "!line 2",
		"1 2\n3\n":                        "!line 2 has 1 numbers",
	} {
		where, err := table.Coordinates([]byte(text))
		check(t, text, fmt.Sprintf("{%d %d %v}", where.Rows, where.Cols, where.Data), err, want)
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	rng := testkit.Random(1, 1)
	word := func(rng *rand.Rand) string {
		pieces := []string{"=", "'", ";", ",", `"`, "1", "0", ".", "-", "é", "@", "#", "%", "e", " x"}
		text := ""
		for range 1 + rng.IntN(4) {
			text += pieces[rng.IntN(len(pieces))]
		}
		return strings.TrimSpace(text)
	}
	for range 500 {
		labels := []string{word(rng), word(rng) + "a", word(rng) + "b"}
		s := study(t, settings.Options{"names": "y\nb", "kinds": "real\nchoice\t" + strings.Join(labels, "\t"),
			"fields": "u\t2", "outputs": "id"})
		var l ledger.Ledger
		for k := range labels {
			l.Succeed(ledger.Run{
				X: []float64{
					rng.Float64(),
					float64(k),
				},
				Y:      []float64{rng.NormFloat64()},
				Fields: [][]float64{{1.125, 1e-300}},
			})
		}
		l.Fail(ledger.Run{X: []float64{1, 0}, Reason: word(rng)})
		l.Seal(&ledger.Ledger{})
		written := table.Runs(s, &l, []int{0})
		read, err := table.Read([]byte(written), s, true)
		if err != nil {
			t.Fatalf("%s: %v", written, err)
		}
		testkit.Equal(t, written, read.X, array.Stack(ledger.Points(l.Observed, 2), ledger.Points(l.Failed, 2)))
		for i, r := range append(l.Observed, l.Failed...) {
			testkit.Equal(t, written, read.Rows[i].SameResults(r) && read.Rows[i].Reason == r.Reason, true)
		}
	}
}

func FuzzReaders(f *testing.F) {
	for _, text := range []string{
		"a,b,stress,mass,status\n1,1,\"2\",3,ok\n", "# a b stress\n1 1 2\n", "stress = 1 at= 2\nu 1 2*3", `{"u": [1, 2, 3]}`,
		"x;y\n0,5;1\n",
	} {
		f.Add([]byte(text))
	}
	s := study(f, settings.Options{"names": "a\nb", "outputs": "stress\nmass", "fields": "u\t3"})
	f.Fuzz(func(t *testing.T, data []byte) {
		if read, err := table.Read(data, s, true); err == nil {
			testkit.Must(t, s.Space.CheckPoints("x", read.X, 1000))
			testkit.Equal(t, "the number of rows", len(read.Rows), read.X.Rows)
		}
		if row, _, err := table.Results(nil, data, s, nil); err == nil {
			testkit.Equal(t, "the number of results", len(row), s.ResultSize())
		}
		if where, err := table.Coordinates(data); err == nil {
			testkit.Must(t, where.CheckShape("where"))
		}
	})
}
