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
)

// Experiment is what was measured with some inputs held. Fixed is nil, or as Space.Fixing takes it.
type Experiment struct {
	Parts []Part
	Fixed []float64
}

// Fit is the answer of a calibration.
type Fit struct {
	// Samples has a row for each draw, with NaN for an input that differs between the experiments.
	Samples       array.Array
	EffectiveSize float64
	// Noises has the deviation of each output's noise, for each kind. Shown has a row for each measured value: its
	// place, itself, its noise, and the calibrated prediction with its 95% interval.
	Noises, Shown Table
	Warnings      []string
}

// calibration is one under way.
type calibration struct {
	Models
	*unknowns
	team         *work.Team
	measurements []measurement
	likelihoods  []*likelihood
}

// Calibrate returns draws of the inputs given some experiments. Beforehand, an input follows its distribution, or is
// spread evenly within its bounds. discrepant allows for a solver that is a little wrong.
func (m Models) Calibrate(team *work.Team, rng *rand.Rand, experiments []Experiment, discrepant bool) (fit Fit) {
	const nearby, fewestEffective = 16, 100
	c := m.newCalibration(team, experiments, discrepant)
	posterior := smc.Posterior{Uniform: c.uniform, LogLikelihood: c.logLikelihood}
	sample := func(near linalg.Matrix, effort smc.Effort) (z linalg.Matrix) {
		c.likelihoods = nil
		for _, d := range c.measurements {
			c.likelihoods = append(c.likelihoods, c.newLikelihood(d, near.Slice(0, nearby)))
		}
		z, fit.EffectiveSize = posterior.Sample(team, rng, effort)
		if z.Rows == 0 {
			work.Abort(fault.Argument("calibrate found too few points that meet the constraints"))
		}
		return z
	}
	// A first, rough pass finds where the errors of a field or of the solver are to be taken.
	z := posterior.Prior(rng, nearby)
	if discrepant ||
		slices.ContainsFunc(c.measurements, func(d measurement) bool { return d.sources[0].model != nil }) {
		z = sample(z, smc.Effort{Particles: 64 + 4*len(c.uniform), Snapshots: 1, MostMoves: 8})
	}
	z = sample(z, smc.Effort{Particles: 500, Snapshots: 4, MostMoves: min(12+2*len(c.uniform), 60)})
	fit.Samples = c.samples(z)
	fit.Noises = c.noises(z)
	fit.Shown = c.show(z)
	fit.Warnings = c.unexplained(z)
	if fit.EffectiveSize < fewestEffective {
		fit.Warnings = append(fit.Warnings, fmt.Sprintf("the draws have not converged: they are worth only about %.0f "+
			"independent ones; fix some inputs, or compare the answers of several seeds", fit.EffectiveSize))
	}
	return fit
}

func (m Models) newCalibration(team *work.Team, experiments []Experiment, discrepant bool) *calibration {
	if m.Domain.Equalities.Rows > 0 {
		work.Abort(fault.Argument("calibrate cannot be used with equalities: leave out an input that they determine"))
	}
	c := &calibration{Models: m, team: team}
	var setups []int
	c.unknowns, setups = newUnknowns(m.Domain, experiments)
	inputs := len(c.uniform)
	for _, name := range m.Settings.AllNames() {
		if sources := m.sourcesOf(team, name, experiments, setups); sources != nil {
			c.measurements = append(c.measurements, c.newMeasurement(sources, discrepant))
		}
	}
	c.checkFreedom(inputs)
	if len(c.uniform) == 0 { // the sampler needs something to move
		c.add(true)
	}
	return c
}

// sourcesOf returns those of an output. Experiments that measure it alike in one setup are replicates.
func (m Models) sourcesOf(team *work.Team, name string, experiments []Experiment, setups []int) (sources []*source) {
	var parts []Part
	var partSetups []int
	for k, e := range experiments {
		for _, p := range e.Parts {
			same := slices.IndexFunc(linalg.Indices(len(parts)), func(i int) bool {
				return partSetups[i] == setups[k] && slices.Equal(parts[i].At.Data, p.At.Data) &&
					(parts[i].Noise == nil) == (p.Noise == nil)
			})
			switch {
			case p.Name != name:
			case same < 0:
				parts, partSetups = append(parts, p), append(partSetups, setups[k])
			default:
				parts[same].Values = slices.Concat(parts[same].Values, p.Values)
				parts[same].Noise = slices.Concat(parts[same].Noise, p.Noise)
			}
		}
	}
	for i, p := range parts {
		sources = append(sources, m.newSource(team, p, partSetups[i]))
	}
	return sources
}

func (c *calibration) newMeasurement(sources []*source, discrepant bool) measurement {
	d := measurement{sources: sources, spreads: linalg.Filled(sources[0].kinds, 1e-100), discrepancySlot: -1}
	for kind := range d.spreads {
		for _, s := range sources {
			if own := s.ofKind(kind); len(own) > 0 {
				d.spreads[kind] = max(d.spreads[kind], c.spreadOf(s.comparison, own))
			}
		}
		if slices.ContainsFunc(sources, func(s *source) bool { return s.Noise == nil }) {
			d.noiseSlots = append(d.noiseSlots, c.add(false))
		}
	}
	if discrepant {
		d.discrepancySlot = c.add(false)
	}
	return d
}

// checkFreedom ends the job if some unknown inputs could explain so many values that too few are left to show a noise.
func (c *calibration) checkFreedom(inputs int) {
	const fewest = 2
	total := 0
	for _, d := range c.measurements {
		for _, s := range d.sources {
			total += len(s.means)
		}
	}
	for _, d := range c.measurements {
		for kind := range d.noiseSlots {
			readings, repeats := 0, 0
			for _, s := range d.sources {
				if s.Noise == nil {
					readings, repeats = readings+len(s.ofKind(kind)), repeats+int(s.freedom[kind])
				}
			}
			if readings > 0 && repeats+max(min(readings, total-inputs), 0) < fewest {
				work.Abort(fault.Argument("noise_sd is needed for %q, which has too few values to infer the noise "+
					"(%d, for %d unknown inputs); give it for every experiment, or measure more values or replicates",
					d.sources[0].Name, readings+repeats, inputs))
			}
		}
	}
}

// sharedColumns lists the model's columns that are unknown in every setup.
func (c *calibration) sharedColumns() []int {
	shared := c.columns(0)
	for setup := range c.setups {
		own := c.columns(setup)
		shared = slices.DeleteFunc(shared, func(column int) bool { return !slices.Contains(own, column) })
	}
	return shared
}

// conditions returns the model's columns of a setup, with its unknown inputs at their lower bounds.
func (c *calibration) conditions(setup int) []float64 {
	return c.ToUnit(single(c.setups[setup].Bounds()[0])).Data
}

// fitTo returns the rows of z that meet the constraints, and for each likelihood what its evaluate gives there.
func (c *calibration) fitTo(z linalg.Matrix) (rows []int, distances, determinants [][]float64) {
	rows = linalg.Indices(z.Rows)
	for setup, own := range c.setups {
		if own.Any() {
			rows = linalg.Pick(rows, array.Where(own.Allows(c.points(setup, z.Take(rows)))))
		}
	}
	if len(rows) == 0 {
		return nil, nil, nil
	}
	z = z.Take(rows)
	var u []linalg.Matrix
	for setup := range c.setups {
		u = append(u, c.ToUnit(c.points(setup, z)))
	}
	for _, l := range c.likelihoods {
		distance, determinant := l.evaluate(c.team, z, u)
		distances, determinants = append(distances, distance), append(determinants, determinant)
	}
	return rows, distances, determinants
}

func (c *calibration) logLikelihood(z linalg.Matrix) []float64 {
	logs := linalg.Filled(z.Rows, math.Inf(-1))
	rows, distances, determinants := c.fitTo(z)
	for k, row := range rows {
		total := 0.0
		for l := range distances {
			total += distances[l][k] + determinants[l][k]
		}
		if !math.IsNaN(total) {
			logs[row] = -total / 2
		}
	}
	return logs
}

// unexplained returns a warning if even the best of the draws misses the measurements whose noise is known.
func (c *calibration) unexplained(z linalg.Matrix) []string {
	const unlikely, leastRatio = 1e-4, 1.5
	rows, distances, _ := c.fitTo(z.Slice(0, chunk))
	totals, count := make([]float64, len(rows)), 0.0
	for k, own := range distances {
		if c.likelihoods[k].noiseSlots == nil {
			floats.Add(totals, own)
			count += c.likelihoods[k].count()
		}
	}
	if count == 0 {
		return nil
	}
	nearest := floats.Min(totals)
	if nearest < leastRatio*count || (distuv.ChiSquared{K: count}).Survival(nearest) >= unlikely {
		return nil
	}
	return []string{
		fmt.Sprintf("no input explains the measurements: at best they are missed by %.3g times their noise "+
			"and the surrogate's error, so do not rely on these draws", math.Sqrt(nearest/count)),
	}
}
