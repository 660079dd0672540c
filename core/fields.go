package core

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/field"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/frozen"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// fieldAt is a field's model at some points, which are x for the user and u for the model.
type fieldAt struct {
	*field.Model
	team   *work.Team
	inputs space.Space
	x      array.Array
	u      linalg.Matrix
}

func asArray(m linalg.Matrix) array.Array {
	return array.Array{Rows: m.Rows, Cols: m.Cols, Data: m.Data}
}

// field returns the index of the one that the argument "output" names.
func (a arguments) field(s *settings.Settings) int {
	f := s.FindField(a.text("output"))
	if f < 0 {
		work.Abort(fault.Argument("output is %.80q, but this needs one of the fields %q", a.text("output"),
			s.AllNames()[len(s.Outputs):]))
	}
	return f
}

// ofField adds a prediction of a field, which a study and a surrogate both give.
func ofField(name string, takes []string, serve func(fieldAt, arguments) Answer) {
	takes = append(takes, "output", "x")
	fitted(name, takes, func(j *engine.Job, a arguments) Answer {
		f, x := a.field(j.Settings), j.Settings.Space.WithLevel(a.points("x"))
		work.Must(j.Settings.Space.CheckPoints("x", x, space.MaxOutside))
		work.Must(j.CheckLevel())
		x = j.Settings.Space.AtLastLevel(x)
		return serve(fieldAt{j.Field(f).Model, j.Team, j.Settings.Space, x, j.ToUnit(x)}, a)
	})
	ofSurrogate(name, takes, func(team *work.Team, s *Surrogate, a arguments) Answer {
		f, x := a.field(s.frozen.Settings()), s.frozen.Space.WithLevel(a.points("x"))
		work.Must(s.frozen.Check(x))
		x = s.frozen.Space.AtLastLevel(x)
		return serve(fieldAt{s.frozen.Field(f), team, s.frozen.Space, x, s.frozen.Space.ToUnit(x)}, a)
	})
}

func init() {
	ofField("mean", nil, func(f fieldAt, _ arguments) Answer { return Answer{"mean": asArray(f.Mean(f.team, f.u))} })
	ofField("predict", nil, func(f fieldAt, _ arguments) Answer {
		mean, sd := f.Predict(f.team, f.u)
		return Answer{"mean": asArray(mean), "sd": asArray(sd)}
	})
	ofField("interval", []string{"level"}, func(f fieldAt, a arguments) Answer {
		z, err := normalReach(a.number("level", 0.95))
		work.Must(err)
		lower, upper := f.Predict(f.team, f.u)
		floats.AddScaled(lower.Data, -z, upper.Data)
		floats.AddScaledTo(upper.Data, lower.Data, 2*z, upper.Data)
		return Answer{"lower": asArray(lower), "upper": asArray(upper)}
	})
	ofField("gradient", nil, func(f fieldAt, a arguments) Answer {
		work.Reserve(4*f.u.Rows*f.u.Cols*f.Y.Cols, "the answer")
		slopes := ensemble.Slopes(f.u, func(u linalg.Matrix) linalg.Matrix { return f.Mean(f.team, u) })
		return Answer{"gradient": f.inputs.SlopesOf(a.points("x").Cols, f.inputs.Gradient(f.x, slopes))}
	})
	ofField("sample", []string{"draws", "seed"}, func(f fieldAt, a arguments) Answer {
		draws := a.count("draws", 1)
		if draws < 1 || f.x.Rows > frozen.MaxJoint {
			work.Abort(fault.Argument("sample needs one draw or more, at %d points at most", frozen.MaxJoint))
		}
		rng := rand.New(rand.NewPCG(uint64(a.count("seed", 0)), 1))
		return Answer{"samples": asArray(f.Sample(f.team, rng, f.u, draws))}
	})

	output := []string{"output"}
	fitted("error", output, func(j *engine.Job, a arguments) Answer {
		work.Must(j.CheckLevel())
		return Answer{"error": j.FieldError(a.field(j.Settings))}
	})
	fittedByRun("leave_one_out", output, func(j *engine.Job, a arguments) Answer {
		f := a.field(j.Settings)
		mean, sd := j.Field(f).LeaveOneOut()
		dear := j.Dear(j.HavingField(f))
		n, runs := len(j.Ledger.Observed), linalg.Pick(j.HavingField(f), dear)
		mean, sd = mean.Take(dear), sd.Take(dear)
		return Answer{"mean": byRun(n, runs, mean.Cols, mean.Row), "sd": byRun(n, runs, sd.Cols, sd.Row)}
	})
	studyRequests["results"] = request[*Study]{output, func(_ context.Context, s *Study, a arguments) Answer {
		st := s.listedSnapshot()
		f := a.field(st.Settings)
		runs := st.HavingField(f)
		return Answer{"y": byRun(len(st.Observed), runs, st.Fields[f].Size, func(i int) []float64 {
			return st.Observed[runs[i]].Fields[f]
		})}
	}}
}

// byRun returns a row for each of n observed runs. Those listed have values, and the rest NaN.
func byRun(n int, runs []int, size int, values func(i int) []float64) array.Array {
	work.Reserve(n*size, "the answer")
	table := array.Array{Rows: n, Cols: size, Data: linalg.Filled(n*size, math.NaN())}
	for i, run := range runs {
		copy(table.Row(run), values(i))
	}
	return table
}
