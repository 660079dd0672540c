package leaf

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/model/cut"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
)

func isGated(l *Leaf) bool {
	_, params := l.Fit.Kernel.Gate(l.Fit.KernelParams())
	return params != nil
}

// hidesJump reports whether a GP has a front so sharp that too few runs lie on it to fix its place. The GP would be
// sure of that place, and no run would go there. A split explains the same jump, and knows its doubt.
func hidesJump(h gp.Hyper, data gp.Data) bool {
	const halfWidth = 2.5 // from 8% to 92% of the rise
	gate, params := h.Kernel.Gate(h.KernelParams())
	if !gate.Front {
		return false
	}
	onFront := floats.Count(func(s float64) bool { return math.Abs(s) < halfWidth }, gate.Opening(params, data.X))
	return onFront <= data.X.Cols+1
}

// Gate adds GPs that switch on a second term at one of the cuts, on the side that is harder to predict.
func (s Search) Gate(n Hypotheses, data gp.Data, cuts []cut.Cut) {
	d := data.X.Cols
	if len(data.Y) < 2*d+8 {
		return
	}
	from := n.Best(IsPlain)
	const coordinateSpread, mostLag = 0.29, 10 // a uniform input's deviation; and in nats
	tries, least := 2, n.LogEvidence()-mostLag
	if n.Best(isGated) != nil {
		tries = 1 // one is inherited
	}
	var starts []gp.Hyper
	for _, c := range cuts[:min(len(cuts), tries)] {
		scale := coordinateSpread / stat.StdDev(c.Values, nil)
		if c.RoughSide == 0 {
			scale = -scale
		}
		linear := floats.ScaleTo(make([]float64, d), scale, c.Linear)
		quadratic := floats.ScaleTo(make([]float64, d), scale, c.Quadratic)
		for _, front := range []bool{false, true} {
			gate := kernel.Gate{Inputs: d, Front: front}
			start := withGate(from, gate, gate.Start(-scale*c.Threshold, linear, quadratic))
			start.Kernel.Family = s.Families[0]
			for j, length := range start.KernelParams()[:d] {
				start.KernelParams()[j] = max(length, 0) // the gate takes over the fast variation
			}
			starts = append(starts, start)
		}
	}
	found := make([]Leaf, len(starts))
	s.Team.For(len(starts), func(i int) { found[i] = s.climb(starts[i], data, logPriorGate, least) })
	sortLeaves(found)
	if len(found) > 0 && len(s.Families) > 1 && found[0].LogOdds() > least {
		start := found[0].Fit.Hyper
		start.Kernel.Family = s.Families[1]
		found = append(found, s.climb(start, data, logPriorGate, least))
	}
	n.Add(found...)
}

// withGate returns a start that adds a gate to a stationary GP.
func withGate(from *Leaf, gate kernel.Gate, params []float64) gp.Hyper {
	k := kernel.Kernel{Family: from.Fit.Kernel.Family, Terms: []kernel.Term{from.Fit.Kernel.Terms[0], gate}}
	noise := from.Fit.Noise(gp.Data{}).Constant
	return gp.NewHyper(k, slices.Concat(from.Fit.KernelParams(), params), max(1e-7, min(noise, 1e-2)))
}
