package boundary

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// posterior is a Gaussian approximation to the weights w ~ N(0, I), given that aᵢ·w + noise > 0 for each row aᵢ.
type posterior struct {
	mean        []float64
	covariance  linalg.Matrix
	logEvidence float64 // the log probability of the constraints under the prior
}

// propagate finds the posterior by expectation propagation. It gives up, with evidence −Inf,
// once the evidence is far below least.
func propagate(team *work.Team, a linalg.Matrix, noise, least float64) posterior {
	p := posterior{mean: make([]float64, a.Cols), covariance: linalg.New(a.Cols, a.Cols)}
	for k := range a.Cols {
		p.covariance.Row(k)[k] = 1
	}
	// Each constraint is stood in for by a site exp(−τf²/2 + νf) in f = aᵢ·w.
	tau := make([]float64, a.Rows)
	nu := make([]float64, a.Rows)
	logScale := make([]float64, a.Rows)
	direction, logDeterminant := make([]float64, a.Cols), 0.0
	for sweep := range 40 {
		team.Check()
		moved := 0.0
		for i := range a.Rows {
			row := a.Row(i)
			p.covariance.ApplyTo(direction, row)
			mean, variance := floats.Dot(row, p.mean), floats.Dot(row, direction)
			kept := 1 - tau[i]*variance
			if !(variance > 0 && kept > 0) {
				return posterior{logEvidence: math.Inf(-1)}
			}
			cavityMean, cavityVariance := (mean-nu[i]*variance)/kept, variance/kept
			scale := math.Sqrt(cavityVariance + noise*noise)
			z := cavityMean / scale
			if z > 5 && tau[i]*variance < 1e-4 { // met with room to spare
				continue
			}
			logMass, hazard := logNormalCDF(z)
			newMean := cavityMean + cavityVariance*hazard/scale
			newVariance := cavityVariance * max(1-cavityVariance*hazard*(z+hazard)/(scale*scale), 1e-3)
			tau[i], nu[i] = 1/newVariance-1/cavityVariance, newMean/newVariance-cavityMean/cavityVariance
			logScale[i] = logMass +
				(math.Log(cavityVariance/newVariance)+cavityMean*cavityMean/cavityVariance-
					newMean*newMean/newVariance)/2

			floats.AddScaled(p.mean, (newMean-mean)/variance, direction)
			p.covariance.AddOuter((newVariance-variance)/(variance*variance), direction)
			logDeterminant += math.Log(newVariance / variance)
			moved = max(moved, math.Abs(newMean-mean)/math.Sqrt(newVariance))
		}
		p.logEvidence = floats.Sum(logScale) + (logDeterminant+floats.Dot(nu, a.Apply(p.mean)))/2
		if !(p.logEvidence > least-20) && sweep >= 2 {
			return posterior{logEvidence: math.Inf(-1)}
		}
		if moved < 0.1 {
			break
		}
	}
	if !(p.logEvidence < 1) { // not a probability: the iteration has failed
		p.logEvidence = math.Inf(-1)
	}
	return p
}

// logNormalCDF returns log Φ(z) and φ(z)/Φ(z).
func logNormalCDF(z float64) (logMass, hazard float64) {
	logDensity := -z*z/2 - math.Log(2*math.Pi)/2
	if z < -30 {
		hazard = -z - 1/z
		return logDensity - math.Log(hazard), hazard
	}
	mass := distuv.UnitNormal.CDF(z)
	return math.Log(mass), math.Exp(logDensity) / mass
}
