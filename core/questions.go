package core

import (
	"context"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/study/answer"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/plan"
)

// fitted adds a request that needs a study's models.
func fitted(name string, takes []string, serve func(*engine.Job, arguments) Answer) {
	studyRequests[name] = request[*Study]{takes, func(ctx context.Context, s *Study, a arguments) (found Answer) {
		work.Must(s.compute(ctx, func(j *engine.Job) { found = serve(j, a) }))
		return found
	}}
}

// fittedByRun is fitted for an answer with a row for each observed run.
func fittedByRun(name string, takes []string, serve func(*engine.Job, arguments) Answer) {
	studyRequests[name] = request[*Study]{takes, func(ctx context.Context, s *Study, a arguments) (found Answer) {
		work.Must(s.computeOn(ctx, s.listedSnapshot, func(j *engine.Job) { found = serve(j, a) }))
		return found
	}}
}

// ofSurrogate adds a request to a surrogate. It is served on the caller's goroutine.
func ofSurrogate(name string, takes []string, serve func(*work.Team, *Surrogate, arguments) Answer) {
	surrogateRequests[name] = request[*Surrogate]{takes,
		func(ctx context.Context, s *Surrogate, a arguments) (found Answer) {
			work.Must(work.Run(ctx, 1, func(team *work.Team) { found = serve(team, s, a) }))
			return found
		}}
}

// remembered returns the answer to a question with some inputs fixed.
func remembered[T any](j *engine.Job, name string, fixed []float64, ask func(*work.Team, plan.View, []float64) T) T {
	if fixed != nil {
		return ask(j.Team, j.View, fixed)
	}
	return engine.Remember(j, name, func() T { return ask(j.Team, j.View, nil) })
}

func init() {
	fitted("best", []string{"fixed"}, func(j *engine.Job, a arguments) Answer {
		return designed(remembered(j, "best", a.fixed(), answer.Best))
	})
	fitted("exceedance", []string{"fixed"}, func(j *engine.Job, a arguments) Answer {
		r := remembered(j, "exceedance", a.fixed(), answer.Exceedance)
		return Answer{
			"probability": r.Probability, "lower": r.Lower, "upper": r.Upper, "hidden": r.Hidden, "next": r.Next,
			"failing": r.Failing, "warnings": r.Warnings,
		}
	})
	fitted("front", nil, func(j *engine.Job, _ arguments) Answer {
		f := engine.Remember(j, "front", func() answer.Designs { return answer.Front(j.Team, j.View) })
		return Answer{
			"x": f.X.Clone(), "y": f.Mean.Clone(), "sd": f.Deviation.Clone(), "probability": f.Probability,
			"warnings": f.Warnings,
		}
	})
	fitted("clarity", []string{"x", "output"}, func(j *engine.Job, a arguments) Answer {
		k, err := j.Settings.FindAny(a.text("output"))
		work.Must(err)
		return Answer{"clarity": j.Query(a.points("x"), 1, func(_ array.Array, u linalg.Matrix, dst array.Array) {
			copy(dst.Data, j.Clarity(k, u))
		})}
	})

}

func designed(d answer.Design) Answer {
	likely := 0.0
	if d.Likely() {
		likely = 1
	}
	return Answer{
		"x": d.X, "y": d.Mean, "sd": d.Deviation, "probability": d.Probability, "likely": likely, "misfit": d.Misfit,
		"warnings": d.Warnings,
	}
}
