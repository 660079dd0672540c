package kernel

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
)

// Network is a term for curved ridges, fronts and kinks. Its parameters are meant to be sampled.
//
// Each input is warped, c = expm1(a·(x − ½))/a. Units h = f(κ·(b + w·c)) then see the warped inputs. They are
// fronts, with f = tanh, or kinks, with f = softplus/κ. The features are c/ℓ and a few linear combinations of
// the units. One more combination is the log amplitude.
//
// The columns of a field each combine the units in their own way, as contact at many places makes them. So for a field
// the units are features too, with one small gain.
type Network struct {
	Inputs int
	Field  bool
}

// More units, a second layer and heavier tails measured no better.
const (
	fronts, kinks = 6, 6
	units         = fronts + kinks
	latent        = 2 // the features that come from the units
	outputs       = latent + 1
)

var (
	frontSharpness = LogNormal{Median: 0.7, Spread: 1}
	kinkSharpness  = LogNormal{Median: 4, Spread: 1}
	relevancePrior = LogNormal{Median: 1, Spread: 0.8}
	latentGain     = LogNormal{Median: 0.6, Spread: 1}
	amplitudeGain  = LogNormal{Median: 0.37, Spread: 0.7}
	unitGain       = LogNormal{Median: 0.1, Spread: 1}
	networkWarp    = sparse{scale: 0.6, tail: 1}
)

const maxLogAmplitude = 6.0

// uniformSpread is the deviation of a coordinate that is uniform on the unit interval.
var uniformSpread = 1 / math.Sqrt(12)

// networkParams names the parts of a Network's parameters, or of a gradient by them.
type networkParams struct {
	lengths, warps, relevances []float64     // for each input
	biases, sharpness          []float64     // for each unit
	gains                      []float64     // for each output
	weights, mix               linalg.Matrix // units × inputs, and outputs × units
	unitGain                   []float64     // one for a field
}

func (n Network) split(params []float64) (p networkParams) {
	next := func(count int) []float64 {
		part := params[:count]
		params = params[count:]
		return part
	}
	matrix := func(rows, cols int) linalg.Matrix { return linalg.Wrap(next(rows*cols), rows, cols) }
	p.lengths = next(n.Inputs)
	p.warps = next(n.Inputs)
	p.relevances = next(n.Inputs)
	p.biases = next(units)
	p.sharpness = next(units)
	p.gains = next(outputs)
	p.weights, p.mix = matrix(units, n.Inputs), matrix(outputs, units)
	p.unitGain = params
	return p
}

// Size implements Term.
func (n Network) Size() (params, features int) {
	params, features = (3+units)*n.Inputs+(2+outputs)*units+outputs, n.Inputs+latent
	if n.Field {
		return params + 1, features + units
	}
	return params, features
}

func (n Network) lengthPrior() LogNormal {
	const longer, spread = 3.5, 1.3 // than a plain GP's, since the units carry the detail
	return LogNormal{Median: longer * LengthPrior(n.Inputs).median, Spread: spread}
}

func gainPrior(output int) LogNormal {
	if output < latent {
		return latentGain
	}
	return amplitudeGain
}

// unitPrior returns the prior of a unit's κ, and whether it is a kink.
func unitPrior(unit int) (sharpness LogNormal, kink bool) {
	if unit < fronts {
		return frontSharpness, false
	}
	return kinkSharpness, true
}

// wiring is a Network with its parameters turned into coefficients. Its nodes are 1, the warped inputs and the units.
type wiring struct {
	inputs                    int
	rates, relevances         []float64 // the warps' a; and of unit norm
	sharpness, heights, gains []float64
	// coefficients has a row for each unit and then each output, and a column for each node.
	coefficients linalg.Matrix
}

func (w wiring) unitNode(unit int) int { return 1 + w.inputs + unit }

func networkRate(u float64) (a, slope float64) {
	const maxWarp = 10
	t := math.Tanh(networkWarp.value(u) / maxWarp)
	return math.Copysign(max(maxWarp*math.Abs(t), 1e-4), t), (1 - t*t) * networkWarp.slope(u)
}

func (n Network) wire(p networkParams) wiring {
	d := n.Inputs
	w := wiring{
		inputs: d, rates: make([]float64, d), relevances: make([]float64, d), sharpness: make([]float64, units),
		heights: make([]float64, units), gains: make([]float64, outputs),
		coefficients: linalg.New(units+outputs, 1+d+units),
	}
	for j := range d {
		w.rates[j], _ = networkRate(p.warps[j])
		w.relevances[j] = relevancePrior.Value(p.relevances[j])
	}
	floats.Scale(1/floats.Norm(w.relevances, 2), w.relevances)
	for k := range units {
		prior, kink := unitPrior(k)
		kappa, row := prior.Value(p.sharpness[k]), w.coefficients.Row(k)
		w.sharpness[k], w.heights[k] = kappa, 1
		if kink {
			w.heights[k] = 1 / kappa
		}
		row[0] = kappa * p.biases[k]
		for j, u := range p.weights.Row(k) {
			row[1+j] = kappa * u * w.relevances[j] / uniformSpread
		}
	}
	for o := range outputs {
		w.gains[o] = gainPrior(o).Value(p.gains[o]) / math.Sqrt(float64(units))
		for k, u := range p.mix.Row(o) {
			w.coefficients.Row(units + o)[w.unitNode(k)] = w.gains[o] * u * w.heights[k]
		}
	}
	return w
}

// unwire turns a gradient by the coefficients, and one by the units' log heights apart from those, into one by the
// parameters.
func (w wiring) unwire(byCoefficients linalg.Matrix, byLogHeight []float64, by networkParams) {
	byLogRelevance := make([]float64, w.inputs)
	for row := range units + outputs {
		own, g := w.coefficients.Row(row), byCoefficients.Row(row)
		for k := range units {
			byLogHeight[k] += own[w.unitNode(k)] * g[w.unitNode(k)]
		}
		for j := range w.inputs {
			byLogRelevance[j] += own[1+j] * g[1+j]
		}
	}
	for k, kappa := range w.sharpness {
		g := byCoefficients.Row(k)
		prior, kink := unitPrior(k)
		by.sharpness[k] = prior.Spread * floats.Dot(w.coefficients.Row(k), g)
		if kink {
			by.sharpness[k] -= prior.Spread * byLogHeight[k]
		}
		by.biases[k] = kappa * g[0]
		for j := range w.inputs {
			by.weights.Row(k)[j] = g[1+j] * kappa * w.relevances[j] / uniformSpread
		}
	}
	for o, gain := range w.gains {
		g := byCoefficients.Row(units + o)
		by.gains[o] = gainPrior(o).Spread * floats.Dot(w.coefficients.Row(units+o), g)
		for k := range units {
			by.mix.Row(o)[k] = g[w.unitNode(k)] * gain * w.heights[k]
		}
	}
	byLogNorm := floats.Sum(byLogRelevance)
	for j, relevance := range w.relevances {
		by.relevances[j] = relevancePrior.Spread * (byLogRelevance[j] - relevance*relevance*byLogNorm)
	}
}

// forward returns borrowed matrices with a column for each row of x: the nodes and then the outputs, and the units'
// slopes.
func (w wiring) forward(x linalg.Matrix) (values, slopes linalg.Matrix) {
	values, slopes = linalg.Borrow(w.unitNode(units)+outputs, x.Rows), linalg.Borrow(units, x.Rows)
	clear(values.Data)
	padded := func(m linalg.Matrix, lo, count int) []float64 { return m.Data[lo*m.Stride:][:count*m.Stride] }
	floats.AddConst(1, values.Row(0))
	for j, a := range w.rates {
		c := values.Row(1 + j)
		for i := range c {
			c[i] = a * (confine(x.Data[i*x.Stride+j]) - 0.5)
		}
	}
	simd.Exponentiate(padded(values, 1, w.inputs))
	for j, a := range w.rates {
		c, inverse := values.Row(1+j), 1/a
		for i, e := range c {
			value := x.Data[i*x.Stride+j]
			c[i] = (e-1)*inverse + (value - confine(value))
		}
	}
	sum := func(lo, hi int) {
		seen := w.unitNode(lo)
		values.Slice(seen, w.unitNode(hi)).AddPlainProduct(w.coefficients.Block(lo, hi, 0, seen), values.Slice(0, seen))
	}
	sum(0, units)
	simd.Activate(simd.Tanh, padded(values, w.unitNode(0), fronts), padded(slopes, 0, fronts))
	simd.Activate(simd.Softplus, padded(values, w.unitNode(fronts), kinks), padded(slopes, fronts, kinks))
	sum(units, units+outputs)
	return values, slopes
}

// Embed implements Term.
func (n Network) Embed(params []float64, x linalg.Matrix, dst simd.Points) {
	p, lengths := n.split(params), n.lengthPrior()
	w := n.wire(p)
	values, slopes := w.forward(x)
	defer values.Release()
	slopes.Release()
	for j, u := range p.lengths {
		floats.ScaleTo(dst.Feature(j), 1/lengths.Value(u), values.Row(1+j))
	}
	for o := range latent {
		copy(dst.Feature(n.Inputs+o), values.Row(w.unitNode(units)+o))
	}
	for k := 0; k < units && n.Field; k++ {
		floats.ScaleTo(
			dst.Feature(n.Inputs+latent+k),
			unitGain.Value(p.unitGain[0])*w.heights[k],
			values.Row(w.unitNode(k)),
		)
	}
	amplitude := dst.Data[dst.Features*dst.Stride:]
	for i, g := range values.Row(w.unitNode(units) + latent) {
		amplitude[i] = g / math.Sqrt(1+g*g/(maxLogAmplitude*maxLogAmplitude))
	}
	simd.Exponentiate(amplitude)
	clear(amplitude[dst.N:])
}

// Pullback implements Term.
func (n Network) Pullback(params []float64, x linalg.Matrix, points, byPoints simd.Points, byParams []float64) {
	p := n.split(params)
	by := n.split(byParams)
	lengths := n.lengthPrior()
	w := n.wire(p)
	values, slopes := w.forward(x)
	byValues, nodes := linalg.Borrow(values.Rows, values.Cols), w.unitNode(units)
	defer values.Release()
	defer slopes.Release()
	defer byValues.Release()
	clear(byValues.Data)
	for j, u := range p.lengths {
		by.lengths[j] = -lengths.Spread * floats.Dot(points.Feature(j), byPoints.Feature(j))
		floats.ScaleTo(byValues.Row(1+j), 1/lengths.Value(u), byPoints.Feature(j))
	}
	for o := range latent {
		copy(byValues.Row(nodes+o), byPoints.Feature(n.Inputs+o))
	}
	byLogHeight := make([]float64, units)
	for k := 0; k < units && n.Field; k++ {
		feature := n.Inputs + latent + k
		byLogHeight[k] = floats.Dot(points.Feature(feature), byPoints.Feature(feature))
		by.unitGain[0] += unitGain.Spread * byLogHeight[k]
		floats.ScaleTo(
			byValues.Row(w.unitNode(k)),
			unitGain.Value(p.unitGain[0])*w.heights[k],
			byPoints.Feature(feature),
		)
	}
	byLog := floats.MulTo(byValues.Row(nodes+latent), byPoints.Amplitude(), points.Amplitude())
	for i, g := range values.Row(nodes + latent) {
		s := 1 + g*g/(maxLogAmplitude*maxLogAmplitude)
		byLog[i] /= s * math.Sqrt(s)
	}

	for _, rows := range [][2]int{{units, units + outputs}, {0, units}} {
		lo, hi, seen := rows[0], rows[1], w.unitNode(rows[0])
		for k := lo; k < min(hi, units); k++ {
			floats.Mul(byValues.Row(w.unitNode(k)), slopes.Row(k))
		}
		byValues.Slice(0, seen).AddTransposedProduct(w.coefficients.Block(lo, hi, 0, seen),
			byValues.Slice(seen, w.unitNode(hi)))
	}
	byCoefficients := linalg.New(units+outputs, nodes)
	byCoefficients.AddProduct(1, byValues.Slice(w.unitNode(0), values.Rows), values.Slice(0, nodes))
	w.unwire(byCoefficients, byLogHeight, by)

	for j, a := range w.rates {
		byRate, c := 0.0, values.Row(1+j)
		for i, g := range byValues.Row(1 + j) {
			value := x.Data[i*x.Stride+j]
			inside := confine(value)
			bent := c[i] - (value - inside)
			byRate += g * (inside - 0.5 - bent + a*(inside-0.5)*bent)
		}
		_, slope := networkRate(p.warps[j])
		by.warps[j] = byRate / a * slope
	}
}
