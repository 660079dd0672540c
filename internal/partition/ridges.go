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

// rotate adds GPs that vary along one oblique direction, and if that is promising, along two.
func (s *search) rotate(n *node) {
	data := s.data.Take(n.points)
	d := data.X.Cols
	if d < 2 || len(n.points) < d+8 {
		return
	}
	plain := n.bestLeaf(isPlain)
	guesses := [][]float64{regress(s.pool, data.X, data.Y, false).linear, curvedDirection(data), s.roughDirection(plain, data)}
	lengths, logPrior := make([]float64, d), logPriorRidge
	var found []option
	for directions := 1; directions <= 2; directions++ {
		term := kernel.Ridge{Inputs: d, Directions: directions}
		k := kernel.Kernel{Family: s.families[0], Terms: []kernel.Term{term}}
		climbs := make([]option, len(guesses))
		s.pool.For(len(guesses), func(i int) {
			var starts []gp.Hyper
			for _, rate := range []float64{0.7, 2, 6} {
				w := floats.ScaleTo(make([]float64, d), rate/max(floats.Norm(guesses[i], 2), 1e-300), guesses[i])
				starts = append(starts, gp.NewHyper(k, slices.Concat(lengths, term.Direction(w)), 1e-2))
			}
			climbs[i] = s.climb(gp.Likeliest(s.pool, starts, data), data, logPrior, n.logEvidence()-hopeful)
		})
		sortOptions(climbs)
		best := climbs[0]
		if found = append(found, best); best.logOdds() < plain.logEvidence-float64(2+d) {
			break
		}
		for _, family := range s.families[1:] {
			start := best.leaf.fit.Hyper
			start.Kernel.Family = family
			found = append(found, s.climb(start, data, logPrior, n.logEvidence()-hopeful))
		}
		if best.logOdds() < n.logEvidence()-float64(4+d) {
			break
		}
		lengths, logPrior, guesses = best.leaf.fit.KernelParams(), logPrior+logPriorRidge, guesses[1:]
	}
	n.add(found...)
}

// curvedDirection returns the principal Hessian direction: the top eigenvector of Σ (y − ȳ)·ccᵀ, for centred inputs c.
func curvedDirection(data gp.Data) []float64 {
	middle, mean := centre(data.X), stat.Mean(data.Y, nil)
	moment, c := linalg.New(data.X.Cols, data.X.Cols), make([]float64, data.X.Cols)
	for i, y := range data.Y {
		moment.AddOuter(y-mean, floats.SubTo(c, data.X.Row(i), middle))
	}
	return topEigenvector(moment)
}

// roughDirection returns the direction in which a GP's slope varies most over its observations.
func (s *search) roughDirection(l *leaf, data gp.Data) []float64 {
	model, slopes := gp.Condition(s.pool, l.fit.Hyper, nil, data), linalg.New(min(data.X.Rows, 40), data.X.Cols)
	moment, mean := linalg.New(data.X.Cols, data.X.Cols), make([]float64, data.X.Cols)
	for i := range slopes.Rows {
		model.AddGradient(slopes.Row(i), 1, data.X.Row(i))
		floats.Add(mean, slopes.Row(i))
		moment.AddOuter(1, slopes.Row(i))
	}
	moment.AddOuter(-1/float64(slopes.Rows), mean)
	return topEigenvector(moment)
}

// topEigenvector is the power iteration.
func topEigenvector(a linalg.Matrix) []float64 {
	v := make([]float64, a.Rows)
	for j := range v {
		v[j] = math.Cos(float64(j))
	}
	for range 40 {
		v = a.Apply(v)
		floats.Scale(1/max(floats.Norm(v, 2), 1e-300), v)
	}
	return v
}
