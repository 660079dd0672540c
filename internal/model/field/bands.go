package field

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
)

// Bands says how the mixture's variance at a point is shared out among a field's values. With g the variance within its
// members and b that between them, a value's is
//
//	g·(Steady·Deviation² + Nearby·E) + (Contrast·g + b)·S/(S̄ + g + b) + Spread·(the networks' disagreement).
//
// E and S are means over the runs that the prediction is made of: E of their squared errors at the value, and S of
// their squared distances from the prediction there. S̄ is S for the whole field. Both are large where a front passes
// between those runs. Noise and filled gaps add to it.
type Bands struct {
	// Deviations holds that of each value's error, where g is 1. It is NaN where no run has a value.
	Deviations                       []float64
	Steady, Nearby, Contrast, Spread float64
	// Flattening is the power by which a g that is below that of those runs, when left out, is drawn towards theirs.
	Flattening float64
	// Columns has the leading components of each run, which give S̄. Without them, S is not used.
	Columns linalg.Matrix
	// Noise is nil, or has the variance of each value's noise. The share NoiseShare of that remains in a prediction.
	Noise      []float64
	NoiseShare float64
	// Filled is empty, or has the deviation of each value of each run that was filled in, and otherwise 0.
	Filled linalg.Matrix
}

// influences returns each run's share in the prediction at each point.
func influences(weights linalg.Matrix) linalg.Matrix {
	shares := weights.Clone()
	for i := range shares.Rows {
		row := shares.Row(i)
		for k, weight := range row {
			row[k] = math.Abs(weight)
		}
		floats.Scale(1/(floats.Sum(row)+1e-300), row)
	}
	return shares
}

// scatter returns, for each row of shares, the mean squared distance of each column of y from that row of centres.
func scatter(shares, y, centres linalg.Matrix) linalg.Matrix {
	offsets := y.Clone() // from the first prediction, so that little cancels
	for i := range offsets.Rows {
		floats.Sub(offsets.Row(i), centres.Row(0))
	}
	means := shares.Times(offsets)
	floats.Mul(offsets.Data, offsets.Data)
	squares := shares.Times(offsets)
	for i := range squares.Rows {
		row, mean := squares.Row(i), means.Row(i)
		for v, centre := range centres.Row(i) {
			centre -= centres.Data[v]
			row[v] = max(row[v]-2*centre*mean[v]+centre*centre, 0)
		}
	}
	return squares
}

// contrasts returns S/(S̄ + g + b), for values y whose weighted means are given.
func (b *Bands) contrasts(w Weighting, shares, y, means linalg.Matrix) linalg.Matrix {
	contrasts, whole := scatter(shares, y, means), scatter(shares, b.Columns, w.Weights.Times(b.Columns))
	for i := range contrasts.Rows {
		floats.Scale(1/(floats.Sum(whole.Row(i))+w.Within[i]+w.Between[i]+1e-300), contrasts.Row(i))
	}
	return contrasts
}

// valuesPerBlock bounds the memory that is worked in at once.
const valuesPerBlock = 4096

// addVariances adds all but the networks' part. means holds the weighted sums of the runs.
func (m *Model) addVariances(variance linalg.Matrix, w Weighting, means linalg.Matrix, noisy bool) {
	shares := influences(w.Weights)
	if m.Flattening > 0 {
		w.Within = slices.Clone(w.Within)
		for i, local := range shares.Apply(m.Variances) {
			if w.Within[i] < local {
				w.Within[i] = local * math.Pow(w.Within[i]/local, 1-m.Flattening)
			}
		}
	}
	for lo := 0; lo < m.Y.Cols; lo += valuesPerBlock {
		hi := min(lo+valuesPerBlock, m.Y.Cols)
		block := func(whole linalg.Matrix) linalg.Matrix { return whole.Block(0, whole.Rows, lo, hi) }
		own := block(variance)
		if m.Columns.Rows > 0 {
			contrasts := m.contrasts(w, shares, block(m.Y), block(means))
			for i := range own.Rows {
				floats.AddScaled(own.Row(i), m.Contrast*w.Within[i]+w.Between[i], contrasts.Row(i))
			}
		}
		if m.Nearby > 0 {
			nearby := shares.Times(block(m.squaredErrors))
			for i := range own.Rows {
				floats.AddScaled(own.Row(i), m.Nearby*w.Within[i], nearby.Row(i))
			}
		}
		if m.Filled.Rows > 0 { // the errors of filling are taken to go together
			filled := w.Weights.Times(block(m.Filled))
			for i := range own.Rows {
				floats.Add(own.Row(i), floats.MulTo(filled.Row(i), filled.Row(i), filled.Row(i)))
			}
		}
	}
	for i := range variance.Rows {
		row := variance.Row(i)
		for v, deviation := range m.Deviations {
			row[v] += m.Steady * w.Within[i] * deviation * deviation
			noise := 0.0
			if m.Noise != nil {
				noise = m.Noise[v]
			}
			row[v] += m.NoiseShare * noise
			if noisy {
				row[v] += max(noise, w.Noise[i]*deviation*deviation)
			}
		}
	}
}
