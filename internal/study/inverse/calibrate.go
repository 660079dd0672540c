package inverse

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/smc"
	"libpalc/internal/study/settings"
)

// measurement is a target with noise. The surrogate's error adds to that. It is correlated from place to place as its
// errors on the runs are: in units of the noise, its covariance is a multiple of directionsᵀ·diag(shares)·directions.
type measurement struct {
	comparison
	noise      []float64
	directions linalg.Matrix
	shares     []float64
}

func (m Models) measure(team *work.Team, t settings.Target, noises []settings.Target) measurement {
	const mostValues = 1 << 15
	given := slices.IndexFunc(noises, func(noise settings.Target) bool { return noise.Name == t.Name })
	if given < 0 {
		work.Abort(fault.Argument("noise_sd is needed for the measurement of %q", t.Name))
	}
	c := m.compare(team, t, mostValues)
	own := measurement{c, linalg.Pick(noises[given].Values, c.sources), linalg.Wrap([]float64{1}, 1, 1), []float64{1}}
	if slices.ContainsFunc(own.noise, func(sd float64) bool { return !(sd > 0) }) {
		work.Abort(fault.Argument("noise_sd for %q must be positive wherever there is a measurement", t.Name))
	}
	if c.model == nil {
		return own
	}
	patterns := c.model.Patterns()
	errors, gram := linalg.New(patterns.Rows, len(c.kept)), linalg.New(patterns.Rows, patterns.Rows)
	for i := range errors.Rows {
		floats.MulTo(errors.Row(i), linalg.Pick(patterns.Row(i), c.kept), linalg.Pick(c.model.Sizes(), c.kept))
		floats.Div(errors.Row(i), own.noise)
	}
	gram.AddProduct(1, errors, errors)
	values, vectors := linalg.Eigen(gram)
	own.shares = slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return !(value > 1e-9*values[0]) })
	own.directions = linalg.New(len(own.shares), errors.Cols)
	own.directions.AddPlainProduct(vectors.Slice(0, len(own.shares)), errors)
	for k, value := range own.shares {
		floats.Scale(1/math.Sqrt(value), own.directions.Row(k))
		own.shares[k] /= floats.Sum(values)
	}
	return own
}

// misfit returns, at each row of x, the squared Mahalanobis distance of the measurement and the log determinant.
func (m Models) misfit(team *work.Team, c measurement, x array.Array) (distances, logDeterminants []float64) {
	const unpatterned = 0.05 // the share of the error that is like none seen on the runs
	r, sd := m.residuals(team, c.comparison, x, true)
	for i := range x.Rows {
		floats.Div(r.Row(i), c.noise)
		floats.Div(sd.Row(i), c.noise)
		variance, count := floats.Dot(sd.Row(i), sd.Row(i)), float64(r.Cols)
		white := 1 + unpatterned*variance/count
		distance, logDeterminant := floats.Dot(r.Row(i), r.Row(i))/white, count*math.Log(white)
		for k, share := range c.shares {
			along, added := floats.Dot(c.directions.Row(k), r.Row(i)), (1-unpatterned)*variance*share
			distance += along * along * (1/(white+added) - 1/white)
			logDeterminant += math.Log1p(added / white)
		}
		distances, logDeterminants = append(distances, distance), append(logDeterminants, logDeterminant)
	}
	return distances, logDeterminants
}

// Calibrate returns draws of the inputs given measurements and their noise. Beforehand, an input follows its
// distribution, or is spread evenly within its bounds.
func (m Models) Calibrate(
	team *work.Team, rng *rand.Rand, measured, noises []settings.Target,
) (draws array.Array, warnings []string) {
	const chunk, unlikely = 256, 1e-4
	if m.Domain.Equalities.Rows > 0 {
		work.Abort(fault.Argument("calibrate cannot be used with equalities: leave out an input that they determine"))
	}
	var measurements []measurement
	count := 0.0
	for _, t := range measured {
		c := m.measure(team, t, noises)
		measurements, count = append(measurements, c), count+float64(len(c.kept))
	}
	z := smc.Sample(rng, len(m.Domain.Space), func(z linalg.Matrix) []float64 {
		x, logs := m.Domain.FromNormal(z), linalg.Filled(z.Rows, math.Inf(-1))
		for rows := range slices.Chunk(array.Where(m.Domain.Allows(x)), chunk) {
			distances, determinants := make([]float64, len(rows)), make([]float64, len(rows))
			for _, c := range measurements {
				distance, determinant := m.misfit(team, c, x.Take(rows))
				floats.Add(distances, distance)
				floats.Add(determinants, determinant)
			}
			for i, row := range rows {
				logs[row] = -(distances[i] + determinants[i]) / 2
			}
		}
		return logs
	})
	if z.Rows == 0 {
		work.Abort(fault.Argument("calibrate found too few points that meet the constraints"))
	}
	draws = m.Domain.FromNormal(z)
	distances := make([]float64, chunk)
	for _, c := range measurements {
		distance, _ := m.misfit(team, c, draws.Slice(draws.Rows-chunk, draws.Rows))
		floats.Add(distances, distance)
	}
	if nearest := floats.Min(distances); (distuv.ChiSquared{K: count}).Survival(nearest) < unlikely {
		warnings = append(warnings, fmt.Sprintf("no input explains the measurements: at best they are missed by %.3g "+
			"times their noise and the surrogate's error, so do not rely on these draws", math.Sqrt(nearest/count)))
	}
	return draws, warnings
}
