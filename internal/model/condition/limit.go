package condition

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/mixture"
	"libpalc/internal/model/posterior"
)

// Limit is the condition that an output lies from Lower to Upper. Either may be infinite.
type Limit struct {
	Output       int
	Number       *posterior.Number
	Lower, Upper float64
	// plateau is nil, or where the limit is met if results stay on it over a whole zone, as a clipped violation or a
	// flag does. A GP would give even odds there.
	plateau *Zone
	// clears means that some results lie strictly inside the limit, so that the model can tell where the output does.
	clears bool
	// cautious means that the plateau's doubt is overstated, as for a search.
	cautious bool
	// certain has the points of some runs, and whether they meet it.
	certain map[string]bool
}

// OnPlateau reports whether the limit is judged by which runs met it, more than by the output's model.
func (l *Limit) OnPlateau() bool { return l.plateau != nil }

// Plateau returns the zone where the runs meet a limit that is OnPlateau.
func (l *Limit) Plateau() *Zone { return l.plateau }

// Predicted is At by the output's model alone.
func (l *Limit) Predicted(team *work.Team, x linalg.Matrix) Standing {
	s := newStanding(x.Rows)
	lower, upper := l.Number.Scale.Threshold(l.Lower), l.Number.Scale.Threshold(l.Upper)
	l.Number.Marginals(team, x, func(i int, m mixture.Marginal) {
		mean, variance := m.Moments()
		s.Chance[i] = m.Between(lower, upper)
		s.Margin[i] = min(mean-lower, upper-mean)
		s.Deviation[i] = math.Sqrt(variance)
	})
	return s
}

// discount returns the share of the plateau's doubt that remains at each row of x: none where the model is sure that
// the output is clear of the limit.
func (l *Limit) discount(team *work.Team, x linalg.Matrix) []float64 {
	shares := linalg.Filled(x.Rows, 1)
	if l.clears {
		for i, chance := range l.Predicted(team, x).Chance {
			shares[i] = min(2*(1-chance), 1)
		}
	}
	return shares
}

// searchCaution is the factor on a plateau's doubt in a search for a design. A search goes right to the edge, which may
// pass through the last runs that met the limit, as on a table of round numbers.
const searchCaution = 2

// At implements Condition.
func (l *Limit) At(team *work.Team, x linalg.Matrix) Standing {
	if l.plateau != nil {
		chance := l.plateau.chance(team, x)
		for i, share := range l.discount(team, x) {
			chance[i] = 1 - share*(1-chance[i])
		}
		s := fromChance(chance)
		for i := 0; i < x.Rows && l.cautious; i++ {
			s.Deviation[i] *= searchCaution
			s.Chance[i] = distuv.UnitNormal.CDF(s.Margin[i] / s.Deviation[i])
		}
		return s
	}
	s := l.Predicted(team, x)
	for i := 0; i < x.Rows && len(l.certain) > 0; i++ {
		switch met, known := l.certain[design.Cell(x.Row(i))]; {
		case met:
			s.Chance[i] = 1
		case known:
			s.Chance[i] = 0
		}
	}
	return s
}

// Margins implements Condition.
func (l *Limit) Margins(team *work.Team, x linalg.Matrix) []float64 {
	if l.plateau != nil {
		return l.At(team, x).Margin
	}
	margins := l.Number.Standard(team, x)
	for i, mean := range margins {
		margins[i] = l.Number.Margin(mean, l.Lower, l.Upper)
	}
	return margins
}

// Draw implements Condition. Each point has the mixture's own distribution, and they are joined by its correlation.
func (l *Limit) Draw(team *work.Team, rng *rand.Rand, x linalg.Matrix, draws int) linalg.Matrix {
	if l.plateau != nil {
		return l.drawPlateau(team, rng, x, draws)
	}
	root := linalg.Root(team, mixture.Covariance(team, l.Number.Mixture, x))
	errors, broken := linalg.New(draws, x.Rows), linalg.New(draws, x.Rows)
	errors.AddProduct(1, design.Normal(rng, draws, x.Rows), root)
	l.Number.Marginals(team, x, func(i int, m mixture.Marginal) {
		lower, upper := m.Below(l.Number.Scale.Threshold(l.Lower)), m.Below(l.Number.Scale.Threshold(l.Upper))
		deviation := floats.Norm(root.Row(i), 2)
		for draw := range draws {
			rank := distuv.UnitNormal.CDF(errors.Row(draw)[i] / deviation)
			if rank < lower || rank > upper {
				broken.Row(draw)[i] = 1
			}
		}
	})
	return broken
}

func (l *Limit) drawPlateau(team *work.Team, rng *rand.Rand, x linalg.Matrix, draws int) linalg.Matrix {
	broken, shares := l.plateau.Draw(team, rng, x, draws), l.discount(team, x)
	for draw := range draws {
		bar := rng.Float64()
		for i, share := range shares {
			if share <= bar {
				broken.Row(draw)[i] = 0
			}
		}
	}
	return broken
}
