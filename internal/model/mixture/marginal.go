package mixture

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
)

// Component is a normal distribution on a GP's own scale, with its weight in a Marginal.
type Component struct {
	Weight, Mean, Variance, Noise float64
	Warp                          gp.Warp
	// Minor has the means of any further columns.
	Minor []float64
}

// Marginal is the distribution of the response at one point.
type Marginal []Component

// Marginals calls body with the distribution at each row of x, in parallel.
func Marginals(team *work.Team, model Model, x linalg.Matrix, body func(row int, m Marginal)) {
	Stream(team, model, x, func(lo int, tile Routed) {
		posterior := tile.Posterior(team)
		defer posterior.Release()
		marginals := make([]Marginal, tile.X.Rows)
		room, most := make(Marginal, len(marginals)*len(posterior.parts)), len(posterior.parts)
		for row := range marginals {
			marginals[row] = room[row*most:][:0:most]
		}
		for _, p := range posterior.parts {
			for i, row := range p.rows {
				mean, variance, noise := p.posterior.Latent(i)
				marginals[row] = append(marginals[row], Component{tile.Weight(p.Members[row]), mean, variance, noise,
					p.Leaf.Warp, p.posterior.Minor.Row(i)})
			}
		}
		for i, m := range marginals {
			m.Widen(1+tile.Calibration.Excess, posterior.added[i]*posterior.added[i])
			body(lo+i, m)
		}
	})
}

// Widen multiplies each variance by a factor, and adds one that is in the response's units.
func (m Marginal) Widen(factor, added float64) {
	for i, c := range m {
		m[i].Variance *= factor
		if added > 0 {
			_, slope := c.Warp.Invert(c.Mean)
			m[i].Variance += added / (slope * slope)
		}
	}
}

// SetNoise replaces the noise by a variance that is in the response's units.
func (m Marginal) SetNoise(variance float64) {
	for i, c := range m {
		_, slope := c.Warp.Invert(c.Mean)
		m[i].Noise = variance/(slope*slope) + 1e-300
	}
}

// AddNoise makes m the distribution of a result, not of the response.
func (m Marginal) AddNoise() {
	for i := range m {
		m[i].Variance += m[i].Noise
	}
}

// Moments returns the mean and the variance. A warped component counts by its median and the delta method.
func (m Marginal) Moments() (mean, variance float64) {
	seen := 0.0
	for _, c := range m {
		value, slope := c.Warp.Invert(c.Mean)
		gap := value - mean
		variance += c.Weight * (slope*slope*c.Variance + gap*gap*seen/(seen+c.Weight))
		seen += c.Weight
		mean += gap * c.Weight / seen
	}
	return mean, variance
}

// Below returns the probability that the response is at most y.
func (m Marginal) Below(y float64) float64 {
	chance, _ := m.tail(y, 1)
	return min(chance, 1)
}

// Between returns the probability that the response lies between two values, from the tail that keeps its digits.
func (m Marginal) Between(lower, upper float64) float64 {
	if below := m.Below(lower); below < 0.5 {
		return max(m.Below(upper)-below, 0)
	}
	aboveLower, _ := m.tail(lower, -1)
	aboveUpper, _ := m.tail(upper, -1)
	return max(aboveLower-aboveUpper, 0)
}

// Shrink keeps a share of the variance, both within the components and between them.
func (m Marginal) Shrink(share float64) {
	mean, _ := m.Moments()
	for i, c := range m {
		centre := c.Warp.Apply(mean)
		m[i].Mean, m[i].Variance = centre+math.Sqrt(share)*(c.Mean-centre), share*c.Variance
	}
}

// Shift adds to the response.
func (m Marginal) Shift(by float64) {
	for i, c := range m {
		value, _ := c.Warp.Invert(c.Mean)
		m[i].Mean = c.Warp.Apply(value + by)
	}
}

// Improvement returns the expected amount by which the response passes a record: upwards if side is 1, or downwards
// if it is −1. A warp is taken at each component's mean improvement.
func (m Marginal) Improvement(record, side float64) (gain float64) {
	const hopeless = -30
	for _, c := range m {
		bar, sd := c.Warp.Apply(record), math.Sqrt(c.Variance)+1e-150
		if z := side * (c.Mean - bar) / sd; z > hopeless {
			chance := distuv.UnitNormal.CDF(z)
			excess := sd * (z + distuv.UnitNormal.Prob(z)/chance)
			_, slope := c.Warp.Invert(bar + side*excess/2)
			gain += c.Weight * chance * excess * slope
		}
	}
	return gain
}

// tail returns the probability below y if side is 1, or above it if side is −1, and the density at y.
func (m Marginal) tail(y, side float64) (chance, density float64) {
	for _, c := range m {
		sd := math.Sqrt(c.Variance) + 1e-300
		z := max(-40, min(side*(c.Warp.Apply(y)-c.Mean)/sd, 40))
		chance += c.Weight * distuv.UnitNormal.CDF(z)
		density += c.Weight * distuv.UnitNormal.Prob(z) * c.Warp.Stretch(y) / sd
	}
	return chance, density
}

// Quantile returns the response at which m has the probability that a standard normal has at z.
func (m Marginal) Quantile(z float64) float64 {
	const tolerance = 1e-11
	lo := math.Inf(1)
	hi := math.Inf(-1)
	y := 0.0
	for _, c := range m { // the components' own quantiles bracket it
		own, _ := c.Warp.Invert(c.Mean + z*math.Sqrt(c.Variance))
		lo = min(lo, own)
		hi = max(hi, own)
		y = y + c.Weight*own
	}
	side, wanted := -math.Copysign(1, z), distuv.UnitNormal.CDF(-math.Abs(z))
	for step := 0; step < 100 && lo < hi; step++ { // Newton's method, with bisection as its guard
		chance, density := m.tail(y, side)
		if math.Abs(chance-wanted) <= tolerance*wanted {
			break
		}
		if side*(chance-wanted) > 0 {
			hi = y
		} else {
			lo = y
		}
		y -= side * math.Log(chance/wanted) * chance / density
		if !(y > lo && y < hi) || step%4 == 3 {
			y = lo/2 + hi/2
		}
	}
	return max(lo, min(y, hi))
}

// LogDensity returns the log density of observation i, with heavy tails.
func (m Marginal) LogDensity(data gp.Data, i int) float64 {
	density, y := 1e-300, data.Y[i]
	for _, c := range m {
		miss := c.Warp.Apply(y) - c.Mean
		if data.Field != nil {
			miss = data.Miss(i, c.Mean, c.Minor)
		}
		density += c.Weight * c.Warp.Stretch(y) * math.Exp(gp.LogDensity(miss, c.Variance+c.Noise))
	}
	return math.Log(density)
}
