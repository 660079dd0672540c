package kernel

import (
	"math"
)

// LogNormal is the prior of a positive quantity.
type LogNormal struct{ Median, Spread float64 }

// Value maps a whitened parameter to the quantity. Its derivative is Spread times the value.
func (p LogNormal) Value(u float64) float64 { return p.Median * math.Exp(p.Spread*u) }

// Whiten is the inverse of Value.
func (p LogNormal) Whiten(value float64) float64 { return math.Log(value/p.Median) / p.Spread }

// Length is the prior of a length: lognormal, with a heavier upper tail, since many inputs do not matter at all.
//
//	log ℓ = log median + spread·u + tail·max(u − 1, 0)²
type Length struct{ median float64 }

const lengthMedian, lengthPower, lengthSpread, lengthTail = 0.35, 0.75, 1.6, 1

// LengthPrior is the prior of each length, for d inputs in the unit cube.
func LengthPrior(d int) Length {
	return Length{median: lengthMedian * math.Pow(float64(d), lengthPower)}
}

// Value maps a whitened parameter to the length.
func (p Length) Value(u float64) float64 {
	excess := max(u-1, 0)
	return p.median * math.Exp(min(lengthSpread*u+lengthTail*excess*excess, 100))
}

// logSlope is the derivative of log Value.
func (Length) logSlope(u float64) float64 { return lengthSpread + 2*lengthTail*max(u-1, 0) }

// Whiten is the inverse of Value.
func (p Length) Whiten(length float64) float64 {
	excess := min(math.Log(length/p.median), 100) - lengthSpread
	return 1 + 2*excess/(lengthSpread+math.Sqrt(lengthSpread*lengthSpread+4*lengthTail*max(excess, 0)))
}

// sparse is the prior of a coefficient that is mostly small and sometimes large: scale·sinh(tail·u).
type sparse struct{ scale, tail float64 }

func (p sparse) value(u float64) float64      { return p.scale * math.Sinh(p.tail*u) }
func (p sparse) slope(u float64) float64      { return p.scale * p.tail * math.Cosh(p.tail*u) }
func (p sparse) whiten(value float64) float64 { return math.Asinh(value/p.scale) / p.tail }
