package coordinate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
)

// The shares that the running means of a gradient and of its square keep at each step.
const firstMemory, secondMemory = 0.9, 0.98

// soap is the optimiser of one matrix of weights: Adam, in the eigenvectors of the covariances of its gradient's rows
// and columns (Vyas and others, 2024). It needs a fraction of Adam's steps.
type soap struct {
	weights, gradient linalg.Matrix
	decay             float64
	// These are running means. second is in the eigenvectors.
	first, second, ofRows, ofColumns linalg.Matrix
	left, right                      linalg.Matrix // a row for each eigenvector
	half, rotated, moment            linalg.Matrix
}

func newSoap(weights, gradient linalg.Matrix, decay float64) *soap {
	rows, cols := weights.Rows, weights.Cols
	s := &soap{
		weights:   weights,
		gradient:  gradient,
		decay:     decay,
		ofRows:    linalg.New(rows, rows),
		ofColumns: linalg.New(cols, cols),
	}
	for _, m := range []*linalg.Matrix{&s.first, &s.second, &s.half, &s.rotated, &s.moment} {
		*m = linalg.New(rows, cols)
	}
	return s
}

// turn sets dst to m in the eigenvectors.
func (s *soap) turn(dst, m linalg.Matrix) {
	clear(s.half.Data)
	s.half.AddPlainProduct(s.left, m)
	clear(dst.Data)
	dst.AddProduct(1, s.half, s.right)
}

// addTurnedBack is the inverse of turn, and adds to dst.
func (s *soap) addTurnedBack(dst, m linalg.Matrix) {
	clear(s.half.Data)
	s.half.AddTransposedProduct(s.left, m)
	dst.AddPlainProduct(s.half, s.right)
}

// renew finds the eigenvectors again, and lets the gradients so far fade.
func (s *soap) renew() {
	const kept = 0.25
	clear(s.moment.Data)
	if s.left.Rows > 0 {
		s.addTurnedBack(s.moment, s.first)
	}
	_, s.left = linalg.Eigen(s.ofRows)
	_, s.right = linalg.Eigen(s.ofColumns)
	s.turn(s.first, s.moment)
	floats.Scale(kept, s.ofRows.Data)
	floats.Scale(kept, s.ofColumns.Data)
}

// step moves the weights, for the given time from 1.
func (s *soap) step(time int, size float64) {
	// These count the steps between the gradients that add to the covariances, and between renewals of their
	// eigenvectors.
	const sampled, renewed = 4, 50
	floats.AddScaled(s.gradient.Data, s.decay, s.weights.Data)
	if time%sampled == 1 || time < renewed {
		s.ofRows.AddProduct(1, s.gradient, s.gradient)
		s.ofColumns.AddTransposedProduct(s.gradient, s.gradient)
	}
	if time%renewed == 0 || slices.Contains([]int{1, 8, 16, 32}, time) {
		s.renew()
	}
	s.turn(s.rotated, s.gradient)
	for i, g := range s.rotated.Data {
		s.first.Data[i] += (1 - firstMemory) * (g - s.first.Data[i])
		s.second.Data[i] += (1 - secondMemory) * (g*g - s.second.Data[i])
		s.rotated.Data[i] = -size * s.first.Data[i] / (math.Sqrt(s.second.Data[i]) + 1e-8)
	}
	s.addTurnedBack(s.weights, s.rotated)
}

// train returns the weights after some steps on some runs, with a rate that falls as a cosine.
func (s lesson) train(
	team *work.Team, rng *rand.Rand, weights []float64, seen []int, steps int, rate float64,
) []float64 {
	const warmUp, inputDecay, hiddenDecay = 30, 8e-4, 6e-5
	weights = slices.Clone(weights)
	gradient := make([]float64, len(weights))
	l, by := s.layers(weights), s.layers(gradient)
	biases := func(l layers) linalg.Matrix { return linalg.Wrap(l.b1[:3*width], 3, width) }
	optimisers := []*soap{
		newSoap(l.direct, by.direct, inputDecay),
		newSoap(l.in, by.in, inputDecay),
		newSoap(l.through, by.through, inputDecay),
		newSoap(l.w2, by.w2, hiddenDecay),
		newSoap(l.w3, by.w3, hiddenDecay),
		newSoap(l.where, by.where, inputDecay), // or each run's front is learnt by heart
		newSoap(l.out, by.out, 0),
		newSoap(biases(l), biases(by), 0),
	}
	p := newPass(s.shape)
	runs := make([]int, batch)
	places := make([]int, batch)
	for time := 1; time <= steps; time++ {
		team.Check()
		for i := range runs {
			runs[i], places[i] = seen[rng.IntN(len(seen))], rng.IntN(s.where.Rows)
		}
		s.gradient(gradient, weights, p, runs, places)
		t := float64(time)
		size := rate * min(t/warmUp, 1) * (0.505 + 0.495*math.Cos(math.Pi*t/float64(steps)))
		size *= math.Sqrt(1-math.Pow(secondMemory, t)) / (1 - math.Pow(firstMemory, t))
		for _, optimiser := range optimisers {
			optimiser.step(time, size)
		}
	}
	return weights
}
