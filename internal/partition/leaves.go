package partition

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/gp"
	"libpalc/internal/kernel"
	"libpalc/internal/linalg"
)

// The log priors of the single-GP options, against a stationary kernel.
const (
	logPriorWarp     = -1.0
	logPriorEnvelope = -1.0
	logPriorRidge    = -1.0 // for each direction
	logPriorGate     = -3.0
)

const (
	fitSteps = 60
	// fewestLevels is how many values an input must take before it is warped, or given an envelope.
	fewestLevels = 6
)

func (s *search) climb(start gp.Hyper, data gp.Data, logPrior, least float64) option {
	return s.weigh(gp.Maximise(s.pool, start, data, fitSteps), data, logPrior, least)
}

// weigh makes an option of a fit. One that cannot reach least is spared the Hessian, and gets a typical Occam factor.
func (s *search) weigh(fit gp.Fit, data gp.Data, logPrior, least float64) option {
	occam := -float64(len(fit.Params)) / 2
	if fit.Tuned = -occam; logPrior+fit.LogPosterior+occam/2 > least {
		occam, fit.Tuned = fit.Occam(s.pool, data)
	}
	return option{logPrior: logPrior, leaf: &leaf{fit: fit, occam: occam, logEvidence: fit.LogPosterior + occam}}
}

// eachFamily climbs from start with each family in turn, the later from the earlier's mode.
// A later one is skipped when the earlier falls short of least.
func (s *search) eachFamily(start gp.Hyper, data gp.Data, logPrior, least float64) (options []option) {
	for _, family := range s.families {
		start.Kernel.Family = family
		o := s.climb(start, data, logPrior, least)
		options = append(options, o)
		if o.logOdds() < least {
			break
		}
		start = o.leaf.fit.Hyper
	}
	return options
}

func centre(x linalg.Matrix) []float64 {
	mean := make([]float64, x.Cols)
	for i := range x.Rows {
		floats.AddScaled(mean, 1/float64(x.Rows), x.Row(i))
	}
	for j, value := range mean {
		mean[j] = max(0, min(value, 1))
	}
	return mean
}

// plain returns a node with the stationary GPs of the points.
func (s *search) plain(points []int) *node {
	data := s.data.Take(points)
	middle := centre(data.X)
	var starts []gp.Hyper
	for _, length := range []float64{-1.6, -0.8, 0} {
		for _, noise := range []float64{1e-4, 0.1} {
			starts = append(starts, gp.Stationary(s.families[0], middle, length, noise))
		}
	}
	n := &node{points: points}
	n.add(s.eachFamily(gp.Likeliest(s.pool, starts, data), data, 0, math.Inf(-1))...)
	return n
}

func baseOf(l *leaf) kernel.Base { return l.fit.Kernel.Terms[0].(kernel.Base) }

// isBase reports whether a leaf's kernel is a single kernel.Base.
func isBase(l *leaf) bool {
	_, ok := l.fit.Kernel.Terms[0].(kernel.Base)
	return ok && len(l.fit.Kernel.Terms) == 1
}

func isPlain(l *leaf) bool { return isBase(l) && !baseOf(l).Warp && !baseOf(l).Envelope }

func isBent(l *leaf) bool { return isBase(l) && !isPlain(l) }

// restart returns a start with the given terms, which takes what it can from a leaf with one term.
func restart(from *leaf, base kernel.Base, gate kernel.Term, gateParams []float64) gp.Hyper {
	k := kernel.Kernel{Family: from.fit.Kernel.Family, Terms: []kernel.Term{base}}
	if gate != nil {
		k.Terms = append(k.Terms, gate)
	}
	noise, _ := from.fit.Noise()
	return gp.NewHyper(k, slices.Concat(base.Inherit(baseOf(from), from.fit.KernelParams()), gateParams), max(1e-7, min(noise, 1e-2)))
}

// bend adds the GPs with a warp, an envelope and both.
func (s *search) bend(n *node) {
	data := s.data.Take(n.points)
	if len(n.points) < data.X.Cols+5 {
		return
	}
	from, least := n.bestLeaf(isPlain), n.logEvidence()-hopeful
	middle, coarse := baseOf(from).Centre, data.Coarse(fewestLevels, 1e-3)
	if len(coarse) == data.X.Cols {
		return
	}
	bases := []kernel.Base{{Centre: middle, Coarse: coarse, Warp: true}, {Centre: middle, Coarse: coarse, Envelope: true}}
	logPriors := []float64{logPriorWarp, logPriorEnvelope}
	found := make([][]option, len(bases))
	s.pool.For(len(bases), func(i int) {
		found[i] = s.eachFamily(restart(from, bases[i], nil, nil), data, logPriors[i], least)
	})
	n.add(slices.Concat(found...)...)
	if bent := n.bestLeaf(isBent); bent != nil && bent.logEvidence > least+near {
		both := kernel.Base{Centre: middle, Coarse: coarse, Warp: true, Envelope: true}
		n.add(s.eachFamily(restart(bent, both, nil, nil), data, logPriorWarp+logPriorEnvelope, n.logEvidence()-hopeful)...)
	}
}

// gate adds GPs that switch on a second term at one of the cuts, on the side that is harder to predict.
func (s *search) gate(n *node, cuts []cut) {
	data := s.data.Take(n.points)
	d := data.X.Cols
	if len(n.points) < 2*d+8 {
		return
	}
	from := n.bestLeaf(isPlain)
	tries, least := 2, n.logEvidence()-10
	if n.bestLeaf(func(l *leaf) bool { return len(l.fit.Kernel.Terms) > 1 }) != nil {
		tries = 1 // one is inherited
	}
	var starts []gp.Hyper
	for _, c := range cuts[:min(len(cuts), tries)] {
		scale := 0.29 / stat.StdDev(c.values, nil) // the spread of a coordinate
		if c.roughSide == 0 {
			scale = -scale
		}
		linear, quadratic := floats.ScaleTo(make([]float64, d), scale, c.linear), floats.ScaleTo(make([]float64, d), scale, c.quadratic)
		for _, front := range []bool{false, true} {
			gate := kernel.Gate{Inputs: d, Front: front}
			start := restart(from, baseOf(from), gate, gate.Start(-scale*c.threshold, linear, quadratic))
			start.Kernel.Family = s.families[0]
			for j, length := range start.KernelParams()[:d] {
				start.KernelParams()[j] = max(length, 0) // the gate takes over the fast variation
			}
			starts = append(starts, start)
		}
	}
	found := make([]option, len(starts))
	s.pool.For(len(starts), func(i int) { found[i] = s.climb(starts[i], data, logPriorGate, least) })
	sortOptions(found)
	if len(found) > 0 && len(s.families) > 1 && found[0].logOdds() > least {
		start := found[0].leaf.fit.Hyper
		start.Kernel.Family = s.families[1]
		found = append(found, s.climb(start, data, logPriorGate, least))
	}
	n.add(found...)
}
