// Package weigh weighs any number of experts by how they predicted results that they had not yet seen.
//
// This is prequential scoring (Dawid, 1984) with exponential weights. The fading and the limits are ours.
package weigh

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/codec"
	"libpalc/internal/model/tuning"
)

// Forecast is an expert's prediction of one result, with the log density that it gave to what came.
type Forecast struct{ Mean, Variance, LogDensity float64 }

// Scores are the experts' records, in which older results fade. They do not change once made.
type Scores struct {
	logPriors []float64
	// total and recent hold each expert's log density less the best one's, with a long and a short memory.
	total, recent []float64
	count         float64
	// misfit sums the blend's squared errors, each over its predicted variance, for so many results.
	misfit, checked float64
}

// New returns the scores of experts with these log prior odds, before any result.
func New(logPriors []float64) Scores {
	n := len(logPriors)
	return Scores{logPriors: logPriors, total: make([]float64, n), recent: make([]float64, n)}
}

// Add returns the scores after one result, to which each expert gave a log density: −∞ if it made no forecast.
// Earlier results keep the share fading of their weight.
func (s Scores) Add(logDensities []float64, fading float64) Scores {
	t, next := tuning.Default, New(s.logPriors)
	best := floats.Max(logDensities)
	for e, logDensity := range logDensities {
		loss := min(best-logDensity, t.MostLoss)
		next.total[e] = fading*s.total[e] - loss
		next.recent[e] = t.FastFading*s.recent[e] - loss
	}
	next.count = fading*s.count + 1
	next.misfit, next.checked = s.misfit, s.checked
	return next
}

// Check returns the scores after a result whose squared error was so many times its predicted variance.
func (s Scores) Check(misfit, fading float64) Scores {
	s.misfit = fading*s.misfit + min(misfit, tuning.Default.MostMisfit)
	s.checked = fading*s.checked + 1
	return s
}

// Afresh returns the scores without the experts' records, but with what was learnt of the variances.
func (s Scores) Afresh() Scores {
	fresh := New(s.logPriors)
	fresh.misfit, fresh.checked = s.misfit, s.checked
	return fresh
}

// Misfit returns the squared error of the weighted mixture of some forecasts of y, over its variance.
func (s Scores) Misfit(forecasts []Forecast, y float64) float64 {
	mean, variance := s.blend(forecasts)
	return (y - mean) * (y - mean) / (variance + 1e-300)
}

// blend returns the moments of the weighted mixture of the forecasts.
func (s Scores) blend(forecasts []Forecast) (mean, variance float64) {
	weights := s.Weights(func(e int) bool { return !math.IsInf(forecasts[e].LogDensity, -1) })
	for e, f := range forecasts {
		mean += weights[e] * f.Mean
	}
	for e, f := range forecasts {
		variance += weights[e] * (f.Variance + (f.Mean-mean)*(f.Mean-mean))
	}
	return mean, variance
}

// Discounted returns what scores from leave-one-out on a few results are good for. That test favours an expert
// whose parameters were fitted to those results, so only a wide lead counts, and only as a recent one.
func (s Scores) Discounted() Scores {
	const bias, mostLead = 1.5, 10 // nats for each result, and in all
	discounted, best := New(s.logPriors), floats.Max(s.total)
	for e, total := range s.total {
		discounted.recent[e] = max(-mostLead, min(total-best+bias*s.count, 0))
	}
	return discounted
}

// Weights returns weights that sum to 1 over the experts that are available. With c results, an expert's log odds are
//
//	its prior + Sharpness·total/(c + PriorCount) − (what its recent score lags by, past LuckyLead).
//
// The last term follows an expert that finds the form of the response at a stroke.
func (s Scores) Weights(available func(expert int) bool) []float64 {
	t := tuning.Default
	weights := make([]float64, len(s.total))
	leading := math.Inf(-1)
	for e, recent := range s.recent {
		if available(e) {
			leading = max(leading, recent)
		}
	}
	for e, total := range s.total {
		weights[e] = s.logPriors[e] + t.Sharpness*total/(s.count+t.PriorCount) - max(leading-s.recent[e]-t.LuckyLead, 0)
		if !available(e) {
			weights[e] = math.Inf(-1)
		}
	}
	logSum := floats.LogSumExp(weights)
	for e, logOdds := range weights {
		weights[e] = max(math.Exp(logOdds-logSum)-t.LeastWeight, 0)
	}
	return floats.ScaleTo(weights, 1/floats.Sum(weights), weights)
}

// Widening returns the factor by which the blend's variances have been too small, or 1. Before any result it is prior.
func (s Scores) Widening(prior float64) float64 {
	if !tuning.Widening.On() {
		return 1
	}
	return max(1, (s.misfit+prior*tuning.Default.PriorCount)/(s.checked+tuning.Default.PriorCount))
}

// Transfer writes or reads the scores.
func (s *Scores) Transfer(c *codec.Codec) {
	c.Floats(&s.logPriors, &s.total, &s.recent)
	c.Float(&s.count, &s.misfit, &s.checked)
}
