package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// Fit is a mode of the posterior of the hyperparameters.
type Fit struct {
	Hyper
	// LogPosterior is the log evidence at the mode, less ½‖params‖².
	LogPosterior float64

	points         int
	inverseHessian linalg.Matrix // BFGS's estimate
}

// Transfer writes or reads the fit.
func (fit *Fit) Transfer(c *codec.Codec) {
	fit.Kernel.Transfer(c)
	c.Floats(&fit.Params)
	c.Float(&fit.Tuned, &fit.LogPosterior)
	c.Int(&fit.points)
	c.Square(&fit.inverseHessian)
}

// Likeliest returns the start with the highest posterior. All have the same kernel.
func Likeliest(team *work.Team, starts []Hyper, data Data) Hyper {
	f := newObjective(team, starts[0].Kernel, data)
	defer f.release()
	values := make([]float64, len(starts))
	for i, start := range starts {
		values[i] = f.value(start.Params)
	}
	return starts[floats.MinIdx(values)]
}

// Maximise climbs from start to a mode, for at most the given number of steps.
func Maximise(team *work.Team, start Hyper, data Data, steps int) Fit {
	return Fit{Hyper: start}.Continue(team, data, steps)
}

// tolerance is the gain, in nats, below which a step has stalled.
const tolerance = 0.02

// Continue climbs on from a fit, perhaps on more data, with the curvature it has learnt.
//
// This is BFGS with backtracking. gonum's optimisers call the objective from goroutines of their
// own, where a panic would end the host process.
func (fit Fit) Continue(team *work.Team, data Data, steps int) Fit {
	f := newObjective(team, fit.Kernel, data)
	defer f.release()
	size := len(fit.Params)
	vector := func() []float64 { return make([]float64, size) }
	x := slices.Clone(fit.Params)
	trial := vector()
	gradient := vector()
	change := vector()
	step := vector()
	h := identity(size, 4/float64(len(data.Y)+4))
	if fit.points > 0 {
		floats.ScaleTo(h.Data, float64(fit.points)/float64(len(data.Y)), fit.inverseHessian.Data)
	}

	value := f.value(x)
	for math.IsInf(value, 1) && x[constantNoise] < 3 {
		x[constantNoise]++
		value = f.value(x)
	}
	if math.IsInf(value, 1) {
		steps = 0
	} else {
		f.gradient(gradient)
	}
	for stalls := 0; steps > 0 && stalls < 2; steps-- {
		for i := range step {
			step[i] = -floats.Dot(h.Row(i), gradient)
		}
		next, ok := backtrack(f, x, value, gradient, step, trial)
		if !ok {
			break
		}
		stalls++
		if value-next > tolerance {
			stalls = 0
		}
		f.gradient(change)
		for i, g := range change {
			change[i], gradient[i] = g-gradient[i], g
		}
		updateInverseHessian(h, step, change)
		copy(x, trial)
		value = next
	}
	if !math.IsInf(f.value(x), 1) {
		value += f.belowResolution()
	}
	return Fit{
		Hyper: Hyper{Kernel: fit.Kernel, Params: x, Tuned: fit.Tuned}, LogPosterior: -value, points: len(data.Y),
		inverseHessian: h,
	}
}

// backtrack shortens step until trial = x + step lowers f enough, and returns the value there.
func backtrack(f *objective, x []float64, value float64, gradient, step, trial []float64) (float64, bool) {
	floats.Scale(min(1, 1/floats.Norm(step, math.Inf(1))), step) // at most one prior deviation
	for range 8 {
		slope := floats.Dot(gradient, step)
		if !(slope < -1e-6) {
			break
		}
		next := f.value(floats.AddTo(trial, x, step))
		if next <= value+1e-4*slope {
			return next, true
		}
		floats.Scale(max(0.1, -slope/(2*(next-value-slope))), step) // the minimum of the parabola
	}
	return value, false
}

// updateInverseHessian applies the BFGS formula for a step s that changed the gradient by y.
func updateInverseHessian(h linalg.Matrix, s, y []float64) {
	sy := floats.Dot(s, y)
	if !(sy > 1e-10) {
		return
	}
	hy := make([]float64, len(s))
	for i := range hy {
		hy[i] = floats.Dot(h.Row(i), y)
	}
	stretch := 1 + floats.Dot(y, hy)/sy
	for i := range s {
		floats.AddScaled(h.Row(i), (stretch*s[i]-hy[i])/sy, s)
		floats.AddScaled(h.Row(i), -s[i]/sy, hy)
	}
}
