package field

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/hmc"
)

// factorise sets the borrowed matrix l to the Cholesky factor of the kernel matrix.
func (w wiring) factorise(team *work.Team, l linalg.Matrix, e embedded, jitter float64) bool {
	cross(l, e, e)
	for i := range l.Rows {
		l.Row(i)[i] += w.nugget + jitter*l.Row(i)[i]
	}
	return linalg.Cholesky(team, l)
}

// energy returns the negative log posterior of the kernel's parameters. Each of the field's leading principal
// components, the rows of modes, has a scale of its own that is integrated out, and counts as its singular value does.
func energy(team *work.Team, x, modes linalg.Matrix) hmc.Energy {
	const jitter = 1e-14
	n, counts := x.Rows, make([]float64, modes.Rows)
	for k := range counts {
		counts[k] = floats.Norm(modes.Row(k), 2) / floats.Norm(modes.Row(0), 2)
	}
	total := floats.Sum(counts)
	return func(params, gradient []float64) float64 {
		team.Check()
		if !(floats.Norm(params, math.Inf(1)) < 20) {
			return math.Inf(1)
		}
		w, l := wire(params, x.Cols), linalg.Borrow(n, n)
		defer l.Release()
		e := w.embed(x)
		if !w.factorise(team, l, e, jitter) {
			return math.Inf(1)
		}
		value, alphas := floats.Dot(params, params)/2, modes.Take(linalg.Indices(modes.Rows))
		for i := range n {
			value += total * math.Log(l.Row(i)[i])
		}
		for k, count := range counts {
			alpha := alphas.Row(k)
			linalg.Solve(l, alpha)
			q := floats.Dot(alpha, alpha) + 1e-300
			value += float64(n) / 2 * count * math.Log(q)
			linalg.SolveTransposed(l, alpha)
			floats.Scale(math.Sqrt(float64(n)*count/q), alpha)
		}
		linalg.Invert(team, l)
		for i := range n {
			floats.Scale(total, l.Row(i))
		}
		l.AddProduct(-1, transposed(alphas), transposed(alphas))
		w.pullback(gradient, params, x, e, l)
		floats.Add(gradient, params)
		return value
	}
}

func transposed(m linalg.Matrix) linalg.Matrix {
	t := linalg.New(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, value := range m.Row(i) {
			t.Data[j*t.Stride+i] = value
		}
	}
	return t
}

// sketch returns the values that the kernel learns from: a few thousand at most, and those with the fewest gaps.
func sketch(runs [][]float64) linalg.Matrix {
	const most = 4096
	step := 1 + len(runs[0])/most*6/5
	for step > 1 && (step%2 == 0 || step%3 == 0) { // so that every component of a place is met
		step++
	}
	few := make([][]float64, len(runs))
	for i, y := range runs {
		for v := 0; v < len(y); v += step {
			few[i] = append(few[i], y[v])
		}
	}
	return fullest(few)
}

// principal returns the scores of the rows of y on their leading principal components, a row for each component.
// They are scaled so that a run's mean squared score, over all components, is 1. There is none if the rows are equal.
func principal(y linalg.Matrix, most int) linalg.Matrix {
	n, centred, largest := y.Rows, linalg.New(y.Cols, y.Rows), 0.0
	for p := range centred.Rows {
		row := centred.Row(p)
		for i := range row {
			row[i] = y.Row(i)[p] - y.Row(0)[p]
		}
		floats.AddConst(-floats.Sum(row)/float64(n), row)
		largest = max(largest, floats.Norm(row, math.Inf(1)))
	}
	if largest == 0 {
		return linalg.New(0, n)
	}
	floats.Scale(1/largest, centred.Data)
	gram := linalg.New(n, n)
	gram.AddTransposedProduct(centred, centred)
	values, vectors := Eigen(gram)
	modes := vectors.Slice(0, min(most, max(n-1, 1)))
	for k := range modes.Rows {
		floats.Scale(math.Sqrt(max(values[k], 0)/floats.Sum(values)*float64(n)), modes.Row(k))
	}
	return modes
}

// Eigen returns the eigenvalues of a symmetric matrix with contiguous rows, largest first, and a row for each vector.
func Eigen(a linalg.Matrix) (values []float64, vectors linalg.Matrix) {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(a.Rows, a.Data), true) {
		work.Abort(errors.New("an eigenvalue problem did not converge"))
	}
	values, vectors = eigen.Values(nil), linalg.New(a.Rows, a.Rows)
	slices.Reverse(values)
	for k := range a.Rows {
		mat.Col(vectors.Row(k), a.Rows-1-k, eigen.RawQ())
	}
	return values, vectors
}
