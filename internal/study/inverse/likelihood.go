package inverse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// An unknown noise and a discrepancy are lognormal beforehand. The medians are shares of the output's spread.
const (
	noiseMedian, noiseDoubt             = 0.03, 3
	discrepancyMedian, discrepancyDoubt = 0.05, 1.2
)

// measurement is all that was measured of one output.
type measurement struct {
	sources []*source
	// spreads has how much each kind varies over the runs.
	spreads []float64
	// noiseSlots is nil, or has the place of each kind's unknown noise among the unknowns. discrepancySlot may be −1.
	noiseSlots      []int
	discrepancySlot int
}

// noise returns the deviation of a kind's unknown noise, given the unknowns z.
func (d *measurement) noise(kind int, z []float64) float64 {
	return noiseMedian * d.spreads[kind] * math.Exp(noiseDoubt*z[d.noiseSlots[kind]])
}

// noises returns the variance of the noise in each reading of a source.
func (d *measurement) noises(s *source, z []float64) []float64 {
	variances := slices.Clone(s.variances)
	for kind := 0; kind < s.kinds && s.Noise == nil; kind++ {
		sd := d.noise(kind, z)
		for v := range variances {
			if s.kind(v) == kind {
				variances[v] *= sd * sd
			}
		}
	}
	return variances
}

// likelihood is a measurement with the errors that are expected near some draws. Its readings are normal about the
// prediction, with the covariance of their noise, of the surrogate's error and of any discrepancy.
type likelihood struct {
	measurement
	means                  []float64
	surrogate, discrepancy covariance
	// constant is nil, or the factor of a covariance that depends on no unknown.
	constant *factor
}

// newLikelihood returns that of a measurement, for use near the draws z.
func (c *calibration) newLikelihood(d measurement, z linalg.Matrix) *likelihood {
	const mostReadings, mostCostly, fewest, negligible, kindsApart = 512, 72, 24, 1e-5, 10
	l, typical := &likelihood{measurement: d}, make([]float64, z.Cols)
	for j := range typical {
		typical[j] = floats.Sum(z.Column(j)) / float64(z.Rows)
	}
	l.sources = nil
	var units, noises []float64
	var features, slopes array.Array
	slopes.Rows = len(c.sharedColumns())
	for _, whole := range d.sources {
		u, most := c.ToUnit(c.points(whole.setup, z)), mostReadings
		if whole.model != nil && whole.model.Costly() {
			most = mostCostly
		}
		alike := linalg.New(len(whole.means), 0)
		if d.discrepancySlot >= 0 {
			alike = c.features(whole)
		}
		s := whole.binned(c.team, u, alike, max(most/len(d.sources), fewest))
		l.sources, l.means = append(l.sources, s), append(l.means, s.means...)
		own := d.noises(s, typical)
		noises = append(noises, own...)
		if s.model != nil {
			l.surrogate = l.surrogate.beside(s.fieldError(c.team, u, c.columns(s.setup), own))
		}
		if d.discrepancySlot < 0 {
			continue
		}
		slopes = array.Beside(slopes, asArray(s.slopes(c.team, u.Row(0), c.sharedColumns())))
		places, conditions := c.features(s), c.conditions(s.setup)
		for v := range s.means {
			units = append(units, d.spreads[s.kind(v)])
			features.Append(slices.Concat(places.Row(v), conditions, []float64{kindsApart * float64(s.kind(v))})...)
		}
	}
	if d.discrepancySlot >= 0 {
		l.discrepancy = discrepancy(asMatrix(features), asMatrix(slopes), units)
	}
	if l.isOfNumber() {
		return l
	}
	for v, white := range l.surrogate.white {
		noises[v] = math.Sqrt(noises[v] + white)
	}
	l.surrogate.patterns, _ = principal(l.surrogate.patterns, noises, negligible)
	if d.noiseSlots == nil && d.discrepancySlot < 0 {
		l.constant = l.factorise(c.team, typical, l.surrogate)
	}
	return l
}

func (l *likelihood) isOfNumber() bool { return l.sources[0].model == nil }

// numberError returns the covariance of a number's error in its setups, given its deviations there. Half goes together.
func numberError(sd []float64) covariance {
	c := covariance{floats.MulTo(make([]float64, len(sd)), sd, sd), linalg.Wrap(slices.Clone(sd), 1, len(sd))}
	floats.Scale(0.5, c.white)
	floats.Scale(math.Sqrt(0.5), c.patterns.Data)
	return c
}

// factor is a covariance D + PᵀP, ready for Woodbury's identity.
type factor struct {
	scales         []float64     // D^−½
	patterns, root linalg.Matrix // P·D^−½, and Cholesky's factor of I + P·D⁻¹·Pᵀ
	logDeterminant float64
}

func (l *likelihood) factorise(team *work.Team, z []float64, surrogate covariance) *factor {
	f := &factor{patterns: linalg.Stack(surrogate.patterns, l.discrepancy.patterns)}
	for _, s := range l.sources {
		f.scales = append(f.scales, l.noises(s, z)...)
	}
	floats.Add(f.scales, surrogate.white)
	if l.discrepancySlot >= 0 {
		size := discrepancyMedian * math.Exp(discrepancyDoubt*z[l.discrepancySlot])
		floats.AddScaled(f.scales, size*size, l.discrepancy.white)
		floats.Scale(size, f.patterns.Data[surrogate.patterns.Rows*f.patterns.Cols:])
	}
	for v, variance := range f.scales {
		f.logDeterminant += math.Log(variance)
		f.scales[v] = 1 / math.Sqrt(variance)
	}
	scaleColumns(f.patterns, f.scales)
	gram := f.patterns.Gram()
	for k := range gram.Rows {
		gram.Row(k)[k]++
	}
	root := linalg.Root(team, gram)
	defer root.Release()
	f.root = root.Clone()
	for k := range root.Rows {
		f.logDeterminant += 2 * math.Log(root.Row(k)[k])
	}
	return f
}

// distance returns the squared Mahalanobis length of some residuals, which it spoils.
func (f *factor) distance(residuals []float64) float64 {
	floats.Mul(residuals, f.scales)
	along := f.patterns.Apply(residuals)
	if len(along) > 0 {
		linalg.Solve(f.root, along)
	}
	return max(floats.Dot(residuals, residuals)-floats.Dot(along, along), 0)
}

// evaluate returns, for each row of z, the squared distance of the measurements from their prediction, and the log
// determinant of their covariance. u has the points of each setup.
func (l *likelihood) evaluate(team *work.Team, z linalg.Matrix, u []linalg.Matrix) (distances, determinants []float64) {
	means, deviations := array.New(z.Rows, 0), array.New(z.Rows, 0)
	for _, s := range l.sources {
		if !l.isOfNumber() {
			means = array.Beside(means, asArray(s.mean(team, u[s.setup], u[s.setup])))
			continue
		}
		mean, sd := s.predict(team, u[s.setup])
		means, deviations = array.Beside(means, asArray(mean)), array.Beside(deviations, asArray(sd))
	}
	distances, determinants = make([]float64, z.Rows), make([]float64, z.Rows)
	team.Tiles(z.Rows, 64, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			f := l.constant
			if l.isOfNumber() {
				f = l.factorise(team, z.Row(i), numberError(deviations.Row(i)))
			} else if f == nil {
				f = l.factorise(team, z.Row(i), l.surrogate)
			}
			floats.Sub(means.Row(i), l.means)
			scatter, determinant := l.scattered(z.Row(i))
			distances[i], determinants[i] = f.distance(means.Row(i))+scatter, f.logDeterminant+determinant
		}
	})
	return distances, determinants
}

// scattered is evaluate for what the readings' means leave out.
func (l *likelihood) scattered(z []float64) (distance, logDeterminant float64) {
	for _, s := range l.sources {
		for kind, scatter := range s.scatter {
			sd := 1.0
			if s.Noise == nil {
				sd = l.noise(kind, z)
			}
			distance += scatter / (sd * sd)
			logDeterminant += 2 * s.freedom[kind] * math.Log(sd)
		}
	}
	return distance, logDeterminant
}

// count returns the number of values that were measured.
func (l *likelihood) count() float64 {
	count := float64(len(l.means))
	for _, s := range l.sources {
		count += floats.Sum(s.freedom)
	}
	return count
}
