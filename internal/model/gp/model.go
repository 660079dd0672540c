package gp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/tuning"
)

// Known holds what the user has fixed: σ², and μ unless it is nil.
type Known struct {
	Variance float64
	Mean     *float64
}

// Model is a GP conditioned on data. It does not change once made.
type Model struct {
	Hyper
	Data     Data
	Mean     float64 // μ
	Variance float64 // σ², summed over the columns
	// LogEvidence is the log restricted likelihood.
	LogEvidence float64

	known         *Known
	latent        Data // on the warp's scale
	noise         Noise
	usualNoise    float64 // the median known noise, over σ², or −1 if most is estimated
	jitter        float64
	points        kernel.Embedded
	factor        *factor
	z, o, alpha   []float64 // L⁻¹y, L⁻¹1 and K⁻¹(y − μ)
	meanDeviation float64   // 1/√(o·o), or 0 if μ is known
	// These are μ and α of the further columns, with a row of α for each.
	minorMeans  []float64
	minorAlphas linalg.Matrix
}

// factor is a Cholesky factor with room to grow. A model and its extensions share it, as slices share an array.
type factor struct {
	rows linalg.Matrix
	used int
}

func newFactor(n int) *factor {
	room := n + n/16 + simd.Pad
	return &factor{rows: linalg.Borrow(room, room), used: n}
}

func (m *Model) lower() linalg.Matrix { return m.factor.rows.Block(0, len(m.z), 0, len(m.z)) }

// Condition returns the GP given data, which may be empty. known may be nil.
func Condition(team *work.Team, hyper Hyper, known *Known, data Data) *Model {
	n, latent := len(data.Y), data.warped(hyper.Warp)
	m := &Model{
		Hyper: hyper, Data: data, latent: latent, noise: hyper.Noise(data), known: known, jitter: jitter,
		points: hyper.Embed(data.X),
		factor: newFactor(n), z: slices.Clone(latent.Y), o: linalg.Filled(n, 1),
	}
	for !hyper.factorise(team, m.lower(), latent, m.points, m.jitter) {
		m.jitter *= 10
		if m.jitter > 1 {
			work.Abort(errors.New("the kernel matrix is not positive definite"))
		}
	}
	linalg.Solve(m.lower(), m.z)
	linalg.Solve(m.lower(), m.o)
	m.estimate(team)
	if known == nil && n > 3 {
		m.stretchUnseenInputs()
	}
	return m
}

// stretchUnseenInputs sets the length of each input that never varies, on which the data is silent, so that
// the response's slope along it is of the order of its scale. A smooth fit has a huge σ, and with the
// prior's length it would swing as widely along such an input.
func (m *Model) stretchUnseenInputs() {
	for _, j := range m.Data.constantInputs() {
		m.Params = slices.Clone(m.Params)
		m.KernelParams()[j] = max(m.KernelParams()[j], kernel.LengthPrior(m.Data.X.Cols).Whiten(math.Sqrt(m.Variance)))
		m.points = m.Embed(m.Data.X)
	}
}

// Extend returns the GP given data, whose first rows are m's own. Each further row costs O(n²),
// and the result is the same to the bit however the rows are grouped into calls.
func (m *Model) Extend(team *work.Team, data Data) *Model {
	had, n := len(m.z), len(data.Y)
	next := *m
	next.Data = data
	next.latent = data.warped(m.Warp)
	next.points = m.Kernel.NewEmbedded(n)
	next.points.Place(0, m.points)
	next.z, next.o = slices.Grow(slices.Clip(m.z), n-had), slices.Grow(slices.Clip(m.o), n-had)
	if m.factor.used != had || n > m.factor.rows.Rows {
		next.factor = newFactor(n)
		next.factor.rows.Copy(m.lower())
	}
	next.factor.used = n
	cross := linalg.Borrow(1, n)
	defer cross.Release()
	for i := had; i < n; i++ {
		team.Check()
		point := m.Embed(data.X.Slice(i, i+1)) // alone, since rounding depends on the company
		next.points.Place(i, point)
		m.Kernel.Cross(cross, point, next.points)
		row, prior := next.factor.rows.Row(i), next.points.Variance(i)
		v := row[:i]
		copy(v, cross.Row(0))
		linalg.Solve(next.lower(), v)
		row[i] = math.Sqrt(max(prior-floats.Dot(v, v), 0) + next.diagonalNoise(i))
		next.z = append(next.z, (next.latent.Y[i]-floats.Dot(v, next.z))/row[i])
		next.o = append(next.o, (1-floats.Dot(v, next.o))/row[i])
	}
	next.estimate(team)
	return &next
}

// diagonalNoise returns what row i adds to the kernel matrix's diagonal.
func (m *Model) diagonalNoise(i int) float64 {
	prior := m.points.Variance(i)
	return m.noise.At(m.latent, i, prior) + m.jitter*prior
}

// NewNoise returns g₀ and g₁ for a further run.
func (m *Model) NewNoise() (constant, proportional float64) {
	if m.usualNoise >= 0 {
		return m.usualNoise, m.jitter
	}
	return m.noise.Constant, m.noise.Proportional + m.jitter
}

// Observed returns each observation on the GP's own scale, and its noise variance over σ².
func (m *Model) Observed() (y, noise []float64) {
	for i := range m.latent.Y {
		noise = append(noise, m.diagonalNoise(i))
	}
	return m.latent.Y, noise
}

// Alpha returns K⁻¹(y − μ).
func (m *Model) Alpha() []float64 { return slices.Clone(m.alpha) }

// MeanIsKnown reports whether the user fixed μ.
func (m *Model) MeanIsKnown() bool { return m.meanDeviation == 0 }

func (m *Model) medianKnownNoise() float64 {
	var variances []float64
	for i := range m.latent.Noise {
		if _, known := m.latent.KnownNoise(i); known {
			variances = append(variances, m.noise.At(m.latent, i, 0))
		}
	}
	if 2*len(variances) <= len(m.latent.Y) {
		return -1
	}
	slices.Sort(variances)
	return variances[(len(variances)-1)/2]
}

// estimate sets μ, σ² and α from the factor.
func (m *Model) estimate(team *work.Team) {
	n := len(m.z)
	m.Mean, m.Variance, m.meanDeviation, m.usualNoise = 0, 1, 0, m.medianKnownNoise()
	if n > 0 {
		p := newProfile(m.lower(), m.z, m.o, m.Data.LeastVariance, m.noise.Variance)
		m.Mean, m.meanDeviation, m.LogEvidence = p.mean, 1/math.Sqrt(p.precision),
			p.logEvidence-p.belowResolution(m.lower(), m.Data.LeastVariance)
		m.Variance = cmp.Or(m.noise.Variance, p.predictiveVariance(n)) * m.inflation()
	}
	m.estimateMinor(team)
	if m.known != nil {
		m.Variance = m.known.Variance
		if m.known.Mean != nil {
			m.Mean, m.meanDeviation = *m.known.Mean, 0
		}
	}
	m.alpha = floats.AddScaledTo(make([]float64, n), m.z, -m.Mean, m.o)
	linalg.SolveTransposed(m.lower(), m.alpha)
}

// predictiveVariance returns that of Student's t, Q/(n−3). With fewer points, the scale of the response stands in.
func (p profile) predictiveVariance(n int) float64 {
	return (p.q + float64(max(4-n, 0))/3) / float64(max(n-3, 1))
}

// estimateMinor sets μ and α of the further columns, and adds their variance and their evidence.
func (m *Model) estimateMinor(team *work.Team) {
	n, count := len(m.z), m.Data.MinorCount()
	m.minorMeans, m.minorAlphas = make([]float64, count), linalg.New(count, n)
	if n == 0 || count == 0 {
		return
	}
	residuals := linalg.Borrow(count, n)
	defer residuals.Release()
	for k, p := range minorProfiles(team, m.lower(), m.Data, m.o, residuals) {
		size := m.Data.Field.Sizes[k]
		linalg.SolveTransposed(m.lower(), residuals.Row(k))
		floats.ScaleTo(m.minorAlphas.Row(k), size, residuals.Row(k))
		m.minorMeans[k] = size * p.mean
		m.Variance += size * size * p.predictiveVariance(n) * m.inflation()
		m.LogEvidence += m.Data.Field.count(k) * (p.logEvidence - p.belowResolution(m.lower(), m.Data.LeastVariance))
	}
}

// inflation widens the variance for the hyperparameters' own error, by the factor of generalised cross-validation.
func (m *Model) inflation() float64 {
	if !tuning.Inflation.On() {
		return 1
	}
	return math.Pow(1-min(m.Tuned/float64(max(len(m.z), 1)), 0.7), -2)
}

// Forecasts are predictions of some results, with their noise in the variance.
type Forecasts struct {
	Mean, Variance []float64
	Minor          linalg.Matrix // the means of any further columns
}

// NewForecasts returns zeros for n results.
func NewForecasts(n, minors int) Forecasts {
	return Forecasts{Mean: make([]float64, n), Variance: make([]float64, n), Minor: linalg.New(n, minors)}
}

// Misses returns how far each observation is from its forecast.
func (f Forecasts) Misses(data Data) []float64 {
	misses := make([]float64, len(f.Mean))
	for i, mean := range f.Mean {
		misses[i] = data.Miss(i, mean, f.Minor.Row(i))
	}
	return misses
}

// LogDensities returns that of each observation.
func (f Forecasts) LogDensities(data Data) []float64 {
	densities := f.Misses(data)
	for i, miss := range densities {
		densities[i] = LogDensity(miss, f.Variance[i])
	}
	return densities
}

// Forecast predicts the results of runs at the rows of x.
func (m *Model) Forecast(team *work.Team, x linalg.Matrix) Forecasts {
	p := m.At(team, x)
	defer p.Release()
	floats.Add(p.Variance, p.Noise)
	return Forecasts{Mean: p.Mean, Variance: p.Variance, Minor: p.Minor}
}

// LeaveOneOut predicts each observation from the others.
func (m *Model) LeaveOneOut(team *work.Team) Forecasts {
	n := len(m.z)
	f := NewForecasts(n, m.Data.MinorCount())
	if n == 1 && m.meanDeviation > 0 {
		f.Variance[0] = m.Variance
		return f
	}
	u := slices.Clone(m.o)
	linalg.SolveTransposed(m.lower(), u)
	team.Tiles(n, 128, func(lo, hi int) {
		columns := linalg.Borrow(hi-lo, n-lo)
		defer columns.Release()
		linalg.InverseColumns(team, m.lower(), lo, columns)
		for i := lo; i < hi; i++ {
			column, share := columns.Row(i-lo), u[i]*m.meanDeviation
			inverse := floats.Dot(column, column)
			precision := max(inverse-share*share, 1e-14*inverse)
			value, slope := m.Warp.Invert(m.latent.Y[i] - m.alpha[i]/precision)
			spread := 1 / precision
			if m.Data.IsIgnored(i) {
				spread -= m.diagonalNoise(i)
			}
			f.Mean[i], f.Variance[i] = value, slope*slope*m.Variance*max(spread, m.jitter)
			for k := range f.Minor.Cols {
				f.Minor.Row(i)[k] = m.Data.Field.Y.Row(i)[k] - m.minorAlphas.Row(k)[i]/precision
			}
		}
	})
	return f
}
