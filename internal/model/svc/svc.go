// Package svc is a multi-class support vector classifier with an RBF kernel: one machine for each
// pair of classes, and a vote.
package svc

import (
	"math"
	"slices"

	"libpalc/internal/base/circuit"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/kernel"
)

// Classifier is a trained SVC.
type Classifier struct {
	classes  []int
	gamma    float64
	machines []machine
}

// machine separates two classes: the first is where Σ coefficient·k(x, support) + bias > 0.
type machine struct {
	first, second int
	support       simd.Points
	coefficients  []float64
	bias          float64
}

// Train fits the rows of x to their labels, with penalty c and kernel exp(−γ‖x − x′‖²).
func Train(team *work.Team, x linalg.Matrix, labels []int, c, gamma float64) *Classifier {
	s := &Classifier{classes: slices.Compact(slices.Sorted(slices.Values(labels))), gamma: gamma}
	for first := range s.classes {
		for second := first + 1; second < len(s.classes); second++ {
			s.machines = append(s.machines, machine{first: first, second: second})
		}
	}
	team.For(len(s.machines), func(i int) {
		m := &s.machines[i]
		var rows, support []int
		var signs []float64
		for row, label := range labels {
			if label == s.classes[m.first] {
				rows, signs = append(rows, row), append(signs, 1)
			} else if label == s.classes[m.second] {
				rows, signs = append(rows, row), append(signs, -1)
			}
		}
		pair := x.Take(rows)
		points, buffer := s.embed(pair), linalg.Borrow(1, len(rows))
		defer buffer.Release()
		coefficients, bias := solve(team, signs, c, func(dst []float64, row int) {
			simd.Covariance(kernel.RBF, 0, s.embed(pair.Slice(row, row+1)), points, 1, buffer.Data, buffer.Stride)
			copy(dst, buffer.Row(0))
		})
		for row, coefficient := range coefficients {
			if coefficient != 0 {
				support = append(support, row)
			}
		}
		m.support = s.embed(pair.Take(support))
		m.coefficients = linalg.Pick(coefficients, support)
		m.bias = bias
	})
	return s
}

func (s *Classifier) embed(x linalg.Matrix) simd.Points {
	points, scale := simd.NewPoints(x.Rows, x.Cols), math.Sqrt(2*s.gamma)
	for i := range x.Rows {
		for j, value := range x.Row(i) {
			points.Feature(j)[i] = scale * value
		}
		points.Amplitude()[i] = 1
	}
	return points
}

// solve maximises the dual Σ yᵢβᵢ − ½βᵀKβ, with Σβ = 0 and 0 ≤ yᵢβᵢ ≤ c, two coefficients at a time.
// The pair is the steepest coefficient and the partner that gains most with it. K has a unit diagonal.
func solve(
	team *work.Team, y []float64, c float64, kernelRow func(dst []float64, row int),
) (beta []float64, bias float64) {
	const tolerance = 1e-5
	n := len(y)
	beta = make([]float64, n)
	slope := slices.Clone(y)
	rowI := make([]float64, n)
	rowJ := make([]float64, n)
	ceiling := func(i int) float64 { return max(y[i]*c, 0) }
	floor := func(i int) float64 { return min(y[i]*c, 0) }
	for range 20_000 + 200*n {
		team.Check()
		i := 0
		highest := math.Inf(-1)
		lowest := math.Inf(1)
		for k, g := range slope {
			if beta[k] < ceiling(k) && g > highest {
				i, highest = k, g
			}
			if beta[k] > floor(k) {
				lowest = min(lowest, g)
			}
		}
		bias = (highest + lowest) / 2
		if highest-lowest < tolerance {
			break
		}
		kernelRow(rowI, i)
		j, gain, step := 0, 0.0, 0.0
		for k, g := range slope {
			rise, curvature := highest-g, max(2-2*rowI[k], 1e-12)
			if beta[k] > floor(k) && rise > 0 && rise*rise/curvature > gain {
				j, gain, step = k, rise*rise/curvature, rise/curvature
			}
		}
		kernelRow(rowJ, j)
		step = min(step, ceiling(i)-beta[i], beta[j]-floor(j))
		beta[i], beta[j] = min(beta[i]+step, ceiling(i)), max(beta[j]-step, floor(j))
		for k := range slope {
			slope[k] -= step * (rowI[k] - rowJ[k])
		}
	}
	return beta, bias
}

// Classify returns the label with most votes for each row of x. A tie goes to the smaller label.
func (s *Classifier) Classify(team *work.Team, x linalg.Matrix) []int {
	labels := make([]int, x.Rows)
	team.Tiles(x.Rows, 256, func(lo, hi int) {
		points, votes := s.embed(x.Slice(lo, hi)), linalg.New(hi-lo, len(s.classes))
		for _, m := range s.machines {
			team.Check()
			cross := linalg.Borrow(hi-lo, m.support.N)
			simd.Covariance(kernel.RBF, 0, points, m.support, 1, cross.Data, cross.Stride)
			for i, value := range cross.Apply(m.coefficients) {
				if value+m.bias > 0 {
					votes.Row(i)[m.first]++
				} else {
					votes.Row(i)[m.second]++
				}
			}
			cross.Release()
		}
		for i := range votes.Rows {
			labels[lo+i] = s.classes[slices.Index(votes.Row(i), slices.Max(votes.Row(i)))]
		}
	})
	return labels
}

// Trace records Classify: for each label, whether it wins.
func (s *Classifier) Trace(b *circuit.Builder, x []circuit.Value) map[int]circuit.Value {
	scale, votes := math.Sqrt(2*s.gamma), make([]circuit.Value, len(s.classes))
	var norm circuit.Value
	for _, value := range x {
		norm = norm.Plus(scale*scale, b.Apply(circuit.Square, value))
	}
	norm = b.Apply(circuit.Linear, norm)
	for _, m := range s.machines {
		kernels := make([]circuit.Value, m.support.N)
		for i := range kernels {
			exponent := norm.Affine(-0.5, 0) // −‖z − s‖²/2
			for j, value := range x {
				support := m.support.Feature(j)[i]
				exponent = exponent.Plus(1, value.Affine(scale*support, -support*support/2))
			}
			kernels[i] = b.Apply(circuit.Exp, exponent)
		}
		second := b.Apply(circuit.Step, circuit.Sum(m.coefficients, kernels...).Affine(-1, -m.bias))
		votes[m.first], votes[m.second] = votes[m.first].Plus(1, second.Not()), votes[m.second].Plus(1, second)
	}
	wins := map[int]circuit.Value{}
	for c, label := range s.classes {
		wins[label] = circuit.Constant(1)
		for other := range s.classes {
			if tie := math.Copysign(0.5, float64(other-c)); other != c {
				wins[label] = b.And(wins[label], b.Apply(circuit.Step, votes[c].Plus(-1, votes[other]).Affine(1, tie)))
			}
		}
	}
	return wins
}
