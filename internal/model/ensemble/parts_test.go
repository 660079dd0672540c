package ensemble_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/transform"
	"libpalc/internal/model/tuning"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/studykit"
)

// trial is a response that some part of the default model is there for.
type trial struct {
	runs, inputs int
	response     func(x []float64) float64
	// spoil may change the runs. loss measures a fit on fresh points, and is its mean error if nil.
	spoil  func(data gp.Data)
	loss   func(team *work.Team, fit *ensemble.Fit, fresh gp.Data) float64
	effort float64
}

func step(t float64) float64 { return (1 + math.Copysign(1, t)) / 2 }

func smooth(x []float64) float64 { return math.Sin(4*x[0]) + x[1]*x[1] }

// uncovered counts the points that 95% intervals miss, and one more.
func uncovered(team *work.Team, fit *ensemble.Fit, fresh gp.Data) float64 {
	lower, upper := fit.Interval(team, fresh.X, 1.96, false)
	missed := 1.0
	for i, y := range fresh.Y {
		missed += step(max(lower[i]-y, y-upper[i]))
	}
	return missed
}

// negative counts the 95% intervals that reach below 0, and one more.
func negative(team *work.Team, fit *ensemble.Fit, fresh gp.Data) float64 {
	lower, _ := fit.Interval(team, fresh.X, 1.96, false)
	return float64(1 + floats.Count(math.Signbit, lower))
}

func kinked(x []float64) float64 { return x[2] + 5*max(x[0]+x[1]-1.1, 0)*(1+x[2]) }

var trials = map[tuning.Part]trial{
	tuning.Splits: {runs: 40, inputs: 2, response: studykit.Step},
	tuning.Regrouping: {runs: 70, inputs: 2, response: func(x []float64) float64 {
		return math.Sin(3*x[0]) + step(x[0]-0.4) + 2*step(x[1]-0.6)
	}},
	tuning.Relabelling: {runs: 70, inputs: 5, response: func(x []float64) float64 {
		return math.Sin(5*x[4]) + x[3] + step(x[0]+x[1]-x[2]-0.6)/2
	}},
	tuning.Mutation: {runs: 50, inputs: 3, response: kinked},
	tuning.Gates:    {runs: 50, inputs: 3, response: kinked},
	tuning.Ridges: {runs: 50, inputs: 5, response: func(x []float64) float64 {
		return math.Sin(3 * (x[0] + x[1] - x[2] + x[3]))
	}},
	tuning.Residuals: {runs: 60, inputs: 3, response: func(x []float64) float64 {
		return math.Sin(9*x[0]) + 0.02*math.Sin(4*x[1]+3*x[2])
	}},
	"network": {runs: 60, inputs: 4, effort: 0.3, response: func(x []float64) float64 {
		return math.Tanh(6*(x[0]-x[1])) * math.Tanh(6*(x[2]+x[3]-1))
	}},
	tuning.Spikes: {runs: 40, inputs: 2, response: smooth, spoil: func(data gp.Data) {
		data.Y[5], data.Y[20] = data.Y[5]+3, data.Y[20]-30
	}},
	tuning.Gaps: {runs: 40, inputs: 2, response: smooth, spoil: func(data gp.Data) {
		for i := range data.Y {
			data.Y[i] += 1e9 * step(data.X.Row(i)[0]-0.8)
		}
	}, loss: func(team *work.Team, fit *ensemble.Fit, fresh gp.Data) float64 {
		misses := floats.SubTo(make([]float64, len(fresh.Y)), fit.Mean(team, fresh.X), fresh.Y)
		return 1 + float64(floats.Count(func(miss float64) bool { return math.Abs(miss) > 0.1 }, misses))
	}},
	tuning.Floor: {runs: 25, inputs: 3, loss: negative, response: func(x []float64) float64 {
		return math.Exp(4*x[0]*x[1] + 3*x[2])
	}},
	tuning.Distance: {runs: 30, inputs: 2, loss: uncovered, response: func(x []float64) float64 {
		return x[0] + x[1] + 4*math.Pow(max(x[0]-0.4, 0), 2)
	}, spoil: func(data gp.Data) {
		floats.Scale(0.3, data.X.Data)
		for i := range data.Y {
			data.Y[i] = floats.Sum(data.X.Row(i))
		}
	}},
}

// logLoss is the mean over some seeds.
func (c trial) logLoss(team *work.Team) (mean float64) {
	const seeds = 4
	for seed := range uint64(seeds) {
		rng := testkit.Random(seed, 1)
		data := studykit.Data(rng, c.runs, c.inputs, c.response)
		fresh := studykit.Data(rng, 500, c.inputs, c.response)
		if c.spoil != nil {
			c.spoil(data)
		}
		families := []kernel.Family{kernel.Matern52, kernel.RBF}
		fitter := ensemble.Fitter{Settings: ensemble.Settings{Families: families, Effort: c.effort}}
		fit := fitter.Fit(team, ensemble.Runs{X: data.X, Results: transform.Numbers(data.Y, nil), Given: c.runs})
		loss := ensemble.MAE.Of(fresh.Y, fit.Mean(team, fresh.X), nil)
		if c.loss != nil {
			loss = c.loss(team, fit, fresh)
		}
		mean += math.Log(loss) / seeds
	}
	return mean
}

// A part that is broken does no better than one that is switched off, so this fails.
func TestEachPartEarnsItsPlace(t *testing.T) {
	const leastGain = 1.15
	defer func() { tuning.Default.Off = nil }()
	for part, c := range trials {
		testkit.Once(t, func(team *work.Team, _ *rand.Rand) {
			tuning.Default.Off = nil
			with := c.logLoss(team)
			tuning.Default.Off = []tuning.Part{part}
			gain := math.Exp(c.logLoss(team) - with)
			if t.Logf("%s gains %.3g", part, gain); !(gain >= leastGain) {
				t.Errorf("without %s the loss is only %.3g times as large", part, gain)
			}
		})
	}
}
