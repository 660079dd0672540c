package kernel

import (
	"libpalc/internal/base/circuit"
)

// Traced is what a term makes of a point, in a circuit.
type Traced struct {
	Features  []circuit.Value
	Amplitude circuit.Value
}

// Trace records each term's Embed.
func (k Kernel) Trace(b *circuit.Builder, params []float64, x []circuit.Value) (terms []Traced) {
	for _, term := range k.Terms {
		size, _ := term.Size()
		terms, params = append(terms, term.Trace(b, params[:size], x)), params[size:]
	}
	return terms
}

func traceConfined(b *circuit.Builder, x []circuit.Value) (inside []circuit.Value) {
	const width = 1 + 2*confineMargin
	for _, value := range x {
		inside = append(inside, b.Apply(circuit.Clamp, value.Affine(1/width, confineMargin/width)).Affine(width,
			-confineMargin))
	}
	return inside
}

// traceWarp records expm1(a·(x − centre))/a, which goes straight on where x is confined.
func traceWarp(b *circuit.Builder, x, inside circuit.Value, a, centre float64) circuit.Value {
	return circuit.Sum([]float64{1 / a, 1, -1}, b.Apply(circuit.Expm1, inside.Affine(a, -a*centre)), x, inside)
}

// traceAmplitude records the exponential of a softly limited value.
func traceAmplitude(b *circuit.Builder, log circuit.Value, limit float64) circuit.Value {
	return b.Apply(circuit.Exp, b.Apply(circuit.Squash, log.Affine(1/limit, 0)).Affine(limit, 0))
}

func traceInputs(lengths Length, params []float64, x []circuit.Value) (features []circuit.Value) {
	for j, value := range x {
		rate := 1 / lengths.Value(params[j])
		features = append(features, value.Affine(rate, -rate/2))
	}
	return features
}

func (f quadric) trace(b *circuit.Builder, x []circuit.Value) (field circuit.Value) {
	for j, inside := range traceConfined(b, x) {
		c := inside.Affine(1, -f.centre[j])
		field = field.Plus(f.priors[0].value(f.params[j]), c).Plus(f.priors[1].value(f.params[len(x)+j]),
			b.Apply(circuit.Square, c))
	}
	return field
}

// Trace implements Term.
func (base Base) Trace(_ *circuit.Builder, params []float64, x []circuit.Value) Traced {
	t := Traced{Amplitude: circuit.Constant(1)}
	for j, centre := range base.Centre {
		t.Features = append(t.Features, x[j].Affine(1, -centre).Affine(1/LengthPrior(len(x)).Value(params[j]), 0))
	}
	return t
}

// Trace implements Term.
func (r Ridge) Trace(_ *circuit.Builder, params []float64, x []circuit.Value) Traced {
	lengths, weights := r.priors()
	t := Traced{Features: traceInputs(lengths, params, x), Amplitude: circuit.Constant(1)}
	for k := range r.Directions {
		var along circuit.Value
		for j, u := range params[(1+k)*r.Inputs:][:r.Inputs] {
			along = along.Plus(weights.value(u), x[j].Affine(1, -0.5))
		}
		t.Features = append(t.Features, along)
	}
	return t
}

// TraceOpening records Opening.
func (g Gate) TraceOpening(b *circuit.Builder, params []float64, x []circuit.Value) circuit.Value {
	kappa, _, _ := g.scales(params)
	return g.field(params).trace(b, x).Affine(kappa, kappa*offsetSpread*params[gateOffset])
}

// Trace implements Term.
func (g Gate) Trace(b *circuit.Builder, params []float64, x []circuit.Value) Traced {
	_, _, along := g.priors()
	_, rate, height := g.scales(params)
	s := b.Apply(circuit.Linear, g.TraceOpening(b, params, x))
	t := Traced{Features: append(traceInputs(along, params[gateScalars:], x), s.Affine(rate, 0))}
	if g.Front { // sigmoid(s) = exp(−softplus(−s)), which keeps its digits where it is small
		t.Amplitude = b.Apply(circuit.Exp, b.Apply(circuit.Softplus, s.Affine(-1, 0)).Affine(-1, 0)).Affine(height, 0)
	} else {
		t.Amplitude = b.Apply(circuit.Softplus, s).Affine(height, 0)
	}
	return t
}

// Trace implements Term.
func (n Network) Trace(b *circuit.Builder, params []float64, x []circuit.Value) (t Traced) {
	p := n.split(params)
	w, nodes := n.wire(p), []circuit.Value{circuit.Constant(1)}
	for j, inside := range traceConfined(b, x) {
		nodes = append(nodes, traceWarp(b, x[j], inside, w.rates[j], 0.5))
	}
	for j, u := range p.lengths {
		nodes[1+j] = b.Apply(circuit.Linear, nodes[1+j])
		t.Features = append(t.Features, nodes[1+j].Affine(1/n.lengthPrior().Value(u), 0))
	}
	for k := range units {
		op := circuit.Tanh
		if _, kink := unitPrior(k); kink {
			op = circuit.Softplus
		}
		nodes = append(nodes, b.Apply(op, circuit.Sum(w.coefficients.Row(k), nodes[:w.unitNode(0)]...)))
	}
	for o := range latent {
		t.Features = append(t.Features, circuit.Sum(w.coefficients.Row(units+o), nodes...))
	}
	for k := 0; k < units && n.Field; k++ {
		t.Features = append(t.Features, nodes[w.unitNode(k)].Affine(unitGain.Value(p.unitGain[0])*w.heights[k], 0))
	}
	t.Amplitude = traceAmplitude(b, circuit.Sum(w.coefficients.Row(units+latent), nodes...), maxLogAmplitude)
	return t
}
