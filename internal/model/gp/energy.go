package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
)

// Energy is the negative log posterior of a warped GP, for a sampler. Its whitened parameters are the
// warp's bend, and then those of a Hyper. Release it when done.
type Energy struct {
	objective *objective
	low, span float64
	fractions []float64 // of the span, for each response
	noise     []float64 // the data's, before the warp
}

// The bend's prior is normal, softly limited: tied results would otherwise draw it on for ever.
const bendMean, bendSpread, maxBend = 0.5, 1.5, 4.0

// bend returns b and its derivative by the parameter. It is never 0, where the warp is 0/0.
func bend(u float64) (b, slope float64) {
	t := math.Tanh((bendMean + bendSpread*u) / maxBend)
	return math.Copysign(max(maxBend*math.Abs(t), 1e-5), t), (1 - t*t) * bendSpread
}

// EnergySize returns the number of parameters of an Energy with this kernel.
func EnergySize(k kernel.Kernel) int { return 1 + noiseParams + k.Size() }

// Warped returns the GP that the parameters of an Energy stand for, for some data. A field is not warped, since its
// prediction is a weighted sum of its runs.
func Warped(k kernel.Kernel, params []float64, data Data) Hyper {
	if data.Field != nil {
		return Hyper{Kernel: k, Params: params[1:]}
	}
	b, _ := bend(params[0])
	low, span := extent(data.Y)
	return Hyper{Kernel: k, Params: params[1:], Warp: Warp{Low: low, Span: span, Bend: b}}
}

func extent(y []float64) (low, span float64) {
	low = floats.Min(y)
	return low, max(floats.Max(y)-low, 1e-12)
}

// NewEnergy returns the energy of a kernel given data.
func NewEnergy(team *work.Team, k kernel.Kernel, data Data) *Energy {
	e := &Energy{fractions: make([]float64, len(data.Y)), noise: data.Noise}
	e.low, e.span = extent(data.Y)
	for i, y := range data.Y {
		e.fractions[i] = (y - e.low) / e.span
	}
	data.Y, data.Noise = slices.Clone(data.Y), slices.Clone(data.Noise)
	e.objective = newObjective(team, k, data)
	return e
}

// Release frees the workspace.
func (e *Energy) Release() { e.objective.release() }

func (e *Energy) unwarped(params, gradient []float64) float64 {
	value := e.objective.value(params[1:])
	if !math.IsInf(value, 1) {
		e.objective.gradient(gradient[1:])
	}
	gradient[0] = params[0]
	return value + params[0]*params[0]/2
}

// At returns the energy and sets its gradient, or returns +Inf. The warp's Jacobian is part of the likelihood.
func (e *Energy) At(params, gradient []float64) float64 {
	f, n := e.objective, float64(len(e.fractions))
	if f.data.Field != nil {
		return e.unwarped(params, gradient)
	}
	b, slope := bend(params[0])
	rise, logJacobian := math.Expm1(b), 0.0
	for i, v := range e.fractions {
		stretch := math.Log1p(rise * v)
		f.data.Y[i] = e.span * stretch / b
		logJacobian -= stretch
	}
	for i, variance := range e.noise {
		steepness := rise / (b * (1 + rise*e.fractions[i]))
		f.data.Noise[i] = variance * steepness * steepness
	}
	logJacobian += n * math.Log(rise/b)
	value := f.value(params[1:])
	if math.IsInf(value, 1) {
		return value
	}
	f.gradient(gradient[1:])
	alpha, byBend := f.z, 0.0
	for i, v := range e.fractions {
		stretchByBend := v * (1 + rise) / (1 + rise*v)
		logSteepnessByBend := (1+rise)/rise - 1/b - stretchByBend
		byBend += alpha[i]/f.profile.variance*(e.span*stretchByBend-f.data.Y[i])/b - logSteepnessByBend
		if e.noise != nil {
			byBend += 2 * f.byLogNoise[i] * logSteepnessByBend
		}
	}
	gradient[0] = byBend*slope + params[0]
	return value - logJacobian + params[0]*params[0]/2
}
