package smc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
)

// wantedRate is the share of the proposals that the size of a move is tuned to have accepted.
const wantedRate = 0.3

// accept takes a Metropolis–Hastings step for each particle, and returns the share that moved. logRatios has the log
// density of proposing the way back, less that of the way there.
func (s *swarm) accept(proposed linalg.Matrix, logRatios []float64) (rate float64) {
	var possible []int
	for i := range proposed.Rows {
		logRatios[i] += s.logPrior(proposed.Row(i)) - s.logPrior(s.z.Row(i))
		if logRatios[i] > math.Inf(-1) {
			possible = append(possible, i)
		}
	}
	if possible == nil {
		return 0
	}
	for k, log := range s.LogLikelihood(proposed.Take(possible)) {
		i := possible[k]
		if math.Log(s.rng.Float64()) < s.power*(log-s.logs[i])+logRatios[i] {
			copy(s.z.Row(i), proposed.Row(i))
			s.logs[i] = log
			rate += 1 / float64(proposed.Rows)
		}
	}
	return rate
}

// moveByDifferences steps along the differences between particles (ter Braak, 2006). Some steps go the whole way, which
// leads from one mode to another; and the short ones vary in length, to suit a ridge that bends.
func (s *swarm) moveByDifferences() {
	const leaps, jitter = 0.25, 1e-9
	n, proposed := s.z.Rows, s.z.Clone()
	for i := range n {
		a, b := s.z.Row(s.rng.IntN(n)), s.z.Row(s.rng.IntN(n))
		reach := s.reach * math.Exp(s.rng.NormFloat64()/2)
		if s.rng.Float64() < leaps {
			reach = 1
		}
		for j := range a {
			proposed.Row(i)[j] += reach*(a[j]-b[j]) + jitter*s.rng.NormFloat64()
		}
	}
	rate := s.accept(proposed, make([]float64, n))
	s.reach = min(s.reach*math.Exp(2*(rate-wantedRate)), 2)
}

// moveInEllipsoid takes Crank–Nicolson steps about the normal distribution that fits the particles. If the posterior is
// nearly that, a single step renews them, however many values there are.
func (s *swarm) moveInEllipsoid() {
	n, k := s.z.Rows, s.z.Cols
	centre, offsets := make([]float64, k), s.z.Clone()
	for i := range n {
		floats.AddScaled(centre, 1/float64(n), s.z.Row(i))
	}
	for i := range n {
		floats.Sub(offsets.Row(i), centre)
	}
	covariance := offsets.Transposed().Gram()
	floats.Scale(1/float64(n), covariance.Data)
	for j := range k {
		covariance.Row(j)[j] += 1e-20
	}
	root := linalg.Root(s.team, covariance)
	defer root.Release()
	steps := design.Normal(s.rng, n, k)
	proposed := linalg.New(n, k)
	logRatios := make([]float64, n)
	for i := range n {
		from, to := offsets.Row(i), steps.Row(i)
		linalg.Solve(root, from)
		floats.Scale(s.renewal, to)
		floats.AddScaled(to, math.Sqrt(1-s.renewal*s.renewal), from)
		logRatios[i] = (floats.Dot(to, to) - floats.Dot(from, from)) / 2
		floats.AddTo(proposed.Row(i), centre, root.Apply(to))
	}
	rate := s.accept(proposed, logRatios)
	s.renewal = min(s.renewal*math.Exp(2*(rate-wantedRate)), 1)
}
