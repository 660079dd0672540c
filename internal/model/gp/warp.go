package gp

import "math"

// Warp is an increasing map of the response that leaves Low and Low + Span in place. With v = (y − Low)/Span,
//
//	v ↦ log(1 + (eᵇ − 1)·v)/b
//
// between them, and its tangents outside, so that no prediction can explode. This is a shifted logarithm, which
// spreads the low values if the bend b is positive and the high ones if it is negative. The zero Warp is the identity.
type Warp struct{ Low, Span, Bend float64 }

// Apply maps a response to the GP's scale.
func (w Warp) Apply(y float64) float64 {
	if w.Bend == 0 {
		return y
	}
	v, rise := (y-w.Low)/w.Span, math.Expm1(w.Bend)
	inside := max(0, min(v, 1))
	return w.Low + w.Span*(math.Log1p(rise*inside)+(v-inside)*rise/(1+rise*inside))/w.Bend
}

// Invert returns the response at t, and its derivative by t.
func (w Warp) Invert(t float64) (y, slope float64) {
	if w.Bend == 0 {
		return t, 1
	}
	return w.invert(t, math.Expm1(w.Bend))
}

func (w Warp) invert(t, rise float64) (y, slope float64) {
	v := (t - w.Low) / w.Span
	inside := max(0, min(v, 1))
	grown := math.Expm1(w.Bend * inside)
	slope = w.Bend * (1 + grown) / rise
	return w.Low + w.Span*(grown/rise+(v-inside)*slope), slope
}

// invertAll inverts t in place, and returns the slopes, or nil for the identity.
func (w Warp) invertAll(t []float64) []float64 {
	if w.Bend == 0 {
		return nil
	}
	slopes, rise := make([]float64, len(t)), math.Expm1(w.Bend)
	for i := range t {
		t[i], slopes[i] = w.invert(t[i], rise)
	}
	return slopes
}

// Stretch returns the derivative of Apply.
func (w Warp) Stretch(y float64) float64 {
	if w.Bend == 0 {
		return 1
	}
	rise := math.Expm1(w.Bend)
	return rise / (w.Bend * (1 + rise*max(0, min((y-w.Low)/w.Span, 1))))
}
