package space

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
)

// Reach is how many standard normal deviations an input that varies by chance can go either way. Its bounds lie there.
const Reach = 6.0

// Law is a distribution, as the increasing map from a standard normal value to the input's.
type Law func(z float64) float64

func through(quantile func(p float64) float64) Law {
	return func(z float64) float64 { return quantile(distuv.UnitNormal.CDF(z)) }
}

// laws makes each named distribution from its mean and its deviation.
var laws = map[string]func(mean, sd float64) Law{
	"normal": func(mean, sd float64) Law { return func(z float64) float64 { return mean + sd*z } },
	"lognormal": func(mean, sd float64) Law {
		variance := math.Log1p(sd / mean * sd / mean)
		return func(z float64) float64 { return mean * math.Exp(math.Sqrt(variance)*z-variance/2) }
	},
	"gumbel": func(mean, sd float64) Law {
		unit := distuv.GumbelRight{Beta: 1}
		scale := sd / unit.StdDev()
		return through(distuv.GumbelRight{Mu: mean - scale*unit.Mean(), Beta: scale}.Quantile)
	},
	"weibull": func(mean, sd float64) Law {
		withShape := func(logShape float64) distuv.Weibull { return distuv.Weibull{K: math.Exp(logShape), Lambda: 1} }
		w := withShape(bisect(-3, 14, func(k float64) bool {
			return withShape(k).StdDev()/withShape(k).Mean() < sd/mean
		}))
		w.Lambda = mean / w.Mean()
		return through(w.Quantile)
	},
}

// bisect returns the least value between two ends at which a condition holds.
func bisect(low, high float64, holds func(float64) bool) float64 {
	for range 50 {
		if middle := (low + high) / 2; holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

func readNumbers(words []string) (numbers []float64, err error) {
	for _, word := range words {
		number, err := strconv.ParseFloat(word, 64)
		if err != nil || !array.Usable(number) {
			return nil, fmt.Errorf("it has %.40s, but %s", word, array.UsableRule)
		}
		numbers = append(numbers, number)
	}
	return numbers, nil
}

func isLaw(name string) bool { return laws[name] != nil || name == "uniform" || name == "quantiles" }

// setLaw reads a distribution, which also sets the bounds. "quantiles" lists values at even steps of z from −Reach to
// Reach.
func (a *Axis) setLaw(name string, words []string) error {
	p, err := readNumbers(words)
	switch {
	case err != nil:
		return err
	case name == "quantiles":
		if len(p) < 2 || !slices.IsSorted(p) {
			return errors.New("its quantiles must be two or more numbers that never fall")
		}
		a.Law = func(z float64) float64 {
			place := (z + Reach) / (2 * Reach) * float64(len(p)-1)
			i := min(int(place), len(p)-2)
			return p[i] + (place-float64(i))*(p[i+1]-p[i])
		}
	case len(p) != 2:
		return fmt.Errorf("a %s distribution takes two numbers, but it has %d", name, len(p))
	case name == "uniform":
		if p[0] >= p[1] {
			return fmt.Errorf("it is uniform from %v to %v, but low must be below high", p[0], p[1])
		}
		a.Law = through(distuv.Uniform{Min: p[0], Max: p[1]}.Quantile)
	case p[1] <= 0:
		return fmt.Errorf("its standard deviation is %v, but it must be positive", p[1])
	case p[0] <= 0 && (name == "lognormal" || name == "weibull"):
		return fmt.Errorf("its mean is %v, but that of a %s distribution must be positive", p[0], name)
	default:
		a.Law = laws[name](p[0], p[1])
	}
	a.Lower, a.Upper = a.Law(-Reach), a.Law(Reach)
	if name == "uniform" {
		a.Lower, a.Upper = p[0], p[1]
	}
	a.From, a.To = a.Lower, a.Upper
	return nil
}

// Varies reports whether the input varies by chance, and is not held fixed.
func (a *Axis) Varies() bool { return a.Law != nil && a.Lower < a.Upper }

// FromNormal returns the value that stands for z in a standard normal. An input with bounds is spread evenly.
func (a *Axis) FromNormal(z float64) float64 {
	if a.Varies() {
		return a.Law(max(-Reach, min(z, Reach)))
	}
	return a.Quantile(distuv.UnitNormal.CDF(z))
}

// ToNormal is the inverse of FromNormal.
func (a *Axis) ToNormal(x float64) float64 {
	return bisect(-Reach, Reach, func(z float64) bool { return a.FromNormal(z) >= x })
}

// Varying lists the inputs that vary by chance.
func (s Space) Varying() []int {
	return slices.DeleteFunc(linalg.Indices(len(s)), func(j int) bool { return !s[j].Varies() })
}

// Chosen lists the inputs that the designer chooses, and that are not held fixed.
func (s Space) Chosen() []int {
	return slices.DeleteFunc(linalg.Indices(len(s)), func(j int) bool {
		return s[j].Law != nil || s[j].Lower == s[j].Upper
	})
}

// FromNormal maps rows of independent standard normals to points, with the inputs' correlations.
func (s Space) FromNormal(z linalg.Matrix) array.Array {
	x := array.New(z.Rows, len(s))
	for i := range z.Rows {
		for j, own := range z.Row(i) {
			if s[j].Mixing != nil {
				own = floats.Dot(s[j].Mixing, z.Row(i))
			}
			x.Row(i)[j] = s[j].FromNormal(own)
		}
	}
	return x
}

// Correlate joins the inputs by a Gaussian copula that gives them these correlations (Nataf's model).
func (s Space) Correlate(correlation array.Array) error {
	const rounding = 1e-6 // that of single precision
	d := len(s)
	if correlation.Rows != d || correlation.Cols != d {
		return fault.WrongValue("correlation", correlation,
			fmt.Sprintf("a matrix with a row and a column for each of the %d inputs", d))
	}
	normal := mat.NewSymDense(d, nil)
	for i := range d {
		if own := correlation.Row(i)[i]; !(math.Abs(own-1) <= rounding) && own != 0 {
			return fault.Argument("correlation of %s with itself is %v, but it must be 1; is this a covariance matrix?",
				s.Describe(i), own)
		}
		normal.SetSym(i, i, 1)
		for j := range i {
			wanted, pair := correlation.Row(i)[j], s.Describe(j)+" and "+s.Describe(i)
			switch {
			case !(math.Abs(wanted-correlation.Row(j)[i]) <= rounding):
				return fault.Argument("correlation of %s is both %v and %v", pair, wanted, correlation.Row(j)[i])
			case math.Abs(wanted) <= 1e-15:
				continue
			case s[i].Law == nil || s[j].Law == nil:
				return fault.Argument("correlation is given for %s, but both must have a distribution", pair)
			}
			least, most := pearson(s[i].Law, s[j].Law, -1), pearson(s[i].Law, s[j].Law, 1)
			if !(wanted > least && wanted < most && math.Abs(wanted) < 1) {
				return fault.Argument("correlation of %s is %v, which cannot exist: for their distributions it must "+
					"lie between %.3g and %.3g",
					pair, wanted, least, most)
			}
			normal.SetSym(i, j, bisect(-1, 1, func(r float64) bool { return pearson(s[i].Law, s[j].Law, r) >= wanted }))
		}
	}
	var root mat.Cholesky
	if !root.Factorize(normal) {
		return fault.Argument("these correlations cannot exist together: their matrix is not positive definite")
	}
	for j := range s {
		if row := mat.Row(nil, j, normal); floats.Norm(row, 1) > 1 {
			s[j].Mixing = mat.Col(nil, j, root.RawU())
		}
	}
	return nil
}

// pearson returns the correlation of two inputs whose normal values have the correlation r, by Gauss–Hermite
// quadrature.
func pearson(a, b Law, r float64) float64 {
	const nodes = 16
	z, w := make([]float64, nodes), make([]float64, nodes)
	quad.Hermite{}.FixedLocations(z, w, math.Inf(-1), math.Inf(1))
	floats.Scale(math.Sqrt2, z)
	floats.Scale(1/floats.Sum(w), w)
	var sumU, sumV, sumUU, sumVV, sumUV float64
	at := func(law Law, z float64) float64 { return law(max(-Reach, min(z, Reach))) - law(0) }
	for i := range z {
		for j := range z {
			u := at(a, z[i])
			v := at(b, r*z[i]+math.Sqrt(1-r*r)*z[j])
			weight := w[i] * w[j]
			sumU, sumV = sumU+weight*u, sumV+weight*v
			sumUU, sumVV, sumUV = sumUU+weight*u*u, sumVV+weight*v*v, sumUV+weight*u*v
		}
	}
	return (sumUV - sumU*sumV) / math.Sqrt(sumUU-sumU*sumU) / math.Sqrt(sumVV-sumV*sumV)
}
