package ensemble

import (
	"math"
	"slices"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/mixture"
)

// trial is how the kinds of model did on a result that none had seen.
type trial struct {
	// network is the log density under the network's draws, less that under the trees.
	network float64
	// plain is the plain GP's closeness, less that of the blend of those two.
	plain float64
	// squaredMiss is that of the whole blend, over its predicted variance.
	squaredMiss float64
}

// trials are the running sums of the trials so far, in which older ones fade.
type trials struct {
	count, network, plain, missed float64
	lately                        float64 // the same sum as network, with a short memory
}

const (
	fading, fastFading = 0.96, 0.7 // from one run to the next
	// One result may count for this much, so that a single surprise decides nothing.
	mostAdvantage, mostSquaredMiss = 3.0, 16.0
	// The network's log odds are its mean advantage times keenness, plus its head start.
	keenness, headStart = 4.0, 0.5
	// A model can find the response's form at a stroke, so a recent lead counts in full past this many nats.
	luckyLead = 3.0
	// The plain GP is a fallback. Its log odds are its whole advantage times its keenness, less its handicap.
	plainKeenness, plainHandicap = 0.4, 4.0
	// priorTrials is the weight of the posterior that trees and network are equally good, and their variance right.
	priorTrials = 4.0
)

func (t trials) add(one trial, fade float64) trials {
	network := max(-mostAdvantage, min(one.network, mostAdvantage))
	return trials{
		lately:  fastFading*t.lately + network,
		count:   fade*t.count + 1,
		network: fade*t.network + network,
		plain:   fade*t.plain + max(-mostAdvantage, min(one.plain, mostAdvantage)),
		missed:  fade*t.missed + min(one.squaredMiss, mostSquaredMiss),
	}
}

// share turns log odds into a share of the mixture.
func share(logOdds float64) float64 {
	const cutOff = 0.04 // a model that is far worse would spoil the others even with a small share
	return max(0, min((1/(1+math.Exp(-logOdds))-cutOff)/(1-2*cutOff), 1))
}

// networkShare returns the network's share of what the plain GP leaves.
func (t trials) networkShare() float64 {
	lead := t.lately - max(-luckyLead, min(t.lately, luckyLead))
	return share(headStart + keenness*t.network/(t.count+priorTrials) + lead)
}

func (t trials) plainShare() float64 { return share(plainKeenness*t.plain - plainHandicap) }

// members divides the mixture.
func (t trials) members() members {
	plain := math.Round(mixture.MaxMembers * t.plainShare())
	return members{plain: int(plain), network: int(math.Round((mixture.MaxMembers - plain) * t.networkShare()))}
}

// hint returns what leave-one-out on a few rows is good for. It flatters the trees, so only a wide lead of theirs
// counts, as on a straight line, and that soon fades.
func (t trials) hint() trials {
	const flattery, mostLead = 1.5, 10 // nats a row, and in all
	return trials{lately: max(-mostLead, min(t.network+flattery*t.count, 0))}
}

// widening returns the factor by which the predicted variances have been too small, or 1.
func (t trials) widening() float64 { return max(1, (t.missed+priorTrials)/(t.count+priorTrials)) }

// prediction is a model's, of one result.
type prediction struct{ mean, variance, logDensity float64 }

// mix returns the moments of a mixture in which other has a share.
func (p prediction) mix(other prediction, share float64) prediction {
	gap := other.mean - p.mean
	return prediction{mean: p.mean + share*gap, variance: (1-share)*p.variance + share*other.variance + share*(1-share)*gap*gap}
}

// closeness is the logarithm of a Cauchy density, which forgives a prediction for being too sure if it is near.
func (p prediction) closeness(y float64) float64 {
	return math.Log(p.variance+1e-300)/2 - math.Log(p.variance+(y-p.mean)*(y-p.mean)+1e-300)
}

// alone gives every member to the trees, to the network and to the plain GP in turn.
var alone = [...]members{{}, {network: mixture.MaxMembers}, {plain: mixture.MaxMembers}}

// judge returns the trial of their predictions of y.
func (t trials) judge(predictions [len(alone)]prediction, y float64) trial {
	trees, network, plain := predictions[0], predictions[1], predictions[2]
	both := trees.mix(network, t.networkShare())
	all := both.mix(plain, t.plainShare())
	return trial{
		network:     network.logDensity - trees.logDensity,
		plain:       plain.closeness(y) - both.closeness(y),
		squaredMiss: (y - all.mean) * (y - all.mean) / (all.variance + 1e-300),
	}
}

// with returns t after the trials on unseen rows.
func (t trials) with(team *work.Team, r rivals, unseen gp.Data, fade float64) trials {
	results := make([][len(alone)]prediction, len(unseen.Y))
	for k, members := range alone {
		mixture.Marginals(team, r.blend(everyMember, members), unseen.X, func(i int, m mixture.Marginal) {
			if variance, known := unseen.KnownNoise(i); known {
				m.SetNoise(variance)
			}
			results[i][k].logDensity = m.LogDensity(unseen.Y[i])
			m.AddNoise()
			results[i][k].mean, results[i][k].variance = m.Moments()
		})
	}
	for i, predictions := range results {
		if !unseen.IsIgnored(i) {
			t = t.add(t.judge(predictions, unseen.Y[i]), fade)
		}
	}
	return t
}

// leaveOneOutTrials tries the trees and the network on each row, given the others.
func leaveOneOutTrials(team *work.Team, r rivals, data gp.Data) (t trials) {
	if len(r.draws) == 0 {
		return t
	}
	results := make([][len(alone)]prediction, len(data.Y))
	for k, members := range alone[:2] {
		mean, deviation := mixture.LeaveOneOut(team, r.blend(everyMember, members).Assignments(), len(data.Y))
		for i, sd := range deviation {
			results[i][k] = prediction{mean[i], sd * sd, gp.LogDensity(data.Y[i]-mean[i], sd*sd)}
		}
	}
	for _, i := range slices.DeleteFunc(linalg.Indices(len(results)), data.IsIgnored) {
		one := t.judge(results[i], data.Y[i])
		one.plain = 0
		t = t.add(one, 1)
	}
	return t
}
