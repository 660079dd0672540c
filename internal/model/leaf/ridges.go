package leaf

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/cut"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/tuning"
)

// Rotate adds GPs that vary along one oblique direction, and if that is promising, along two.
func (s Search) Rotate(n Hypotheses, data gp.Data) {
	d := data.X.Cols
	if d < 2 || len(data.Y) < d+8 || !tuning.Ridges.On() {
		return
	}
	plain := n.Best(IsPlain)
	guesses := [][]float64{cut.Regress(s.Team, data.X, data.Y, false).Linear, curvedDirection(data),
		s.roughDirection(plain, data)}
	lengths, logPrior := make([]float64, d), logPriorRidge
	var found []Leaf
	for directions := 1; directions <= 2; directions++ {
		term := kernel.Ridge{Inputs: d, Directions: directions}
		k := kernel.Kernel{Family: s.Families[0], Terms: []kernel.Term{term}}
		climbs := make([]Leaf, len(guesses))
		s.Team.For(len(guesses), func(i int) {
			var starts []gp.Hyper
			for _, rate := range []float64{0.7, 2, 6} {
				w := floats.ScaleTo(make([]float64, d), rate/max(floats.Norm(guesses[i], 2), 1e-300), guesses[i])
				starts = append(starts, gp.NewHyper(k, slices.Concat(lengths, term.Direction(w)), 1e-2))
			}
			climbs[i] = s.climb(gp.Likeliest(s.Team, starts, data), data, logPrior, n.LogEvidence()-Contending)
		})
		sortLeaves(climbs)
		best := climbs[0]
		found = append(found, best)
		if best.LogOdds() < plain.LogEvidence-float64(2+d) {
			break
		}
		for _, family := range s.Families[1:] {
			start := best.Fit.Hyper
			start.Kernel.Family = family
			found = append(found, s.climb(start, data, logPrior, n.LogEvidence()-Contending))
		}
		if best.LogOdds() < n.LogEvidence()-float64(4+d) {
			break
		}
		lengths, logPrior, guesses = best.Fit.KernelParams(), logPrior+logPriorRidge, guesses[1:]
	}
	n.Add(found...)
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
func (s Search) roughDirection(l *Leaf, data gp.Data) []float64 {
	model, slopes := gp.Condition(s.Team, l.Fit.Hyper, nil, data), linalg.New(min(data.X.Rows, 40), data.X.Cols)
	moment, mean := linalg.New(data.X.Cols, data.X.Cols), make([]float64, data.X.Cols)
	for i := range slopes.Rows {
		model.AddGradient(slopes.Row(i), 1, data.X.Row(i))
		floats.Add(mean, slopes.Row(i))
		moment.AddOuter(1, slopes.Row(i))
	}
	moment.AddOuter(-1/float64(slopes.Rows), mean)
	return topEigenvector(moment)
}

// topEigenvector returns the eigenvector of a symmetric matrix whose eigenvalue is largest in size.
func topEigenvector(a linalg.Matrix) []float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(a.Rows, a.Data), true) {
		return linalg.Filled(a.Rows, 1)
	}
	values, top := eigen.Values(nil), 0
	if values[a.Rows-1] > -values[0] {
		top = a.Rows - 1
	}
	return mat.Col(nil, top, eigen.RawQ())
}
