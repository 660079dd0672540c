package core

import (
	"context"
	"math"
	"math/rand/v2"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/field"
	"libpalc/internal/model/posterior"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// maxJoint is the most points of a joint covariance or a draw.
const maxJoint = 5000

// prediction is a field's posterior at some points, which are x for the user and u for the model.
type prediction struct {
	posterior.Posterior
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

// placed returns a field's model at the places that the argument "where" gives, if it does.
func (a arguments) placed(team *work.Team, own settings.Field, model *field.Model) *field.Model {
	if a["where"] == nil {
		return model
	}
	move, err := own.To(team, a.points("where"))
	work.Must(err)
	return model.Moved(move)
}

// ofField adds a prediction of a field, which a study and a surrogate both give.
func ofField(name string, takes []string, serve func(prediction, arguments) Answer) {
	takes = append(takes, "output", "x", "where")
	fitted(name, takes, func(j *engine.Job, a arguments) Answer {
		f, x := a.field(j.Settings), j.Settings.Space.WithLevel(a.points("x"))
		work.Must(j.Settings.Space.CheckPoints("x", x, space.MaxOutside))
		work.Must(j.CheckLevel())
		x = j.Settings.Space.AtLastLevel(x)
		model := a.placed(j.Team, j.Settings.Fields[f], j.Field(f).Field.Model)
		return serve(prediction{model, j.Team, j.Settings.Space, x, j.ToUnit(x)}, a)
	})
	ofSurrogate(name, takes, func(team *work.Team, s *Surrogate, a arguments) Answer {
		p := s.posteriors(team)
		f, x := a.field(p.Settings), p.Space.WithLevel(a.points("x"))
		work.Must(p.Check(x))
		x = p.Space.AtLastLevel(x)
		return serve(prediction{a.placed(team, p.Settings.Fields[f], p.Field(f)), team, p.Space, x, p.ToUnit(x)}, a)
	})
}

func init() {
	ofField("mean", nil, func(p prediction, _ arguments) Answer { return Answer{"mean": asArray(p.Mean(p.team, p.u))} })
	ofField("predict", nil, func(p prediction, _ arguments) Answer {
		mean, sd := p.Predict(p.team, p.u)
		return Answer{"mean": asArray(mean), "sd": asArray(sd)}
	})
	ofField("interval", []string{"level", "noise"}, func(p prediction, a arguments) Answer {
		z, err := normalReach(a.number("level", 0.95))
		work.Must(err)
		lower, upper := p.Interval(p.team, p.u, z, a.flag("noise"))
		return Answer{"lower": asArray(lower), "upper": asArray(upper)}
	})
	ofField("gradient", nil, func(p prediction, a arguments) Answer {
		gradient := p.inputs.Gradient(p.x, p.Gradient(p.team, p.u))
		return Answer{"gradient": p.inputs.SlopesOf(a.points("x").Cols, gradient)}
	})
	ofField("sample", []string{"draws", "seed"}, func(p prediction, a arguments) Answer {
		draws := a.count("draws", 1)
		if draws < 1 || p.x.Rows > maxJoint {
			work.Abort(fault.Argument("sample needs one draw or more, at %d points at most", maxJoint))
		}
		rng := rand.New(rand.NewPCG(uint64(a.count("seed", 0)), 1))
		return Answer{"samples": asArray(p.Sample(p.team, rng, p.u, draws))}
	})
	ofField("region", nil, func(p prediction, _ arguments) Answer {
		labels, certainty := p.Locate(p.team, p.u)
		return Answer{"labels": column(labels), "certainty": certainty}
	})

	output := []string{"output"}
	fitted("error", output, func(j *engine.Job, a arguments) Answer {
		work.Must(j.CheckLevel())
		return Answer{"error": j.FieldError(a.field(j.Settings))}
	})
	fittedByRun("leave_one_out", output, func(j *engine.Job, a arguments) Answer {
		f := a.field(j.Settings)
		mean, sd := j.Field(f).Field.LeaveOneOut()
		dear := j.Dear(j.HavingField(f))
		n, runs := len(j.Ledger.Observed), linalg.Pick(j.HavingField(f), dear)
		rows := linalg.Pick(j.Field(f).Rows(), dear)
		mean, sd = mean.Take(rows), sd.Take(rows)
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
	studyRequests["move"] = request[*Study]{[]string{"output", "where", "values"}, moveValues}
}

// moveValues takes a run's values from its own places to the field's.
func moveValues(ctx context.Context, s *Study, a arguments) (answer Answer) {
	c := s.settings()
	work.Must(work.Run(ctx, c.Threads, func(team *work.Team) {
		own, where := c.Fields[a.field(c)], a.points("where")
		values, err := own.From(team, where, a.values("values"))
		work.Must(err)
		answer = Answer{"values": values, "warnings": own.Doubts(where)}
	}))
	return answer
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
