package surrogate

import (
	"math"
	"slices"

	"libpalc/internal/gp"
	"libpalc/internal/linalg"
	"libpalc/internal/mixture"
	"libpalc/internal/partition"
	"libpalc/internal/work"
)

// trial is how the two kinds of model did on a result that neither had seen.
type trial struct {
	// advantage is the log density under the network's draws, less that under the trees.
	advantage float64
	// squaredMiss is that of their blend, over its predicted variance.
	squaredMiss float64
}

// trials are the running sums of the trials so far, in which older ones fade.
type trials struct{ count, advantage, missed float64 }

const (
	fading = 0.96 // from one run to the next
	// One result may count for this much, so that a single surprise decides nothing.
	mostAdvantage, mostSquaredMiss = 3.0, 16.0
	// The network's log odds are its mean advantage times keenness, plus its head start.
	keenness, headStart = 4.0, 0.5
	// priorTrials is the weight of the belief that the two are equally good, and their variance right.
	priorTrials = 4.0
)

func (t trials) add(one trial, fade float64) trials {
	return trials{
		count:     fade*t.count + 1,
		advantage: fade*t.advantage + max(-mostAdvantage, min(one.advantage, mostAdvantage)),
		missed:    fade*t.missed + min(one.squaredMiss, mostSquaredMiss),
	}
}

// networkMembers returns how many of the mixture's members go to the network's draws.
func (t trials) networkMembers() int {
	const cutOff = 0.04 // a model that is far worse would spoil the other even with a small share
	share := 1 / (1 + math.Exp(-headStart-keenness*t.advantage/(t.count+priorTrials)))
	return int(math.Round(mixture.MaxMembers * max(0, min((share-cutOff)/(1-2*cutOff), 1))))
}

// widening returns the factor by which the predicted variances have been too small, or 1.
func (t trials) widening() float64 { return max(1, (t.missed+priorTrials)/(t.count+priorTrials)) }

// with returns t after the trials on unseen rows.
func (t trials) with(pool *work.Pool, trees partition.Model, draws []*gp.Model, unseen gp.Data, inTurn bool) trials {
	fade := 1.0
	if inTurn {
		fade = fading
	}
	results := make([][2]prediction, len(unseen.Y))
	for k, members := range []int{0, mixture.MaxMembers} {
		model := newBlend(trees, everyMember, draws, members)
		mixture.Marginals(pool, model, unseen.X, func(i int, m mixture.Marginal) {
			if variance, known := unseen.KnownNoise(i); known {
				m.SetNoise(variance)
			}
			results[i][k].logDensity = m.LogDensity(unseen.Y[i])
			m.AddNoise()
			results[i][k].mean, results[i][k].variance = m.Moments()
		})
	}
	for i, pair := range results {
		if !unseen.IsIgnored(i) {
			t = t.add(compare(pair, t.networkMembers(), unseen.Y[i]), fade)
		}
	}
	return t
}

type prediction struct{ mean, variance, logDensity float64 }

// compare returns the trial of the trees' prediction of y and the network's.
func compare(pair [2]prediction, networkMembers int, y float64) trial {
	share, trees, network := float64(networkMembers)/mixture.MaxMembers, pair[0], pair[1]
	gap := network.mean - trees.mean
	miss := y - trees.mean - share*gap
	variance := (1-share)*trees.variance + share*network.variance + share*(1-share)*gap*gap
	return trial{advantage: network.logDensity - trees.logDensity, squaredMiss: miss * miss / (variance + 1e-300)}
}

// leaveOneOutTrials tries each row on the others.
func leaveOneOutTrials(pool *work.Pool, trees partition.Model, draws []*gp.Model, data gp.Data) (t trials) {
	if len(draws) == 0 {
		return t
	}
	results := make([][2]prediction, len(data.Y))
	for k, members := range []int{0, mixture.MaxMembers} {
		mean, deviation := mixture.LeaveOneOut(pool, newBlend(trees, everyMember, draws, members).Holdings(), len(data.Y))
		for i, sd := range deviation {
			results[i][k] = prediction{mean[i], sd * sd, gp.LogDensity(data.Y[i]-mean[i], sd*sd)}
		}
	}
	for _, i := range slices.DeleteFunc(linalg.Indices(len(results)), data.IsIgnored) {
		t = t.add(compare(results[i], t.networkMembers(), data.Y[i]), 1)
	}
	return t
}
