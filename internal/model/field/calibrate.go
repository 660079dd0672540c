package field

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/transform"
	"libpalc/internal/model/tuning"
)

// measureDeviations sets them from the errors on runs left out.
func (f *Fit) measureDeviations(team *work.Team) {
	f.Deviations = make([]float64, f.Y.Cols)
	team.Tiles(f.Y.Cols, valuesPerBlock, func(lo, hi int) {
		errors := f.errors(lo, hi)
		squares := make([]float64, hi-lo)
		variances := make([]float64, hi-lo)
		sizes := linalg.Filled(hi-lo, math.NaN())
		for i, run := range f.Runs.Y {
			for v := 0; v < hi-lo && run != nil; v++ {
				if math.IsNaN(run[lo+v]) {
					continue
				}
				if !(sizes[v] > math.Abs(run[lo+v])) {
					sizes[v] = math.Abs(run[lo+v])
				}
				if f.Variances[i] > 0 {
					inflation := f.gaps.inflation(i, lo+v)
					squares[v] += errors.Row(i)[v] * errors.Row(i)[v] * inflation * f.influence[i]
					variances[v] += f.Variances[i] * f.influence[i]
				}
			}
		}
		for v, size := range sizes {
			f.Deviations[lo+v] = size // unless something shows how it varies
			if variances[v] > 0 && !f.Flat && !f.gaps.alone(lo+v) {
				f.Deviations[lo+v] = math.Sqrt(squares[v] / variances[v])
			}
		}
	})
}

// miss is one value's squared error on a run left out, with the terms of its variance.
type miss struct {
	squared float64
	// fixed is the part that has no coefficient, and terms are those of Steady, Nearby and Contrast.
	fixed float64
	terms [3]float64
}

func (m miss) variance(coefficients [3]float64) float64 {
	return m.fixed + coefficients[0]*m.terms[0] + coefficients[1]*m.terms[1] + coefficients[2]*m.terms[2]
}

// misses returns a sample of them.
func (f *Fit) misses(nearby bool) (misses []miss) {
	const most = 20_000
	places := transform.Sketch(f.Y.Cols/f.Components, 1)
	stride := 1 + len(places)*f.Components*f.Y.Rows/most
	var few []int
	for k := stride / 2; k < len(places); k += stride {
		few = append(few, places[k])
	}
	if few == nil {
		few = places[:1]
	}
	part, values := f.Restrict(few), f.valuesAt(few)
	errors, shares := part.errors(0, len(values)), influences(f.leftOut.Weights)
	squared := part.standardErrors(0, len(values))
	floats.Mul(squared.Data, squared.Data)
	near := shares.Times(squared)
	contrasts := f.contrasts(f.leftOut, shares, part.Y, f.leftOut.Weights.Times(part.Y))
	total := floats.Dot(f.Variances, f.influence)
	for i, variance := range f.Variances {
		within, share := f.leftOut.Within[i], variance*f.influence[i]/total
		for k := 0; k < len(values) && variance > 0 && share < 0.999; k++ {
			v, e := values[k], errors.Row(i)[k]
			if math.IsNaN(f.Runs.Y[i][v]) || !(f.Deviations[v] > 0) {
				continue
			}
			inflation := f.gaps.inflation(i, v)
			m := miss{squared: e * e * inflation, fixed: f.leftOut.Between[i] * contrasts.Row(i)[k]}
			own := f.Deviations[v] * f.Deviations[v]
			others := max(own-share*m.squared/variance, 1e-6*own) / (1 - share)
			m.terms = [3]float64{within * others, 0, within * contrasts.Row(i)[k]}
			if nearby {
				m.terms[1] = within * near.Row(i)[k]
			}
			misses = append(misses, m)
		}
	}
	return misses
}

// likeliest returns the coefficients under which the errors are likeliest, if they follow Student's t. Each round
// multiplies them by a factor that cannot lower the likelihood (Zhou, Hu, Zhou and Lange, 2019).
func likeliest(misses []miss) (coefficients [3]float64) {
	const rounds = 20
	const freedom = 8
	coefficients = [3]float64{0.4, 0.4, 0.2}
	for range rounds {
		var above, below [3]float64
		for _, m := range misses {
			variance := m.variance(coefficients)
			surprise := m.squared / variance
			surprise *= (freedom + 1) / (freedom + surprise)
			for k, term := range m.terms {
				above[k] += term * surprise / variance
				below[k] += term / variance
			}
		}
		for k := range coefficients {
			coefficients[k] *= math.Sqrt(above[k] / (below[k] + 1e-300))
		}
	}
	return coefficients
}

// mostSurprise bounds what one value's squared error, over its variance, adds to a mean of them.
const mostSurprise = 16

// calibrate sets the bands from the errors on runs left out, so that a 95% band would have held 95% of them.
// widening is the factor by which such bands have been too narrow on runs that the model had not seen at all.
func (f *Fit) calibrate(team *work.Team, widening float64) {
	const held, reach, mostStored = 0.95, 1.96, 4_000_000
	f.measureDeviations(team)
	f.Steady, f.surprise = 1, 1
	f.unseenBands = f.Bands
	misses := f.misses(len(f.Y.Data) <= mostStored)
	if f.Flat || len(misses) == 0 {
		return
	}
	coefficients := likeliest(misses)
	const leastSteady = 0.1 // a value may go wrong where it has not yet
	coefficients[0] = max(coefficients[0], leastSteady*(coefficients[0]+coefficients[1]), 1e-9)
	needed := make([]float64, len(misses))
	for k, m := range misses {
		needed[k] = (m.squared/(reach*reach) - m.fixed) / (m.variance(coefficients) - m.fixed + 1e-300)
	}
	slices.Sort(needed)
	factor := max(needed[int(held*float64(len(needed)))], 0.25)
	floats.Scale(factor, coefficients[:])
	f.surprise = 0
	for _, m := range misses {
		f.surprise += min(m.squared/m.variance(coefficients), mostSurprise) / float64(len(misses))
	}
	f.widening, f.unseenBands = widening, f.Bands
	f.unseenBands.Steady = coefficients[0]
	f.unseenBands.Nearby = coefficients[1]
	f.unseenBands.Contrast = coefficients[2]
	// A run is left out of one network only, which also lacks others, so those errors are larger than the networks'
	// joint one. Their disagreement has the size of that, and follows a moving front.
	t := tuning.Default
	f.Flattening = t.Flattening
	f.Spread = t.NetworkSpread * f.Share * widening
	floats.Scale(f.runsWidening()*(1-f.Share)+widening*t.NetworkErrors*f.Share, coefficients[:])
	f.Steady, f.Nearby, f.Contrast = coefficients[0], coefficients[1], coefficients[2]
	f.Prepare()
}

// runsWidening is the widening for the weighted runs. The kernels were fitted to the runs that are left out, and more
// closely the more inputs there are. The runs that a model chooses cannot show that: they lie where it is least sure.
func (f *Fit) runsWidening() float64 {
	t := tuning.Default
	return max(f.widening, min(1+t.OptimismPerInput*float64(f.X.Cols), t.MostOptimism))
}

// spaced returns evenly spaced places, with at most about so many values.
func (m *Model) spaced(mostValues int) []int {
	count := m.Y.Cols / m.Components
	few := make([]int, min(count, max(mostValues/m.Components, 1)))
	for k := range few {
		few[k] = (2*k + 1) * count / (2 * len(few))
	}
	return few
}
