package kernel

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
)

// Gate is a term that switches on where a field t(x) turns positive, and leaves the response continuous.
// With c = x − ½ and t = t₀ + Σ bⱼcⱼ + qⱼcⱼ², its amplitude is
//
//	A·softplus(κt)/κ for an onset, such as buckling, or
//	A·sigmoid(κt) for a front, such as a smeared shock.
//
// Its features are the inputs and t itself, so the response may vary fastest across the boundary.
type Gate struct {
	Inputs int
	Front  bool
}

// A gate's parameters are these, then a length for each input, then the field's b and q.
const (
	gateOffset = iota
	gateSharpness
	gateHeight
	gateLength
	gateScalars
)

var (
	fieldPrior  = [2]sparse{{scale: 0.15, tail: 1.8}, {scale: 0.06, tail: 2.5}}
	acrossPrior = LogNormal{Median: 0.4, Spread: 1.3}
)

const offsetSpread = 0.3

func (g Gate) priors() (sharpness, height LogNormal, along Length) {
	along = LengthPrior(g.Inputs)
	along.median *= 2
	if g.Front {
		return LogNormal{Median: 30, Spread: 1}, LogNormal{Median: 1.5, Spread: 1.5}, along
	}
	return LogNormal{Median: 60, Spread: 1}, LogNormal{Median: 5, Spread: 1.5}, along
}

// Gate returns the kernel's gate, and its part of the kernel's parameters. That is nil if there is no gate.
func (k Kernel) Gate(params []float64) (Gate, []float64) {
	gate, ok := k.Terms[len(k.Terms)-1].(Gate)
	if !ok {
		return gate, nil
	}
	size, _ := gate.Size()
	return gate, params[len(params)-size:]
}

// Size implements Term.
func (g Gate) Size() (params, features int) { return gateScalars + 3*g.Inputs, g.Inputs + 1 }

// Start returns parameters for the field t₀ + Σ bⱼcⱼ + qⱼcⱼ², with a gentle transition and a short length across it.
func (g Gate) Start(offset float64, linear, quadratic []float64) []float64 {
	size, _ := g.Size()
	params := make([]float64, size)
	params[gateOffset] = offset / offsetSpread
	params[gateSharpness] = -0.7
	params[gateLength] = -0.5
	field := params[gateScalars+g.Inputs:]
	for j := range g.Inputs {
		field[j], field[g.Inputs+j] = fieldPrior[0].whiten(linear[j]), fieldPrior[1].whiten(quadratic[j])
	}
	return params
}

func (g Gate) field(params []float64) quadric {
	return quadric{centre: linalg.Filled(g.Inputs, 0.5), params: params[gateScalars+g.Inputs:], priors: fieldPrior}
}

// Opening returns κt for each row of x: positive where the term is on, and near 0 in the transition.
func (g Gate) Opening(params []float64, x linalg.Matrix) []float64 {
	sharpness, _, _ := g.priors()
	t := make([]float64, x.Rows)
	g.field(params).evaluate(x, t)
	floats.AddConst(offsetSpread*params[gateOffset], t)
	floats.Scale(sharpness.Value(params[gateSharpness]), t)
	return t
}

// shape returns sigmoid(s) or softplus(s), and its derivative.
func (g Gate) shape(s float64) (value, slope float64) {
	if s < -40 {
		return 0, 0
	}
	e := math.Exp(-s)
	sigmoid := 1 / (1 + e)
	if g.Front {
		return sigmoid, e * sigmoid * sigmoid
	}
	if s > 0 {
		return s + math.Log1p(e), sigmoid
	}
	return math.Log1p(1 / e), sigmoid
}

// scales returns κ, and the factors that turn κt into the last feature and the shape into the amplitude.
func (g Gate) scales(params []float64) (kappa, rate, height float64) {
	sharpness, heightPrior, _ := g.priors()
	kappa, height = sharpness.Value(params[gateSharpness]), heightPrior.Value(params[gateHeight])
	if !g.Front {
		height /= kappa
	}
	return kappa, 1 / (kappa * acrossPrior.Value(params[gateLength])), height
}

// Embed implements Term.
func (g Gate) Embed(params []float64, x linalg.Matrix, dst simd.Points) {
	_, _, along := g.priors()
	embedInputs(along, params[gateScalars:], x, dst)
	_, rate, height := g.scales(params)
	across, amplitude := dst.Feature(g.Inputs), dst.Amplitude()
	for i, s := range g.Opening(params, x) {
		value, _ := g.shape(s)
		across[i], amplitude[i] = rate*s, height*value
	}
}

// Pullback implements Term.
func (g Gate) Pullback(params []float64, x linalg.Matrix, points, byPoints simd.Points, byParams []float64) {
	sharpness, heightPrior, along := g.priors()
	for j := range g.Inputs {
		byParams[gateScalars+j] = -along.logSlope(params[gateScalars+j]) * floats.Dot(points.Feature(j),
			byPoints.Feature(j))
	}
	across := points.Feature(g.Inputs)
	byAcross := byPoints.Feature(g.Inputs)
	byAmplitude := byPoints.Amplitude()
	byLogHeight := floats.Dot(points.Amplitude(), byAmplitude)
	byParams[gateLength] = -acrossPrior.Spread * floats.Dot(across, byAcross)
	byParams[gateHeight] = heightPrior.Spread * byLogHeight

	kappa, rate, height := g.scales(params)
	byField, byLogKappa := make([]float64, x.Rows), 0.0
	for i := range byField {
		s := across[i] / rate
		_, slope := g.shape(s)
		byS := byAmplitude[i] * height * slope
		byField[i] = kappa * (byS + rate*byAcross[i])
		byLogKappa += byS * s
	}
	if !g.Front {
		byLogKappa -= byLogHeight
	}
	byParams[gateSharpness] = sharpness.Spread * byLogKappa
	byParams[gateOffset] = offsetSpread * floats.Sum(byField)
	g.field(params).pullback(x, byField, byParams[gateScalars+g.Inputs:])
}
